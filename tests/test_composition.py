"""Every pair of design and test that routing allows, and what a plan can add to them, through to a report."""

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import pytest

from planner import PlanError, load_plan
from planner.designs.information import Setting
from planner.designs.registry import KINDS
from planner.evaluation.routing import designs_for
from planner.report.formulas import typeset
from planner.report.outline import text_of
from planner.report.rendering import Report, written
from tests.methods.registry import INTERVALS, METHODS
from tests.methods.samples import CALENDAR, interval_sample, sample
from tests.support import evaluated

TREATMENTS = {"factors": {"A": 2, "B": 2}}
BLOCKED = {"A": list("12121212"), "B": list("11221122"), "block": list("11112222")}
# For each type of design: its keys, and the assumptions that it adds.
DESIGNS = {
    "parallel": ({}, {}),
    "single_arm": ({}, {}),
    "paired": ({}, {}),
    "crossover": ({"layout": "2x2x4"}, {}),
    "cluster": ({"cluster_size": 12, "cluster_size_cv": 0.4}, {"icc": 0.05}),
    "stepped_wedge": ({"steps": 3, "transition": 1, "cluster_size": 5}, {"icc": 0.05, "autocorrelation_decay": 0.8}),
    "cluster_crossover": ({"cluster_size": 8}, {"icc": 0.05, "individual_autocorrelation": 0.3}),
    "completely_randomized": (TREATMENTS, {"variance_components": None}),
    "randomized_block": (TREATMENTS, {"variance_components": {"block": 2}}),
    "latin_square": (TREATMENTS, {"variance_components": {"row": 2, "column": 1}}),
    "latin_crossover": (TREATMENTS, {"variance_components": {"subject": 2, "period": 1}}),
    "split_plot": ({"main_plot": {"A": 2}, "subplot": {"B": 2}}, {}),
    "repeated_measures": (
        {"between": {"A": 2}, "within": {"B": 2}},
        {"variance_components": None, "correlation": {"type": "compound_symmetry", "value": 0.5}},
    ),
    "custom": (
        {"model": "A * B + (1 | block)", "data": BLOCKED, "new_per_copy": ["block"]},
        {"variance_components": {"block": 2}},
    ),
}


EVERY = METHODS | INTERVALS


def adding(design=(), hypothesis=(), assume=()):
    def add(plan):
        plan["design"].update(design)
        plan["hypotheses"][0].update(hypothesis)
        plan["hypotheses"][0]["assume"].update(assume)

    return add


def with_a_belief(plan):
    assume = plan["hypotheses"][0]["assume"]
    if isinstance(assume.get("treatment_proportion"), float):
        assume["difference"] = assume.pop("treatment_proportion") - assume["control_proportion"]
    if isinstance(assume.get("treatment_rate"), float):
        assume["rate_ratio"] = assume.pop("treatment_rate") / assume["control_rate"]
    for name in ("difference", "ratio", "rate_ratio", "hazard_ratio", "odds_ratio", "correlation"):
        if isinstance(value := assume.get(name), float):
            assume[name] = {"value": value, "ci": [value * 0.95, value / 0.95], "use": "distribution"}


def with_a_graph(plan):
    plan["hypotheses"].append(plan["hypotheses"][0] | {"endpoint": "relapse"})
    plan["testing"] = {"procedure": "holm", "correlation": 0.3}


def takes(**scope):
    return lambda method: method.takes(Setting("parallel", independent=False, **scope))


def takes_repeats(clustered):
    applies = takes(clustered=clustered, repeated=True)
    return lambda method: applies(method) and "time_to_event" not in method.outcomes


def is_normal(method):
    return method.normal_statistic and "parallel" in method.forms


class Addition(NamedTuple):
    """What a plan may add to a pair. Routing decides where, but must allow it for the tests that are `promised`."""

    add: Callable
    shown_by: str
    promised: Callable


