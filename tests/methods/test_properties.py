"""What theory says of every method."""

import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.methods.registry import METHODS
from tests.methods.samples import sample
from tests.support import answer, plan_of, results

unit = st.integers(0, 1000).map(lambda k: k / 1000)
few = settings(max_examples=8)


def holder(plan):
    """Where the plan's numbers are: its prior study, its `assume` block, or both."""
    return [*plan.get("prior_studies", []), plan["hypotheses"][0]["assume"]]


@pytest.mark.parametrize("method", METHODS)
@few
@given(effect=unit, spread=unit, target=st.sampled_from([0.8, 0.9]))
def test_the_size_reaches_the_target_and_the_one_below_does_not(method, effect, spread, target):
    found = results(sample(method, effect, spread, power=target))
    hypothesis, size = found["hypotheses"][0], found["size"]
    goal = hypothesis["details"].get("nominal_power", target)
    assert hypothesis["method"] == method
    assert hypothesis["power"] >= goal
    key, each = ("replicates", size["replicates"]) if size["replicates"] else ("n_per_group", size["groups"][0])
    if size["clusters"]:
        assert (
            answer(sample(method, effect, spread, {"clusters": sum(size["clusters"]) - 2}, power=target))["power"]
            < goal
        )
    elif each > 2 and method != "simon_optimal":
        assert answer(sample(method, effect, spread, {key: each - 1}, power=target))["power"] < goal


NULLS = [
    (
        "chi_square",
        "binary",
        {"control_proportion": 0.3, "treatment_proportion": 0.3},
        {"test": "superiority", "sides": 1},
    ),
    (
        "farrington_manning",
        "binary",
        {"control_proportion": 0.1, "treatment_proportion": 0.2},
        {"margin": 0.1, "better": "lower"},
    ),
    ("t_test", "continuous", {"difference": 0, "sd": 3}, {"test": "superiority"}),
    ("t_test", "lognormal", {"ratio": 0.8, "cv": 0.3}, {"margin_ratio": 0.8, "better": "higher"}),
    ("welch", "continuous", {"difference": 2, "sd": 3, "treatment_sd": 5}, {"margin": 2, "better": "lower"}),
    ("z_test", "continuous", {"difference": -2, "sd": 3}, {"margin": 2, "better": "higher"}),
    ("tost", "lognormal", {"ratio": 1.25, "cv": 0.01}, {"test": "equivalence"}),
    ("wald", "binary", {"control_proportion": 0.7, "treatment_proportion": 0.6}, {"margin": 0.1, "better": "higher"}),
    ("negative_binomial", "count", {"control_rate": 2, "rate_ratio": 1.2}, {"margin_ratio": 1.2, "better": "lower"}),
    (
        "schoenfeld",
        "time_to_event",
        {"hazard_ratio": 1.3, "control_event_probability": 0.5},
        {"margin_ratio": 1.3, "better": "lower"},
    ),
    (
        "freedman",
        "time_to_event",
        {"hazard_ratio": 1, "control_event_probability": 0.5},
        {"test": "superiority", "sides": 1},
    ),
]


@pytest.mark.parametrize(("method", "outcome", "assume", "keys"), NULLS, ids=[null[0] for null in NULLS])
@few
@given(alpha=st.floats(0.001, 0.2), n=st.lists(st.integers(5, 400), min_size=2, max_size=2))
def test_power_on_the_null_boundary_is_alpha(method, outcome, assume, keys, alpha, n):
    hypothesis = {"method": method, "outcome": outcome, "test": "non_inferiority", "assume": assume, "alpha": alpha}
    assert answer(plan_of({"type": "parallel", "n": n}, hypothesis | keys))["power"] == pytest.approx(alpha, abs=1e-8)


@few
@given(alpha=st.floats(0.001, 0.2), p=st.floats(0.01, 0.99), n=st.integers(4, 300), sides=st.sampled_from([1, 2]))
def test_an_exact_test_stays_within_alpha(alpha, p, n, sides):
    assume = {"control_proportion": p, "treatment_proportion": p}
    assert (
        answer(sample("fisher_exact", design={"n": n}, assume=assume, alpha=alpha, sides=sides))["power"]
        <= alpha + 1e-8
    )


IN_UNITS = [name for name in METHODS if any("sd" in part for part in holder(sample(name)))]


@pytest.mark.parametrize("method", IN_UNITS)
@few
@given(effect=unit, spread=unit, factor=st.sampled_from([1e-9, 0.37, 1000, 1e12]))
def test_a_change_of_units_changes_nothing(method, effect, spread, factor):
    plan = sample(method, effect, spread)
    scaled = copy.deepcopy(plan)
    for part in holder(scaled):
        part |= {
            k: v * factor
            for k, v in part.items()
            if k in ("difference", "sd", "treatment_sd", "control_mean") and not isinstance(v, dict)
        }
    assert answer(scaled)["required"] == answer(plan)["required"]
    assert answer(scaled)["power"] == pytest.approx(answer(plan)["power"], abs=1e-9)


def swapped(part):
    mirror = {}
    for name, value in part.items():
        arm, _, rest = name.partition("_")
        if isinstance(value, dict | str):
            mirror[name] = value
        elif name == "control_event_probability":
            mirror[name] = 1 - (1 - value) ** part["hazard_ratio"]
        elif name in ("sd", "treatment_sd") and "treatment_sd" in part:
            mirror["sd" if name == "treatment_sd" else "treatment_sd"] = value
        elif arm in ("control", "treatment"):
            mirror[f"{'treatment' if arm == 'control' else 'control'}_{rest}"] = value
        else:
            mirror[name] = (
                -value if name in ("difference", "effect_size") else 1 / value if name.endswith("ratio") else value
            )
    return mirror


TWO_ARMS = [name for name in METHODS if sample(name)["design"] in ({"type": "parallel"}, {"type": "crossover"})]
# Its control's shares are not the other arm's to swap with.
TWO_ARMS.remove("proportional_odds")


@pytest.mark.parametrize("method", TWO_ARMS)
@few
@given(effect=unit, spread=unit)
def test_swapping_the_arms_mirrors_the_result(method, effect, spread):
    plan = sample(method, effect, spread, {"type": "parallel", "allocation": "3:2"})
    for row in plan.get("prior_studies", []):
        row["design"] = "parallel"
        row |= {"n": 200} if "n" in row else {}
    mirror = copy.deepcopy(plan)
    mirror["design"]["allocation"] = "2:3"
    if "better" in plan["hypotheses"][0]:
        mirror["hypotheses"][0]["better"] = "lower"
    for part in holder(mirror):
        other = swapped(part)
        part.clear()
        part.update(other)
    assert answer(mirror)["required"]["groups"] == answer(plan)["required"]["groups"][::-1]
    assert answer(mirror)["power"] == pytest.approx(answer(plan)["power"], abs=1e-7)
