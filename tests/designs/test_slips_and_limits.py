"""Where these designs meet an author's habits, or the edge of their formulas."""

import numpy as np
import pytest
from scipy import optimize, stats

from planner.simulation.repeated import covariances
from planner.simulation.repeated.fitting import Panel, fitted
from planner.simulation.unequal_clusters import weighted_by_size
from tests.designs.support import BASELINE, CLUSTERS, CROSSOVER, WEDGE, counts, means, proportions, visits
from tests.report.reading import protocol
from tests.support import answer, codes, plan_of, refusal, results

BY_CV = means(difference=0.567, control_mean=4, between_cluster_cv=0.046)
THREE_STEPS = WEDGE | {"cluster_size": 15, "clusters": 9}


def wedge_power(icc, difference, clusters=9, periods=4, size=15):
    """The closed form of Hussey and Hughes (2007), for THREE_STEPS."""
    treated = np.repeat(np.triu(np.ones((3, periods)), 1), 3, axis=0)
    u, w, v, within = treated.sum(), (treated.sum(0) ** 2).sum(), (treated.sum(1) ** 2).sum(), (1 - icc) / size
    below = (clusters * u - w) * within + (u**2 + clusters * periods * u - periods * w - clusters * v) * icc
    shift, critical = difference / np.sqrt(clusters * within * (within + periods * icc) / below), stats.t.isf(0.025, 7)
    return stats.nct.sf(critical, 7, shift) + stats.nct.sf(critical, 7, -shift)


def solving_the_icc(difference, design=THREE_STEPS):
    return plan_of(design, means(difference=difference, icc="solve", cluster_autocorrelation=1))


@pytest.mark.parametrize("difference", [0.46, 0.482])
def test_a_solved_icc_stops_where_the_power_first_dips(difference):
    assert wedge_power(0.5, difference) > 0.8 > wedge_power(0.12, difference)
    first = optimize.brentq(lambda icc: wedge_power(icc, difference) - 0.8, 0, 0.12)
    assert answer(solving_the_icc(difference))["solved"]["icc"] == pytest.approx(first, rel=1e-4)


def test_not_every_icc_will_do_just_because_a_very_high_one_does():
    assert f"at 0 the power is {wedge_power(0, 0.375):.1%}" in refusal(solving_the_icc(0.375))
    assert "only a higher icc" in refusal(solving_the_icc(0.3, CROSSOVER | {"clusters": 10}))


def test_where_every_icc_will_do_the_worst_is_named():
    worst = optimize.minimize_scalar(wedge_power, args=(0.55,), bounds=(0, 0.5))
    text = refusal(solving_the_icc(0.55))
    assert "every possible value" in text and f"the power is {worst.fun:.1%}" in text


@pytest.mark.parametrize("has_covariate", [False, True])
def test_unequal_clusters_are_compared_at_the_stated_level(has_covariate):
    random, shape = np.random.default_rng(1), (20_000, 14)
    sizes = [random.gamma(4, 5, shape).round().clip(1) for _ in range(2)]
    arms = [
        random.normal(0, 0.2, shape) + random.standard_normal((1 + has_covariate, *shape)) / np.sqrt(own)
        for own in sizes
    ]
    t, df = weighted_by_size(arms, sizes, 0)
    assert (np.abs(t) > stats.t.isf(0.025, df)).mean() == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize("count", [2, 3])
def test_the_statistic_of_unequal_clusters_gives_back_the_weighted_difference(count):
    """An interval takes its estimate and standard error from the statistic at two boundaries."""
    random = np.random.default_rng(4)
    arms, sizes = random.standard_normal((count, 1, 3, 5)), random.integers(2, 60, (count, 3, 5))
    at_0, at_1 = (weighted_by_size(list(arms), list(sizes), boundary)[0] for boundary in (0, 1))
    control, treated, *_ = np.average(arms[:, 0], weights=sizes, axis=2)
    assert at_0 / (at_0 - at_1) == pytest.approx(treated - control)


