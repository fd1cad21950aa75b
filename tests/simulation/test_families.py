"""The whole study simulated: the same subjects for every member, their looks, and the procedure."""

import math
import random

import numpy as np
import pytest
from scipy import stats

from planner.designs.registry import KINDS
from planner.evaluation.family import Member
from planner.methods.protocols import Regulated, Searching, Uncertain
from planner.simulation.family import study
from planner.simulation.family.outcomes import count_quantiles, maker_for
from planner.simulation.family.subjects import Arm, Population, nearest_correlation, spread_over
from planner.simulation.outcomes_trials import Sparse
from planner.simulation.survival import LogRank
from planner.workflow.family_verification import study_of
from tests.methods.registry import METHODS
from tests.random_families import PROCEDURES, count, family, mean, proportion, random_family, survival
from tests.support import equivalence, evaluated, plan_of, refusal, results
from tests.test_composition import PAIRS, plan_for

HOLM = {"procedure": "holm", "correlation": 0.6}


def agrees(found):
    return found["testing"]["simulation"]["agrees"]


def correlation(plan):
    return results(plan)["testing"]["simulation"]["correlation"][0][1]


def can_be_a_member(key):
    method = METHODS.get(key)
    is_test = method and {"superiority", "equivalence"} & set(method.tests) and key != "dunnett"
    return is_test and not issubclass(method, Regulated | Searching | Uncertain)


def one_of_each_kind():
    """Each method once, and each design with each outcome and addition once."""
    seen = set()
    for design, key, added in PAIRS:
        is_one_comparison = added not in ("arms", "assurance", "graph") and KINDS[design].form != "experiment"
        if can_be_a_member(key) and is_one_comparison:
            is_slow = design in ("stepped_wedge", "cluster_crossover") or added == "baseline_period"
            kinds = {key, (design, None if is_slow else METHODS[key].outcomes[0], added)}
            if not kinds <= seen:
                seen |= kinds
                yield design, key, added


@pytest.mark.parametrize(("design", "key", "added"), list(one_of_each_kind()))
def test_twins_of_any_kind_are_simulated_together(design, key, added):
    plan = plan_for(design, key, added)
    hypothesis = {name: value for name, value in plan["hypotheses"][0].items() if name not in ("alpha", "sides")}
    plan["hypotheses"] = [hypothesis | {"id": name} for name in "ab"]
    found = results(plan | {"testing": {"procedure": "holm"}, "verify": {"simulations": 150}})
    simulation, first = found["testing"]["simulation"], found["hypotheses"][0]
    # The same endpoint has the same outcomes. The bounds are wide for 150 runs, and for the rougher formulas.
    assert simulation["correlation"][0][1] > 0.7
    is_drawn_apart = design in ("stepped_wedge", "cluster_crossover") or added == "baseline_period"
    is_drawn_apart |= design == "cluster" and key in ("wilcoxon", "proportional_odds", "hayes_bennett")
    is_drawn_apart |= key == "fisher_z"
    assert first["simulation"]["model"]["by_subject"] != is_drawn_apart
    is_rough = any(warning["code"] == "few_clusters" for warning in found["warnings"])
    assert simulation["power_any"] == pytest.approx(first["power"], abs=0.35 if is_rough else 0.16)
    assert simulation["type_1_error"] < 0.09


@pytest.mark.parametrize("seed", [1, 3, 15])
def test_a_random_family_is_confirmed(seed):
    assert agrees(results(random_family(random.Random(seed), PROCEDURES[seed % 5]) | {"verify": {"simulations": 2000}}))


@pytest.mark.parametrize(
    ("members", "design", "expected"),
    [
        ([mean("a"), mean("b", -0.4)], {}, 0.6),
        # The biserial correlation, at proportions of 0.4 and 0.6.
        ([mean("a"), proportion("b", 0.6, 0.4)], {}, 0.6 * stats.norm.pdf(stats.norm.ppf(0.4)) / math.sqrt(0.24)),
        ([mean("a"), mean("a", subgroup_share=0.36)], {}, 0.6),
        ([mean("a", compare=["x", arm]) for arm in "yz"], {"arms": list("xyz")}, 0.5),
        ([mean("a", compare=["x", "y"]), mean("a", compare=["y", "z"])], {"arms": list("xyz")}, -0.5),
    ],
)
def test_the_statistics_correlate_as_theory_says(members, design, expected):
    assert correlation(family(HOLM, *members, verify=3000, n=150, **design)) == pytest.approx(expected, abs=0.05)


def test_a_high_normal_is_a_good_outcome_of_any_kind():
    members = mean("a", -0.4), survival("b"), count("c"), proportion("d", 0.5, 0.3), survival("e", 1.5, better="higher")
    found = results(family(HOLM, *members, verify=500, n=200, accrual=12, follow_up=12))
    assert np.min(found["testing"]["simulation"]["correlation"]) > 0.25
    both_sides = equivalence(0.2, 0.93, endpoint="AUC"), equivalence(0.2, 1.08, endpoint="Cmax")
    assert correlation(family(HOLM, *both_sides, verify=500, type="crossover")) > 0.4


def test_futility_costs_power_but_is_ignored_under_the_null():
    interim = {"looks": 2, "futility_boundaries": [1.5]}
    found = results(family("bonferroni", mean("a", interim=interim), mean("b", interim=interim), verify=6000, n=200))
    first = found["hypotheses"][0]
    assert agrees(found)
    assert first["simulation"]["power"] < 0.62
    # Two independent tests at 0.0125. Obeying futility would give about 0.018.
    assert first["simulation"]["type_1_error"] == pytest.approx(1 - 0.9875**2, abs=0.005)


