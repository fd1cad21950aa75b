"""Locks that version 0.1.0 wrote. Neither they nor their plans are ever rewritten: a failure here breaks a promise."""

import shutil

import pytest
import yaml

from planner.cli import locking
from planner.cli.jobs import Job
from tests.support import ROOT

LOCKS = sorted((ROOT / "tests" / "reference").glob("*/*.lock.json"))


def backwards(node, within=None):
    """Every mapping in reverse, but for factors, whose order sets that of the model's terms."""
    if isinstance(node, list):
        return [backwards(item) for item in node]
    if not isinstance(node, dict) or within in ("factors", "main_plot", "subplot", "between", "within", "data"):
        return node
    return {key: backwards(node[key], key) for key in reversed(node)}


def respelt(text):
    plan = backwards(yaml.load(text, yaml.BaseLoader))
    for key in ("hypotheses", "prior_studies"):
        if isinstance(plan.get(key), list):
            plan[key].reverse()
    plan["study"]["title"] = "Another title"
    plan["design"].setdefault("multiplicity", "None")
    for hypothesis in plan["hypotheses"]:
        hypothesis.setdefault("power", "80 %")
        hypothesis.setdefault("role", "PRIMARY")
        hypothesis["test"] = hypothesis["test"].replace("_", "-").title()
    return yaml.safe_dump(plan, sort_keys=False, line_break="\r\n")


def test_every_example_of_the_release_is_kept():
    assert sum(lock.parent.name == "released" for lock in LOCKS) == 30


@pytest.mark.parametrize("spelling", [str, respelt], ids=["as written", "respelt"])
@pytest.mark.parametrize("lock", LOCKS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_released_lock_holds(tmp_path, lock, spelling):
    text = lock.with_name(lock.name.replace(".lock.json", ".yaml")).read_text("utf-8")
    (tmp_path / "plan.yaml").write_text(spelling(text), "utf-8")
    shutil.copy(lock, tmp_path / "plan.lock.json")
    outcome = locking.check(Job(tmp_path / "plan.yaml", tmp_path / "plan"))
    assert outcome.status == 0, outcome.text
