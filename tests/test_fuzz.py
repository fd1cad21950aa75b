"""Whatever a plan holds, it gives finite results or a PlanError."""

import copy
import json
import os
import random
from typing import get_args

import pytest
import yaml
from hypothesis import given, note, settings
from hypothesis import strategies as st

import planner
from planner.plan.assumptions import Assume
from planner.plan.designs import DESIGNS
from planner.plan.hypotheses import Hypothesis, Outcome, Test
from planner.plan.prior_studies import Row
from planner.plan.stated import Stated
from planner.plan.structures import CorrelationType
from planner.plan.testing import ProcedureName, Success, Testing
from planner.report.rendering import Report
from tests.large_plans import KINDS
from tests.methods.registry import INTERVALS, METHOD_NAMES, METHODS
from tests.methods.samples import interval_sample, sample
from tests.random_combinations import FEATURES, NUMBERS, SECTIONS, keys_of, places, walk, with_key, with_odd_number
from tests.random_families import PROCEDURES, random_family
from tests.random_plans import AVERAGED, believed, size_key
from tests.support import EXAMPLES, ROOT, refusal, saved

RUNS = int(os.environ.get("FUZZ_RUNS", "600"))
SEEDS = [sample(name) for name in METHODS] + [interval_sample(key) for key in INTERVALS]
for example in EXAMPLES:
    SEEDS.append(yaml.load(example.read_text("utf-8"), yaml.BaseLoader))
DESIGN_KEYS = sorted({key for design in DESIGNS.values() for key in design.model_fields})

WORDS = (
    "slope average last_visit change ancova 0.11 001 "
    "pilot prior_studies distribution upper_limit lower higher secondary bonferroni true 2x2x4 2x4x2 3:1 week ~1 a:b"
)
numbers = st.sampled_from(NUMBERS.split())
words = st.sampled_from(
    [*WORDS.split(), "", *METHOD_NAMES, *DESIGNS, *get_args(Outcome), *get_args(Test), *get_args(CorrelationType)]
)
values = (
    numbers
    | numbers
    | words
    | st.lists(numbers, max_size=3)
    | st.dictionaries(st.just("0") | numbers, numbers, min_size=1, max_size=3)
    | st.dictionaries(st.sampled_from(["value", "from", "use", "looks", "type"]), numbers | words, max_size=2)
)


@st.composite
def plans(draw):
    plan = copy.deepcopy(draw(st.sampled_from(SEEDS)))
    hypothesis = plan["hypotheses"][0]
    blocks = [
        (plan["design"], DESIGN_KEYS),
        (hypothesis, list(Hypothesis.model_fields)),
        (hypothesis["assume"], list(Assume.model_fields)),
    ]
    blocks += [(row, list(Row.model_fields)) for row in plan.get("prior_studies", [])[:1]]
    for _ in range(draw(st.integers(1, 3))):
        action = draw(st.sampled_from(["number", "number", "number", "size", "level", "add", "replace", "remove"]))
        path, holder = draw(st.sampled_from(list(places(plan))))
        if action == "number":
            numeric = [(p, h) for p, h in places(plan) if str(h[p[-1]])[:1] in tuple("-0123456789")] or [(path, holder)]
            path, holder = draw(st.sampled_from(numeric))
            holder[path[-1]] = draw(numbers)
        elif action == "size":
            sizes = {
                "randomized_block": "blocks",
                **dict.fromkeys(("cluster", "stepped_wedge", "cluster_crossover"), "clusters"),
                "custom": "copies",
                "latin_square": "squares",
                "split_plot": "replicates",
            }
            blocks[0][0][sizes.get(str(blocks[0][0].get("type")), "n")] = draw(
                st.sampled_from([1, 2, 4, 6, 9, 60, 10**7])
            )
        elif action == "level":
            hypothesis[draw(st.sampled_from(["alpha", "power", "sides"]))] = draw(numbers)
        elif action == "add":
            block, keys = draw(st.sampled_from(blocks))
            block[draw(st.sampled_from(keys))] = draw(values)
        elif action == "replace":
            holder[path[-1]] = draw(values)
        elif len(path) > 1:
            del holder[path[-1]]
    return plan


ASKED = [
    {"arms": ["a", "b", "c"], "allocation": {"a": 3, "b": 1, "c": 2}},
    {"arms": 4},
    {"dropout": {"withdrawal": "10%", "death": "45%"}, "dropout_rule": "multiply"},
    {"cluster_dropout": "30%"},
    {"enrolled": 90, "dropout": "20%"},
    *({key: size} for key in ("n", "clusters", "events", "replicates") for size in (12, 240)),
]
COMPARED = [{}, {"contrast": "pairwise"}, {"adjust": "none"}, {"compare": ["c", "b"]}, {"better": "lower"}]
COMPARED += [{"subgroup_share": "40%", "sensitivity": grid} for grid in ({}, {"subgroup_share": [1e-9, 0.1, 1]})]


