import re

import pytest
from scipy import optimize, stats

from planner.plan.numbers import power_percent
from planner.report.formulas import typeset
from planner.report.outline import has_class, text_of
from planner.report.writers.word.equations import equation
from tests.methods.registry import METHODS
from tests.methods.samples import sample
from tests.report.reading import document_of, packed, protocol, text_in
from tests.support import EXAMPLES, ROOT, answer, equivalence, evaluated, plan_of, results

PLANS = {path.stem: path for path in EXAMPLES} | {name: sample(name) for name in METHODS}


def prose(plan):
    body = document_of(plan).body
    return [
        text_of(e)
        for e in body.iter()
        if e.tag in ("p", "caption", "figcaption", "td", "th", "li") and not has_class(e, "math")
    ]


@pytest.mark.parametrize("name", PLANS)
def test_every_report_is_tidy_and_agrees_with_the_results(name):
    found, body = results(PLANS[name]), document_of(PLANS[name]).body
    text = text_of(body.find("blockquote"))
    for figure in (found["size"]["total"], found["size"]["enrolled_total"]):
        assert figure is None or f"{figure:,} " in text
    # A solved value is stated with its target, which it meets exactly.
    powers = [h["power"] for h in found["hypotheses"] if h["test"] != "precision"]
    assert all(power_percent(power) in text or f"with {power:.0%} power is" in text for power in powers)
    assert len(body.find("ul[@class='references']")) > 0
    for element in body.iter():
        if has_class(element, "math"):
            assert typeset(text_of(element), False).width < 46
            assert "\\" not in "".join(equation(text_of(element), display=True).itertext())
        elif element.tag in ("p", "caption", "figcaption", "td", "th", "h3"):
            assert not re.search(
                r" [,.;)]|\( |[a-z]\.[A-Z]|\bNone\b(?! stated)|\bnan\b|  |&\w+;|^#|(?<![\w-])a (?!one)[aeio]",
                text_of(element),
            )


@pytest.mark.parametrize("kind", ["html", "pdf", "docx", "md"])
def test_every_format_holds_the_same_paragraphs(kind):
    plan = ROOT / "examples" / "bioequivalence.yaml"
    text = packed(text_in(document_of(plan), kind))
    assert packed("With 40 evaluable subjects (20 per sequence), the power to show bioequivalence is 80.1%") in text
    # A PDF's text has the running heads inside whatever paragraph crosses a page.
    assert len([line for line in prose(plan) if packed(line) not in text]) <= (6 if kind == "pdf" else 0)


def test_quoted_values_have_the_digits_that_give_the_same_size():
    # At this CV the power of 40 subjects is only just above 80%.
    edge = optimize.brentq(
        lambda cv: answer(plan_of({"type": "crossover", "n": 40}, equivalence(cv)))["power"] - 0.8, 0.3, 0.32
    )
    quoted = re.search(r"\(CV\) is taken to be ([\d.]+%)", protocol(plan_of("crossover", equivalence(edge + 1e-7))))[1]
    assert results(plan_of("crossover", equivalence(quoted)))["size"]["total"] == 42


def test_the_smallest_detectable_effect_against_the_closed_form():
    plan = sample("z_test", design={"n": 200}, assume={"difference": 5, "sd": 10})
    (sentence,) = [line for line in prose(plan) if "smallest detectable" in line]
    exact = (stats.norm.isf(0.025) + stats.norm.ppf(0.8)) * 10 * (2 / 100) ** 0.5
    assert exact <= float(re.search(r"of ([\d.]+)\.$", sentence)[1]) < exact + 0.01
    assert "12.6 or lower" in prose(plan)


def test_no_sentence_is_kept_in_two_templates():
    homes = {}
    for template in (ROOT / "templates").rglob("*.j2"):
        for sentence in re.findall(r"[A-Z][a-z]+(?: [a-z,'-]+){6,}\.", " ".join(template.read_text("utf-8").split())):
            homes.setdefault(sentence, set()).add(template.name)
    assert homes
    assert {sentence: names for sentence, names in homes.items() if len(names) > 1} == {}


def test_warnings_are_on_the_first_page():
    plan = plan_of({"type": "crossover", "n": 10}, equivalence())
    first_page = text_of(document_of(plan).body.find("section"))
    assert [w["code"] for w in evaluated(plan).to_dict()["warnings"] if w["message"] in first_page] == [
        "below_regulatory_minimum",
        "underpowered",
    ]