def test_an_earlier_look_counts_when_alpha_arrives_later():
    member = study.Member(None, (0, 1), True, [0.01, 0.025], [[3.0, 2.4], [2.5, 2.0]])
    scores = np.array([[2.7, 0.0], [2.7, 0.0], [2.7, 0.0]])
    assert member.crosses(scores, np.array([0.01, 0.025, 0.012])).tolist() == [False, True, False]


def test_a_wrong_model_is_caught_and_the_size_that_would_do_is_found(monkeypatch):
    plan, right = family("holm", mean("a", 0.7), mean("b", 0.7), verify=1000), Member.power
    needed = results(plan)["size"]["total"]
    monkeypatch.setattr(Member, "power", lambda self, size, level: right(self, size, level) ** 0.5)
    found = results(plan)
    simulation = found["hypotheses"][0]["simulation"]
    assert simulation["falls_short"] and not agrees(found)
    assert simulation["required"]["total"] == pytest.approx(needed, abs=6)


def test_an_inflated_family_is_caught_once():
    wald = [proportion(name, 0.5, 0.9, method="wald") for name in "ab"]
    found = results(family("holm", *wald, verify=20000, control_n=8, treatment_n=40))
    assert [h["simulation"]["agrees"] for h in found["hypotheses"]] == [False, False]
    assert sum("family's type I error" in warning["message"] for warning in found["warnings"]) == 1


def test_events_alone_and_an_exploratory_hypothesis_are_simulated():
    members = survival("a", median=None), survival("a", median=None, subgroup_share=0.5)
    assert correlation(family("holm", *members, verify=1000)) > 0.5
    found = results(family("holm", mean("a"), mean("b", role="exploratory"), verify=1000))
    assert [h["simulation"]["level"] for h in found["hypotheses"]] == [0.025, 0.05]


def test_too_much_work_is_refused():
    assert "the family is past the limit" in refusal(family("holm", mean("a"), mean("b"), verify=10000, n=2_000_000))


def test_the_nearest_matrix_is_highams():
    # The example of Higham (2002), section 4.
    nearest = nearest_correlation(np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]]))
    assert nearest[0] == pytest.approx([1, 0.7607, 0.1573], abs=1e-4)


def test_subgroups_are_nested_and_spread_over_the_entry():
    smaller, larger = (set(spread_over(200, part)) for part in (40, 90))
    assert smaller < larger
    assert sum(place < 100 for place in smaller) == pytest.approx(20, abs=1)


@pytest.mark.parametrize(("average", "dispersion"), [(0.01, 0), (3, 0), (3, 0.5), (40, 4)])
def test_counts_are_scipys_quantiles(average, dispersion):
    normals = np.linspace(-4, 4.5, 50)
    law = stats.nbinom(1 / dispersion, 1 / (1 + dispersion * average)) if dispersion else stats.poisson(average)
    assert count_quantiles(normals, average, dispersion).tolist() == law.ppf(stats.norm.cdf(normals)).tolist()


@pytest.mark.parametrize(("loss", "events"), [(0, {}), (0.05, {}), (0.05, {"events": 150})])
def test_a_large_trial_of_rare_events_needs_only_those_who_leave(loss, events):
    member = survival("a", 0.7, 400, interim={"looks": 2}, **events)
    member["assume"]["annual_loss"] = loss
    findings = evaluated(family("holm", member, n=6000, accrual=12, follow_up=12))._findings
    simulator = study_of(findings.tested.family, findings.sizing.planned).members[0].simulator
    population = Population(np.random.default_rng(1), 20, [3000, 3000], np.ones((1, 1), np.float32))
    arms = [Arm(population, number, slice(None), 0, -1) for number in (0, 1)]
    for null in (False, True):
        few, everyone = (maker_for(one)(simulator, arms, null) for one in (simulator, LogRank(simulator.scenario)))
        assert isinstance(few, Sparse)
        for fraction in (0.5, 1):
            found, expected = simulator.score(few, fraction), simulator.score(everyone, fraction)
            assert found[0] == pytest.approx(expected[0], abs=1e-3)
            # The other runs borrow the first's dates of entry for those who stay.
            assert np.abs(found - expected).mean() < 0.15


def test_rare_events_correlate_less_than_their_normals():
    # The phi coefficient of two normals that correlate 0.6, cut at their upper 5%, from SciPy.
    cut = stats.norm.ppf(0.05)
    phi = (stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]]).cdf([cut, cut]) - 0.05**2) / (0.05 * 0.95)
    members = (survival(name) | {"assume": {"hazard_ratio": 0.9, "control_event_probability": 0.05}} for name in "ab")
    assert correlation(family(HOLM, *members, verify=1500, n=1000)) == pytest.approx(phi, abs=0.07)


def test_an_exact_test_is_simulated_in_the_subgroup_that_it_was_calculated_for():
    # 35% of 93 is 32.55. With 33 in each arm the power is three points higher.
    member = proportion("a", 0.3, 0.55, method="fisher_exact", subgroup_share=0.35)
    found = results(plan_of({"type": "parallel", "n": 186}, member, verify={"simulations": 20000}))["hypotheses"][0]
    assert found["simulation"]["power"] == pytest.approx(found["power"], abs=0.012)