@st.composite
def other_questions(draw):
    """With more arms, losses, or a size given or stated, and perhaps `solve` for any number."""
    plan = copy.deepcopy(draw(st.sampled_from(SEEDS)))
    for keys in draw(st.lists(st.sampled_from(ASKED), min_size=1, max_size=2)):
        plan["design"] |= copy.deepcopy(keys)
    plan["hypotheses"][0] |= draw(st.sampled_from(COMPARED))
    if draw(st.integers(0, 2)) == 0:
        figures = numbers | st.integers(1, 2000)
        plan["stated"] = draw(st.dictionaries(st.sampled_from(list(Stated.model_fields)), figures, max_size=2))
    solvable = [(p, h) for p, h in places(plan) if "assume" in p or p[-1] in ("margin", "cluster_size", "follow_up")]
    if solvable and draw(st.booleans()):
        path, holder = draw(st.sampled_from(solvable))
        holder[path[-1]] = "solve"
    return plan


@st.composite
def beliefs(draw):
    """With an interval on any assumption, or with absurd numbers in one that fits."""
    plan = believed(random.Random(draw(st.integers(0, 999))), draw(st.sampled_from(AVERAGED)))
    assume = plan["hypotheses"][0]["assume"]
    name = draw(st.sampled_from([key for key, value in assume.items() if isinstance(value, dict)] * 4 + list(assume)))
    lower, value, upper = sorted(
        draw(st.lists(st.sampled_from(NUMBERS.split()[:-1]), min_size=3, max_size=3)), key=float
    )
    assume[name] = {"value": value, "ci": [lower, upper], "use": "distribution"}
    if draw(st.booleans()):
        plan["design"][size_key(plan["design"])] = draw(st.sampled_from([4, 60, 10**6]))
    return plan


def outcome_of(plan):
    try:
        evaluation = planner.evaluate(planner.load_plan(plan))
    except planner.PlanError as error:
        assert error.problems
        assert all(problem.message.endswith((".", "?")) for problem in error.problems)
        return None
    found = json.loads(json.dumps(evaluation.to_dict(), allow_nan=False))
    for h in found["hypotheses"]:
        assert h["details"]["half_width"] >= 0 if h["test"] == "precision" else 0 <= h["power"] <= 1
    return evaluation


@settings(max_examples=RUNS)
@given(plans() | other_questions())
def test_any_plan(plan):
    note(json.dumps(plan))
    outcome_of(plan)


@settings(max_examples=RUNS // 5)
@given(plans() | other_questions())
def test_any_plan_that_has_results_has_a_report(plan):
    note(json.dumps(plan))
    if evaluation := outcome_of(plan):
        assert len(Report(evaluation._findings).document.body) > 10


@settings(max_examples=RUNS // 8)
@given(beliefs())
def test_any_belief(plan):
    note(json.dumps(plan))
    outcome_of(plan)


@settings(max_examples=RUNS // 3)
@given(st.data())
def test_any_edit_of_a_file(tmp_path, data):
    text = (ROOT / "examples" / data.draw(st.sampled_from(["bioequivalence.yaml", "custom.yaml"]))).read_text("utf-8")
    at, length = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 30))
    outcome_of(
        saved(tmp_path, text[:at] + data.draw(st.text(":,-[]{}#&*!'\"%\n\t 0.", max_size=3)) + text[at + length :])
    )


IDS = st.sampled_from(["pain", "sleep", "mood", "weight"])
by_id = st.dictionaries(IDS, numbers, max_size=3)
strategy_values = st.one_of(
    numbers,
    by_id,
    st.dictionaries(IDS, by_id, max_size=3),
    st.lists(IDS, max_size=4),
    st.sampled_from([*get_args(ProcedureName), *get_args(Success)]),
    values,
)


@settings(max_examples=RUNS // 15)
@given(st.integers(0, 10**6), st.data())
def test_any_strategy(seed, data):
    plan = random_family(random.Random(seed), PROCEDURES[seed % len(PROCEDURES)])
    if data.draw(st.booleans()):
        plan["testing"][data.draw(st.sampled_from(list(Testing.model_fields)))] = data.draw(strategy_values)
    else:
        path, holder = data.draw(st.sampled_from([(p, h) for p, h in places(plan) if isinstance(h[p[-1]], float)]))
        holder[path[-1]] = data.draw(numbers)
    note(json.dumps(plan))
    if evaluation := outcome_of(plan):
        assert len(Report(evaluation._findings).document.body) > 10


@pytest.mark.parametrize("section", SECTIONS)
def test_every_key_of_the_schema_is_tried(section):
    """With an odd value, and in a plan that has results, so that more than its refusal is reached."""
    pick, never_accepted = random.Random(section), []
    for key in SECTIONS[section]:
        odd = with_key(pick, section, key, odd=True)
        assert (section, key) in keys_of(odd) or key == "type"
        outcome_of(odd)
        if not any(outcome_of(with_key(pick, section, key)) for _ in range(200)):
            never_accepted.append(key)
    assert never_accepted == []


def test_features_in_combination():
    pick, reached = random.Random(1), set()
    for turn in range(RUNS // 15):
        plan, kept = walk(pick, outcome_of)
        reached |= set(kept) if len(kept) > 2 else set()
        outcome_of(with_odd_number(pick, plan))
        if turn % 3 == 0 and (evaluation := outcome_of(plan)):
            assert len(Report(evaluation._findings).document.body) > 10
    assert reached == set(FEATURES)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_input_past_its_limit_is_refused_by_the_limit(kind):
    assert outcome_of(kind.build(kind.usual))
    assert str(kind.limit) in refusal(kind.build(kind.limit + 1))
