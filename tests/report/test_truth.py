"""The first page and protocol text of random plans, checked against their results and against the plan solved again."""

import copy
import os
import random
import re

import pytest

import planner
from planner.report.outline import has_class, text_of
from planner.report.rendering import Report
from tests.methods.registry import METHODS
from tests.random_plans import size_key, whole_study
from tests.support import evaluated, results

PLANS = int(os.environ.get("TRUTH_PLANS", "52"))
# Figures that are part of a name or of a regulator's rule.
NOT_RESULTS = re.compile(
    r"\d(×\d)+r?|AR\(1\)|\b(19|20)\d\d[a-z]?\b(?=[);,])|80\.00% to 125\.00%|(exceeds|near) 30%"
    r"|0\.760 s|CV of 50%|below 0\.294|ln\(1\.25\)/0\.25|ln\(1/0\.9\)/0\.10|90% interval|at most 2\.5|Howe 1974"
    r"|Table \d+|\d+:\d+|\b(a|t|treatment) ?\d\b"
)
NUMBER = re.compile(r"(?<![\w.])([<>]?)[−-]?(\d[\d,]*\d|\d)(?:\.(\d+))?(?:e−(\d+))?( ?%| percentage)?")
NEEDED = re.compile(
    r"\bneeds? (?:[\w, ]+ subjects in )?([\d,]+) "
    r"(?:evaluable |randomised )?(subjects per group|subjects|events|clusters)"
)
UNGRAMMATICAL = re.compile(
    r"all two|whose has|than [<>]|least [<>]|,[,.]|\.\.|\d\.\d+ events"
    r"|(?<![\w.,])1 (?:groups|subjects|events|clusters|studies)\b"
)


def numbers_in(node):
    if isinstance(node, dict):
        return [n for key, value in node.items() if key not in ("timeline", "sensitivity") for n in numbers_in(value)]
    if isinstance(node, list):
        return [len(node), *(n for item in node for n in numbers_in(item))]
    return [abs(node)] if isinstance(node, int | float) and not isinstance(node, bool) else []


def known_numbers(plan, found):
    size, design = found["size"], plan["design"]
    known = numbers_in(plan) + numbers_in(found) + [sum(size["clusters"] or [0]), 1 - design.get("dropout", 0)]
    if size["observations"]:
        known.append(size["observations"] * size["enrolled_total"] / size["total"])
    if size["clusters"]:
        known.append(size["enrolled_total"] / sum(size["clusters"]))
        known.append(design["cluster_size"] / (1 - design.get("dropout", 0)))
    for h in found["hypotheses"]:
        details, assumed = h["details"], {name: one["value"] for name, one in h["assumptions"].items()}
        if all(isinstance(assumed.get(name), float) for name in ("control_median", "hazard_ratio")):
            known.append(assumed["control_median"] / assumed["hazard_ratio"])
        if h["test"] == "equivalence":
            known.append(1 - 2 * h["alpha"])
        known += [(details.get("events_time") or 0) - design.get("accrual", 0)]
        known += [details.get("stable_total", 1) - 1, details.get("fail_at_most", -1) + 1]
        known += [sum((h["required"] or {}).get("clusters") or [0])]
    return known


def strangers(text, known):
    """Numbers in the text that are no result, at the digits printed. A power may be rounded down."""
    for match in NUMBER.finditer(NOT_RESULTS.sub("", text)):
        beyond, whole, decimals, exponent, percent = match.groups("")
        scale = (100 if percent else 1) * 10 ** int(exponent or 0)
        shown, unit = float(f"{whole.replace(',', '')}.{decimals or 0}") / scale, 10.0 ** -len(decimals) / scale
        below = 1.5 if percent and decimals else 0.5
        if not beyond and not any(-0.5001 * unit <= value - shown <= below * 1.0001 * unit for value in known):
            yield match[0]


