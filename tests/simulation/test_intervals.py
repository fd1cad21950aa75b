"""The simulated intervals, and the further tests' statistics, against SciPy's on the same data."""

import numpy as np
import pytest
import yaml
from scipy import stats

from planner.report.outline import text_of
from planner.simulation.pairs import pearson
from planner.workflow.verification import simulator_of
from tests.methods.registry import INTERVALS
from tests.methods.samples import interval_sample, sample
from tests.report.reading import document_of
from tests.support import answer, codes, command, evaluated, saved

QUICK = {"verify": {"simulations": 2000}}


@pytest.mark.parametrize("key", INTERVALS)
def test_a_wrong_width_is_caught_and_the_right_one_is_not(key, monkeypatch):
    plan = interval_sample(key, design={"n_per_group": 150}) | QUICK
    assert answer(plan)["simulation"]["agrees"]
    right = INTERVALS[key].half_width
    monkeypatch.setattr(INTERVALS[key], "half_width", lambda self, information: 0.9 * right(self, information))
    found = answer(plan)["simulation"]
    assert (found["width_agrees"], found["covers"], found["falls_short"]) == (False, True, True)


def test_a_wald_interval_on_few_events_covers_too_seldom(tmp_path):
    plan = interval_sample("wald_proportion", design={"n": 40}, assume={"proportion": 0.05}) | QUICK
    seen = np.arange(41) / 40
    exact = stats.binom.pmf(np.arange(41), 40, 0.05) @ (abs(seen - 0.05) <= 1.96 * np.sqrt(seen * (1 - seen) / 40))
    assert answer(plan)["simulation"]["coverage"] == pytest.approx(exact, abs=0.025)
    assert {"rough_approximation", "simulation_disagrees"} <= codes(plan)
    done = command("run", saved(tmp_path, yaml.safe_dump(plan)), "-f", "json")
    assert (done.returncode, "DISAGREES" in done.stdout) == (1, True)
    assert "No: coverage" in text_of(document_of(plan).body)


def test_the_chance_of_a_narrow_interval_is_the_one_asked_for():
    plan = interval_sample("t_interval", design={"n": 12}, half_width=None, width_probability=0.8) | QUICK
    assert answer(plan)["simulation"]["share_within"] == pytest.approx(0.8, abs=0.03)


@pytest.mark.parametrize("key", ["wilson", "t_interval", "poisson_exact", "fisher_z_interval"])
def test_an_interval_for_a_finite_population_covers_that_populations_value(key):
    found = answer(interval_sample(key, design={"n": 150, "population_size": 250}) | QUICK)["simulation"]
    assert (found["agrees"], found["coverage"]) == (True, pytest.approx(0.95, abs=0.02))


@pytest.mark.parametrize(
    ("design", "keys", "assume"),
    [
        ({"type": "crossover"}, {}, {"within_sd": 4}),
        ({"type": "parallel", "allocation": "2:1"}, {}, {"sd": 3, "treatment_sd": 6}),
        ({"type": "parallel"}, {}, {"sd": 5, "baseline_correlation": 0.6}),
        ({"type": "parallel"}, {}, {"sd": 4, "design_effect": 1.8}),
        ({"type": "cluster", "cluster_size": 8}, {}, {"sd": 4, "icc": 0.1}),
        ({"type": "parallel"}, {"visits": [0, 1, 2], "analysis": "average"}, {"sd": 5, "correlation": 0.5}),
        ({"type": "stepped_wedge", "steps": 3, "cluster_size": 4}, {}, {"sd": 6, "icc": 0.05}),
    ],
)
def test_an_interval_of_means_is_confirmed_in_each_design(design, keys, assume):
    plan = interval_sample("t_interval", design=design, assume=assume, **keys) | {"verify": {"simulations": 600}}
    assert answer(plan)["simulation"]["agrees"]


