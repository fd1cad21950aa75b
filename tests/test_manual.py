"""The manual's plans and commands are run, and it must name all that a user can meet."""

import os
import re
import subprocess
import sys
from functools import reduce
from operator import getitem
from pathlib import Path

import pytest

from planner.schema import plan_schema
from tests.methods.registry import METHOD_NAMES
from tests.report.reading import protocol
from tests.support import EXAMPLES, ROOT, command, results, saved

PAGES = {page.name: page.read_text("utf-8") for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
MANUAL = "\n".join(PAGES.values())


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def tabled_plans(text):
    """A row that ends with a design, a hypothesis and a result, as a plan."""
    return [
        f"design: {{{design}}}\nhypotheses: [{{endpoint: y, {hypothesis}}}]\n# {result}"
        for design, hypothesis, result in re.findall(r"\| `(type: .*)` \| `(.*)` \| `(.*)` \|$", text, re.MULTILINE)
    ]


@pytest.mark.parametrize("text", blocks(MANUAL, "yaml") + tabled_plans(MANUAL), ids=lambda text: text.splitlines()[-1])
def test_a_plan_gives_what_its_last_line_says(text, tmp_path):
    found = results(saved(tmp_path, text if "study:" in text else "study: {title: A study}\n" + text))
    key, value = text.splitlines()[-1].lstrip("# ").split(": ")
    given = reduce(
        getitem, key.split("."), found | found["hypotheses"][0]["details"] | found["size"] | found["hypotheses"][0]
    )
    decimals = len(value.partition(".")[2])
    assert given == pytest.approx(float(value), abs=0.5 * 10**-decimals if decimals else 0)


def test_no_row_of_a_comparison_is_passed_over():
    assert len(tabled_plans(MANUAL)) == MANUAL.count("| `type: ") > 10


def test_a_t_test_needs_one_more_an_arm_than_longpower(tmp_path):
    plans = [plan for plan in blocks(PAGES["from-r.md"], "yaml") if "visits" in plan]
    texts = ["study: {title: A study}\n" + plan.replace("z_test", "t_test") for plan in plans]
    assert [results(saved(tmp_path, text))["size"]["total"] for text in texts] == [308 + 2, 416 + 2]


def test_the_first_study_prints_what_the_page_shows(tmp_path):
    (plan,), (session,), (refused,) = (blocks(PAGES["first-study.md"], kind) for kind in ("yaml", "console", "text"))
    typed, printed = session.split("\n", 1)
    saved(tmp_path, plan, "pain.yaml")
    assert command(*typed.split()[2:], cwd=tmp_path).stdout == printed
    saved(tmp_path, plan.replace("sd:", "variance:"), "pain.yaml")
    assert command(*typed.split()[2:], cwd=tmp_path).stderr == refused


@pytest.mark.parametrize("name", [name for name, text in PAGES.items() if blocks(text, "sh")])
def test_a_pages_commands_run_in_order(name, tmp_path):
    identity = {f"GIT_{who}_{what}": "test" for who in ("AUTHOR", "COMMITTER") for what in ("NAME", "EMAIL")}
    environment = os.environ | identity | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    if name == "first-study.md":
        saved(tmp_path, blocks(PAGES[name], "yaml")[0], "pain.yaml")
    script = "git init -q\n" + "".join(blocks(PAGES[name], "sh"))
    for call in (["bash", "-ec", script], [sys.executable, "-c", "".join(blocks(PAGES[name], "python"))]):
        done = subprocess.run(call, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


def test_every_key_method_starter_and_warning_is_in_the_manual():
    schema = plan_schema()
    keys = {key for model in (schema, *schema["$defs"].values()) for key in model["properties"]}
    source = "".join(file.read_text("utf-8") for file in (ROOT / "planner").rglob("*.py"))
    codes = set(re.findall(r'Notice\(\s*"(\w+)"', source))
    assert len(codes) > 20
    names = keys | codes | set(METHOD_NAMES) | {example.stem for example in EXAMPLES}
    assert sorted(name for name in names if not re.search(rf"`{name}[`:]|\b{name}: ", MANUAL)) == []


def anchors(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8").lower(), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def test_links_lead_somewhere():
    for name, text in PAGES.items():
        for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\((?!http)(.*?)\)", text)):
            path = (ROOT if name == "README.md" else ROOT / "docs") / (target or name)
            assert path.exists(), f"{name}: {target}"
            assert not anchor or anchor in anchors(path), f"{name}: {anchor}"


def test_the_readme_leads_to_every_page():
    assert [name for name in PAGES if f"(docs/{name})" not in PAGES["README.md"]] == ["README.md"]


def test_the_readme_quotes_the_real_protocol_text():
    quoted = " ".join(line[2:] for line in PAGES["README.md"].splitlines() if line.startswith("> "))
    assert quoted == protocol(ROOT / "examples" / "bioequivalence.yaml")