def at_size(plan, found, count, what):
    """The plan with this size given, in the ratio of its arms."""
    other = copy.deepcopy(plan)
    design = other["design"]
    key = size_key(design)
    given, _ = design.pop(key, None), design.pop("minimum_n", None)
    for holder in (design, *other["hypotheses"]):
        holder.pop("events", None)
    unequal = isinstance(given, list) and abs(given[0] - given[1]) > 1
    if what == "events":
        design |= {"allocation": f"{given[1]}:{given[0]}"} if unequal else {}
        for hypothesis in other["hypotheses"]:
            hypothesis["events"] = count
    elif unequal:
        smaller = count * min(given) // sum(given)
        design[key] = [smaller, count - smaller][:: 1 if given[0] < given[1] else -1]
    else:
        design[key] = count
    return other


def verdicts(plan):
    """Whether each hypothesis reaches its target."""
    found = results(plan)["hypotheses"]
    return {h["id"]: h["power"] >= h["details"].get("nominal_power", h["target_power"]) for h in found}


def is_needed(plan, found, count, what):
    """Some primary reaches its target at this size, and not one step below."""
    if what == "subjects per group":
        step = 1
    elif found["size"]["replicates"]:
        count, step = count * found["size"]["replicates"] // found["size"]["total"], 1
    else:
        shares = plan["design"].get("allocation")
        given = plan["design"].get(size_key(plan["design"]))
        step = sum(map(int, shares.split(":"))) if shares else len(found["size"]["groups"] or [1, 1])
        step = 1 if what == "events" else -(-sum(given) // min(given)) if isinstance(given, list) else step
    at = verdicts(at_size(plan, found, count, what))
    try:
        below = verdicts(at_size(plan, found, count - step, what))
    except planner.PlanError:
        below = dict.fromkeys(at, False)
    # Simon's optimal design takes more subjects than the fewest, to stop early more often.
    optimal = found["hypotheses"][0]["method"] == "simon_optimal"
    return any(at[name] and (optimal or not below[name]) for name in at)


@pytest.mark.parametrize("seed", range(PLANS))
def test_the_text_of_a_random_plan_is_true(seed):
    plan = whole_study(random.Random(seed), list(METHODS)[seed % len(METHODS)])
    try:
        evaluation = evaluated(plan)
    except planner.PlanError as error:
        assert not UNGRAMMATICAL.search(str(error))
        return
    found, body = evaluation.to_dict(), Report(evaluation._findings).document.body
    first_page = body.find("section")
    # test_first_page.py checks how far each assumption can move.
    tables = [table for table in first_page.findall("table") if not has_class(table, "risks")]
    parts = [first_page.find("div[@class='answer']"), *tables, body.find("blockquote")]
    cells = [e for part in parts for e in part.iter() if e.tag in ("p", "td")]
    text = " ".join(" ".join(text_of(cell) for cell in cells).split())
    assert list(strangers(text, known_numbers(plan, found))) == [], text
    prose = " ".join(text_of(e) for e in body.iter() if e.tag in ("p", "li", "caption", "figcaption"))
    assert UNGRAMMATICAL.findall(prose) == []
    for count, what in NEEDED.findall(text):
        assert is_needed(plan, found, int(count.replace(",", "")), what), text
    if any(h["assumptions"].get("annual_loss", {}).get("value") for h in found["hypotheses"]):
        assert "evaluable" not in text.lower()


def test_the_check_finds_a_number_that_is_no_result():
    assert list(strangers("With 41 subjects the power is 80.1%, or 81.3%.", [40, 0.80149])) == ["41", "81.3%"]


def test_the_check_finds_a_size_that_is_not_needed():
    plan = {
        "study": {"title": "A study"},
        "design": {"type": "parallel"},
        "hypotheses": [
            {"endpoint": "y", "outcome": "continuous", "test": "superiority", "assume": {"effect_size": 0.5}}
        ],
    }
    # Cohen's table gives 64 in each arm.
    assert [n for n in (126, 128, 130) if is_needed(plan, results(plan), n, "subjects")] == [128]