def test_equal_clusters_weighted_by_size_are_students_test():
    arms = np.random.default_rng(2).standard_normal((2, 1, 5, 9))
    t, _ = weighted_by_size(list(arms), [np.full((5, 9), 20)] * 2, 0.3)
    assert t == pytest.approx(stats.ttest_ind(arms[1, 0] - 0.3, arms[0, 0], axis=1).statistic)


def test_a_fit_does_not_depend_on_the_runs_beside_it():
    random, lags = np.random.default_rng(3), np.abs(np.subtract.outer(range(4), range(4)))
    values = random.multivariate_normal(np.zeros(4), 0.6**lags + 0.5 * np.eye(4), (40, 30))
    known = np.eye(4) * random.uniform(0.4, 0.6, (40, 1, 1))

    def fit(runs):
        family = covariances.Decaying(known[runs], [], [0.5, 0.3])
        return fitted([Panel(values[runs], None, np.eye(4), (0, 1, 2, 3))], family, np.array([1, 0, 0, -1.0]))

    assert fit(slice(None)).variance == pytest.approx([fit([run]).variance[0] for run in range(40)], rel=0.01)


TIMED = {"outcome": "time_to_event", "test": "superiority"}
TIMED["assume"] = {"hazard_ratio": 0.7, "control_median": 30, "icc": 0.02}
FOLLOWED = {"type": "cluster", "accrual": 12, "follow_up": 24, "time_unit": "months"}
PERIODS = means(icc=0.05, cluster_autocorrelation=0.7)


@pytest.mark.parametrize(
    ("design", "hypothesis", "warns"),
    [
        *[
            (FOLLOWED | {"cluster_size": size}, TIMED | {"method": method}, size == 30)
            for method in ("schoenfeld", "log_rank", "lachin_foulkes")
            for size in (5, 30)
        ],
        (BASELINE | {"clusters": 28, "cluster_size_cv": 0.5}, PERIODS, True),
        (BASELINE | {"clusters": 28, "cluster_size_cv": 0.5}, PERIODS | {"baseline": "change"}, False),
        (BASELINE | {"clusters": 60, "cluster_size_cv": 0.5}, PERIODS, False),
        (CLUSTERS | {"clusters": 28, "cluster_size_cv": 1}, means(icc=0.05), True),
        (CLUSTERS | {"clusters": 28, "cluster_size_cv": 1}, means(design_effect=2), False),
        # At 1%, simulation gives 3.3 points less than the formula.
        (CLUSTERS | {"cluster_size": 10, "clusters": 24}, BY_CV | {"alpha": 0.01}, True),
        (CLUSTERS | {"cluster_size": 10, "clusters": 24}, BY_CV, False),
        # 4.0 points less, as the smaller arm sets the degrees of freedom.
        (
            CLUSTERS | {"cluster_size": 9, "clusters": [22, 11]},
            means(difference=0.7, control_mean=4, between_cluster_cv=0.097) | {"alpha": 0.01, "sides": 1},
            True,
        ),
    ],
)
def test_few_clusters_warn_where_simulation_falls_short(design, hypothesis, warns):
    assert ("rough_approximation" in codes(plan_of(design, hypothesis))) == warns


@pytest.mark.parametrize(
    "given",
    [
        {"cluster_size": 20, "n": [200, 400]},
        {"cluster_size": 20, "n": [219, 410]},
        {"clusters": [10, 20], "n": [200, 400]},
        {"clusters": 30, "n": [200, 400]},
        {"clusters": 30, "n": [200, 400], "cluster_size": 20},
    ],
)
def test_subjects_may_be_listed_by_arm(given):
    plan = plan_of({"type": "cluster"} | given, means(difference=0.3, icc=0.05))
    found, shift = results(plan), 0.3 / np.sqrt(1.95 * (1 / 200 + 1 / 400))
    assert (found["size"]["groups"], found["size"]["clusters"]) == ([200, 400], [10, 20])
    assert found["hypotheses"][0]["power"] == pytest.approx(stats.nct.sf(stats.t.isf(0.025, 28), 28, shift), abs=1e-4)
    assert "600 subjects" in protocol(plan)