@pytest.mark.parametrize(
    ("design", "keys", "assume"),
    [
        ({"type": "cluster", "cluster_size": 4, "clusters": 40}, {}, {"icc": 0.05}),
        ({"type": "cluster", "cluster_size": 4, "clusters": 80}, {}, {"design_effect": 5}),
        ({"type": "cluster", "cluster_size": 4, "clusters": 40, "baseline_period": True}, {}, {"icc": 0.05}),
        ({"type": "stepped_wedge", "steps": 3, "cluster_size": 4, "clusters": 30}, {}, {"icc": 0.05}),
        ({"type": "parallel", "n": 80}, {"visits": 3, "analysis": "average"}, {"correlation": 0.5}),
    ],
)
def test_the_interval_of_proportions_that_is_simulated_is_the_one_that_was_sized(design, keys, assume):
    # With events this rare, Newcombe's interval is much wider than Wald's.
    rare = {"control_proportion": 0.02, "treatment_proportion": 0.03} | assume
    plan = interval_sample("newcombe", design=design, assume=rare, **keys) | {"verify": {"simulations": 500}}
    found = answer(plan)
    assert found["simulation"]["half_width"] == pytest.approx(found["details"]["half_width"], rel=0.06)
    assert found["simulation"]["failed"] == 0


def test_a_wald_interval_in_few_clusters_is_as_wide_as_planned_and_covers_too_seldom():
    design = {"type": "cluster", "cluster_size": 40, "clusters": 10}
    assume = {"control_proportion": 0.4, "treatment_proportion": 0.5, "icc": 0.05}
    plan = interval_sample("wald_difference", design=design, assume=assume) | QUICK
    found = answer(plan)["simulation"]
    # The estimate over its standard error is Student's t on 8 degrees of freedom.
    assert (found["width_agrees"], found["coverage"]) == (True, pytest.approx(1 - 2 * stats.t.sf(1.96, 8), abs=0.02))
    assert "the planned interval, at the effective sizes" in " ".join(text_of(document_of(plan).body).split())


def drawn(plan):
    (found,) = evaluated(plan)._findings.answers
    simulator = simulator_of(found.prepared.calculator, found.planned)
    return simulator, simulator.draw(np.random.default_rng(1), 20, False)


@pytest.mark.parametrize("method", ["wilcoxon", "proportional_odds"])
def test_the_rank_test_is_scipys(method):
    simulator, (control, treated) = drawn(sample(method, design={"n": [12, 17]}))
    expected = stats.mannwhitneyu(treated, control, False, "greater", axis=1, method="asymptotic").pvalue
    assert simulator.p_above([control, treated], 0) == pytest.approx(expected)


def test_the_analysis_of_variance_is_scipys():
    simulator, arms = drawn(sample("one_way_anova", design={"n": [12, 20, 30]}))
    expected = stats.f_oneway(*arms, axis=1).pvalue <= 0.05
    assert 0 < expected.sum() < 20
    assert list(simulator.decide(arms, False)) == list(expected)


def test_the_trend_statistic_is_root_n_times_the_correlation_of_score_and_outcome():
    simulator, events = drawn(sample("cochran_armitage", design={"n": [10, 20, 15]}, scores=[0, 1, 5]))
    outcomes = np.concatenate([np.arange(n) < x for n, x in zip((10, 20, 15), events[0], strict=True)])
    expected = 45**0.5 * stats.pearsonr(np.repeat([0, 1, 5], (10, 20, 15)), 1.0 * outcomes).statistic
    assert simulator.statistic(events, 0, 1)[0][0] == pytest.approx(expected)


def test_the_correlation_from_sums_is_scipys():
    x, y = (values - values.mean() for values in np.random.default_rng(2).standard_normal((2, 15)))
    assert pearson(np.array([x @ x, x @ y, y @ y]), 0.6) == pytest.approx(
        stats.pearsonr(x, 0.6 * x + 0.8 * y).statistic
    )