ADDITIONS = {
    "looks": Addition(adding({"interim": {"looks": 2}}), "boundaries", is_normal),
    "design_effect": Addition(adding(assume={"design_effect": 1.5}), "design_effect", takes()),
    "visits": Addition(
        adding({}, {"visits": 2, "analysis": "average"}, {"correlation": 0.5, "retention": 0.8}),
        "visits",
        takes_repeats(clustered=False),
    ),
    "baseline_period": Addition(adding({"baseline_period": True}), "baseline_factor", takes_repeats(clustered=True)),
    "arms": Addition(adding({"arms": 4}, {"contrast": "versus_control"}), "comparisons", is_normal),
    "one_pair": Addition(adding({"arms": list("abc")}, {"compare": list("ac")}), "compared", is_normal),
    "subgroup": Addition(adding({}, {"subgroup_share": 0.6}), "subgroup_share", is_normal),
    "population": Addition(adding({"population_size": 2000}), "population_size", lambda method: False),
    "assurance": Addition(with_a_belief, "ceiling", is_normal),
    "graph": Addition(with_a_graph, "testing", is_normal),
}


def plan_for(design, key, added):
    plan, (keys, assumed) = interval_sample(key) if key in INTERVALS else sample(key), DESIGNS[design]
    own, (hypothesis,) = plan["design"], plan["hypotheses"]
    if key != "hayes_bennett":
        plan["design"] = {"type": design, **{name: own[name] for name in ("arms", *CALENDAR) if name in own}, **keys}
        hypothesis["assume"] = hypothesis["assume"] | assumed
    if KINDS[design].form in ("paired", "crossover"):
        hypothesis["assume"]["within_sd"] = hypothesis["assume"].pop("sd", None)
    else:
        plan["prior_studies"] = [row | {"design": "parallel"} for row in plan.get("prior_studies", [])]
    if added:
        ADDITIONS[added].add(plan)
    return plan


def is_allowed(design, key, added):
    plan = plan_for(design, key, added)
    try:
        load_plan(plan)
    except PlanError:
        return False
    return plan != plan_for(design, key, None)


def pairs_with(added):
    """Each test that can take it, in the design that has been tried least, so that every design has it too."""
    tried = Counter()
    for key, method in EVERY.items():
        least_first = sorted(designs_for(method), key=tried.__getitem__)
        if design := next((design for design in least_first if is_allowed(design, key, added)), None):
            tried[design] += 1
            yield design, key, added


PAIRS = [(design, key, None) for key, method in EVERY.items() for design in designs_for(method)]
PAIRS += [pair for added in ADDITIONS for pair in pairs_with(added)]


def test_every_design_is_tried():
    assert set(DESIGNS) == set(KINDS)
    assert {added for *_, added in PAIRS} == {None, *ADDITIONS}


@pytest.mark.parametrize("added", ADDITIONS)
def test_an_addition_works_with_each_test_that_it_is_promised_to(added):
    promised = {key for key, method in EVERY.items() if ADDITIONS[added].promised(method)}
    assert promised - {key for _, key, name in PAIRS if name == added} == set()


@pytest.mark.parametrize("design", DESIGNS)
def test_routing_allows_no_other_pair(design):
    others = [key for key, method in EVERY.items() if design not in designs_for(method)]
    for key in others:
        plan = plan_for(design, key, None)
        plan["design"]["type"] = design
        with pytest.raises(PlanError):
            load_plan(plan)


@pytest.mark.parametrize(("design", "key", "added"), PAIRS)
def test_a_pair_is_sized_and_reported(design, key, added):
    plan = plan_for(design, key, added)
    evaluation = evaluated(plan)
    found = evaluation.to_dict()
    hypothesis, answer = found["hypotheses"][0], evaluation._findings.answers[0]
    assert EVERY[key].name in (hypothesis["method"], hypothesis["details"].get("base_method"))
    assert not added or (found | hypothesis["details"])[ADDITIONS[added].shown_by] is not None
    if key in INTERVALS:
        assert hypothesis["details"]["half_width"] <= plan["hypotheses"][0]["half_width"]
    else:
        assert hypothesis["power"] >= hypothesis["details"].get("nominal_power", 0.8)
    calculator = answer.prepared.calculator
    power = calculator.power(answer.planned)
    for name in {"icc", "design_effect"} & set(calculator.request.values):
        # A test that read the subjects in place of their worth would pass all else.
        assert calculator.varied({name: 1.5 * calculator.values[name]}).power(answer.planned) != power
    document = Report(evaluation._findings).document
    html = written(document, "html").decode()
    # The typesetter can stretch a bracket down a whole page.
    assert all(typeset(text_of(one), False).depth < 5 for one in document.body.iterfind(".//p[@class='math']"))
    assert re.search(rf'class="headline">(?:(?!</p>).)*\b{found["size"]["total"]:,}\s', html, re.DOTALL)
    assert "<svg" in html or "<img" in html