def test_sequences_may_be_the_rows_of_a_matrix():
    design = {"type": "stepped_wedge", "cluster_size": 6}
    rows, signs = (
        results(plan_of(design | {"sequences": sequences}, PERIODS))["size"]
        for sequences in ([[0, 1, 1], [0, 0, 1], [0, ".", 0]], ["011", "001", "0.0"])
    )
    assert rows == signs


BY_RATIO = {"test": "non_inferiority", "better": "lower", "margin_ratio": 1.3}


@pytest.mark.parametrize(
    ("design", "hypothesis", "advice"),
    [
        (CLUSTERS | {"n": [200, 15]}, means(icc=0.1), "fewer than two clusters"),
        (CLUSTERS | {"n": [200, 200, 200]}, means(icc=0.1), "this design has 2 groups"),
        (CLUSTERS | {"n": [200, 400], "allocation": "1:2"}, means(icc=0.1), "contradict the allocation"),
        ({"type": "cluster", "n": [200, 400], "clusters": [10, 10]}, means(icc=0.1), "different mean cluster sizes"),
        ({"type": "cluster", "n": [200, 400], "clusters": [5, 5, 5]}, means(icc=0.1), "List the same arms"),
        (CLUSTERS | {"n": [80, 160], "matched": True}, proportions(between_cluster_cv=0.2), "same number of clusters"),
        (
            {"type": "cluster", "n": [80, 160], "clusters": 30, "matched": True},
            proportions(between_cluster_cv=0.2),
            "same number of clusters",
        ),
        (CLUSTERS, counts(dispersion=None, between_cluster_cv=0.2) | BY_RATIO, "give icc in place of"),
        (CLUSTERS, proportions(k=0.2), "`between_cluster_cv`"),
        (WEDGE, means(icc=0.1, cac=0.8), "`cluster_autocorrelation`"),
        (CROSSOVER, means(icc=0.1, between_period_icc=0.08), "over the `icc`"),
        ({"type": "stepped_wedge", "sequences": 5, "cluster_size": 6}, PERIODS, "`steps`"),
        ("parallel", means(correlation=0.5) | visits("MMRM"), "`last_visit`"),
        ("parallel", means(correlation=0.5, retention=[1, 0.9, 0.8]) | visits(), "Leave out the baseline"),
        ("single_arm", proportions(design_effect=1.5), "exact_binomial cannot be used with design_effect"),
    ],
)
def test_a_slip_is_told_its_remedy(design, hypothesis, advice):
    assert advice in refusal(plan_of(design, hypothesis))


@pytest.mark.parametrize(("retention", "warns"), [(0.15, True), (0.6, False)])
def test_a_retention_that_looks_like_a_dropout_warns(retention, warns):
    plan = plan_of("parallel", means(correlation=0.5, retention=retention) | visits())
    assert ("unusual_value" in codes(plan)) == warns


def test_the_text_names_the_scale_of_a_lognormal_correlation():
    logs = {"outcome": "lognormal", "test": "superiority", "assume": {"ratio": 0.8, "cv": 0.5, "correlation": 0.6}}
    assert "are those of the logs" in protocol(plan_of("parallel", logs | visits()))
    assert "logs" not in protocol(plan_of("parallel", means(correlation=0.6) | visits()))


def test_dunnett_is_sized_or_refused_when_almost_all_are_lost():
    def plan(retention):
        return plan_of({"type": "parallel", "arms": 3}, means(correlation=0.6, retention=retention) | visits())

    assert answer(plan(0.005))["power"] >= 0.8
    assert "limit" in refusal(plan(1e-30))
