import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from planner.methods.proportions.simon import Designs
from planner.methods.stopping_rules import efficacy
from planner.numerics import lattice
from planner.numerics.critical_values import dunnett_critical
from planner.plan.designs.interim import Interim
from tests.methods.registry import METHODS
from tests.methods.samples import sample
from tests.support import answer, codes, refusal, results

INTERIM = {"interim": {"looks": [0.5, 1], "spending": "pocock"}}
CLUSTER = {"type": "cluster", "cluster_size": 12.5, "cluster_size_cv": 0.4}


def by_exhaustion(p0, p1, alpha, power, most):
    """Every design with at most `most` subjects that keeps both error rates, as (expected size, total)."""
    for n in range(2, most + 1):
        for n1 in range(1, n):
            x, r = np.arange(n1 + 1)[:, None], np.arange(n)
            level, reach = (
                np.cumsum((stats.binom.pmf(x, n1, p) * stats.binom.sf(r - x, n - n1, p))[::-1], 0)[::-1][1:]
                for p in (p0, p1)
            )
            for r1 in np.flatnonzero(((level <= alpha) & (reach >= power) & (r >= x[:-1])).any(axis=1)):
                yield n1 + stats.binom.sf(r1, n1, p0) * (n - n1), n


@settings(max_examples=5)
@given(st.integers(2, 60), st.integers(28, 39), st.sampled_from([0.05, 0.1]))
def test_simons_designs_against_trying_every_design(null, gain, alpha):
    p0, p1 = null / 100, (null + gain) / 100
    designs, every = Designs(p0, p1, alpha, 0.8), list(by_exhaustion(p0, p1, alpha, 0.8, 42))
    optimal, minimax = designs.optimal(2), designs.minimax(2)
    assert (optimal.expected_size(p0), optimal.total) == pytest.approx(min(every))
    assert (minimax.total, minimax.expected_size(p0)) == pytest.approx(min(design[::-1] for design in every))


def test_simon_counts_the_non_events_when_lower_is_better():
    # Simon (1989), table 1: 3/13 and 12/43 for 20% against 40%.
    details = answer(sample("simon_optimal", assume={"control_proportion": 0.8, "treatment_proportion": 0.6}))[
        "details"
    ]
    assert [details[key] for key in ("stage1_stop_at_most", "stage1_n", "fail_at_most")] == [3, 13, 12]
    assert (round(details["expected_size_null"], 1), round(details["early_stop_null"], 2)) == (20.6, 0.75)


@given(st.integers(2, 200), st.floats(0.02, 0.98), st.floats(0.02, 0.98))
def test_the_two_sided_binomial_test_against_scipy(n, p0, p1):
    x = np.arange(n + 1)
    rejected = (stats.binom.sf(x - 1, n, p0) <= 0.025) | (stats.binom.cdf(x, n, p0) <= 0.025)
    plan = sample(
        "exact_binomial", design={"n": n}, assume={"control_proportion": p0, "treatment_proportion": round(p1, 1)}
    )
    assert answer(plan)["power"] == pytest.approx(stats.binom.pmf(x, n, round(p1, 1))[rejected].sum(), abs=1e-9)


@given(st.floats(0.02, 0.98), st.floats(0.02, 0.98), st.floats(0.01, 0.45))
def test_restricted_proportions_against_maximising_the_likelihood(p0, p1, margin):
    assume = {"control_proportion": p0, "treatment_proportion": p1}
    ((q0, q1),) = answer(sample("farrington_manning", design={"n": [30, 70]}, margin=margin, assume=assume))["details"][
        "null_proportions"
    ]

    def loss(q):
        return -30 * (p0 * np.log(q) + (1 - p0) * np.log(1 - q)) - 70 * (
            p1 * np.log(q - margin) + (1 - p1) * np.log(1 - q + margin)
        )

    best = optimize.minimize_scalar(loss, bounds=(margin, 1), method="bounded", options={"xatol": 1e-9}).x
    assert (q0, q1) == pytest.approx((best, best - margin), abs=1e-6)


@pytest.mark.parametrize(("groups", "sides"), [((40, 10, 20, 20), 1), ((3, 30, 30), 2)])
def test_dunnetts_value_for_unequal_arms_against_scipys_multivariate_t(groups, sides):
    critical, weights = (
        dunnett_critical(groups, 0.05, sides, sum(groups) - len(groups)),
        np.sqrt([n / (n + groups[0]) for n in groups[1:]]),
    )
    shape = np.outer(weights, weights) + np.diag(1 - weights**2)
    upper = np.full(len(weights), critical)
    inside = stats.multivariate_t(shape=shape, df=sum(groups) - len(groups), seed=1).cdf(
        upper, lower_limit=-upper if sides == 2 else None, maxpts=200_000
    )
    assert inside == pytest.approx(0.95, abs=1e-4)


@pytest.mark.parametrize("looks", [(0.05, 0.1, 1), (0.5, 0.99, 1)])
@pytest.mark.parametrize("kind", ["obrien_fleming", "pocock"])
def test_awkward_looks_spend_all_the_alpha_by_scipys_multivariate_normal(looks, kind):
    boundaries = efficacy(Interim.model_construct(looks=looks, spending=kind), 0.025)
    covariance = np.sqrt(np.minimum.outer(looks, looks) / np.maximum.outer(looks, looks))
    assert stats.multivariate_normal(cov=covariance, seed=1, abseps=1e-7).cdf(boundaries) == pytest.approx(
        0.975, abs=3e-6
    )


@pytest.mark.parametrize(
    "method", ["t_test", "welch", "z_test", "chi_square", "farrington_manning", "negative_binomial", "freedman"]
)
def test_interim_analyses_inflate_the_methods_own_size(method):
    fixed, found = results(sample(method))["size"], results(sample(method, design=INTERIM))
    details = found["hypotheses"][0]["details"]
    key, block = ("events", 1) if fixed["events"] else ("total", 2)
    assert block * math.ceil(details["fixed_size"] / block) == fixed[key]
    assert block * math.ceil(details["fixed_size"] * details["inflation"] / block) == found["size"][key]


def test_looks_on_every_scale_against_rpact():
    # rpact 3.3.4: getSampleSizeSurvival with getDesignGroupSequential(typeOfDesign = "asP", kMax = 2).
    design = INTERIM | {"accrual": 24, "follow_up": 12}
    details = answer(
        sample("schoenfeld", design=design, alpha=0.025, sides=1, assume={"hazard_ratio": 0.7, "control_median": 12})
    )["details"]
    assert details["effect_boundaries"] == pytest.approx([0.6931229, 0.7676104], abs=1e-3)
    assert details["expected_size"] == pytest.approx(210.9819, rel=5e-3)
    assert details["look_times"] == pytest.approx([21.26829, 36], abs=0.2)


@pytest.mark.parametrize("method", ["z_test", "wald", "negative_binomial"])
def test_a_cluster_trial_is_one_of_fewer_independent_subjects(method):
    plan = sample(method, design={"type": "cluster", "cluster_size": 11, "clusters": 20})
    plan["hypotheses"][0]["assume"]["icc"] = 0.12
    assert answer(plan)["power"] == pytest.approx(answer(sample(method, design={"n": 100}))["power"])


def test_dropout_enlarges_the_clusters_and_few_clusters_warn():
    plan = sample(
        "t_test", design=CLUSTER | {"clusters": [5, 6], "dropout": 0.2}, assume={"effect_size": 2, "icc": 0.1}
    )
    assert (results(plan)["size"]["groups"], results(plan)["size"]["enrolled_groups"]) == ([63, 75], [80, 96])
    assert codes(plan) == {"few_clusters"}


def test_the_lattice_has_the_moments_of_independent_chi_squares():
    points = np.array([lattice.chi2_points(axis, df, lattice.POINTS) for axis, df in enumerate((1, 2, 10, 100, 5000))])
    assert points.mean(axis=1) == pytest.approx([1, 2, 10, 100, 5000], rel=2e-3)
    assert np.corrcoef(points) == pytest.approx(np.eye(5), abs=0.004)


def test_the_adjusted_alpha_against_powertost():
    # PowerTOST 1.5-7: scABEL.ad(CV = 0.3, design = "2x2x4", n = 34) gives 0.02857.
    plan = sample("abel", design={"layout": "2x2x4", "n": 34}, assume={"ratio": 0.9, "cv": 0.3})
    assert answer(plan)["details"]["adjusted_alpha"] == pytest.approx(0.02857, abs=4e-4)


def test_an_unbalanced_partial_replicate_against_powertosts_subject_simulation():
    # PowerTOST 1.5-7: power.scABEL.sdsims(CV = c(0.5, 0.3), n = c(20, 6, 10), theta0 = 0.95, nsims = 1e6).
    plan = sample("abel", design={"n": [20, 6, 10]}, assume={"ratio": 0.95, "cv": 0.3, "treatment_cv": 0.5})
    assert answer(plan)["power"] == pytest.approx(0.664197, abs=0.002)


def test_losses_counted_twice():
    design = {"accrual": 12, "follow_up": 12, "dropout": 0.1}
    assert codes(
        sample("schoenfeld", design=design, assume={"hazard_ratio": 0.7, "control_median": 9, "annual_loss": 0.1})
    ) == {"losses_counted_twice"}


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (sample("fisher_exact", design=INTERIM), "can be chi_square, chi_square_corrected, wald or arcsine"),
        (sample("t_test", design={"interim": {"looks": [0.5]}}), "end with the final analysis"),
        (sample("t_test", design={"interim": {"looks": 2, "gamma": 1}}), "gamma = 1: this goes with"),
        (sample("t_test", design=CLUSTER), "icc or design_effect is needed"),
        (sample("schoenfeld", assume={"hazard_ratio": 0.7, "control_median": 9}), "accrual and follow_up"),
        (sample("schoenfeld", design={"accrual": 3}), "no hypothesis uses accrual"),
        (sample("simon_optimal", sides=2), "one-sided"),
        (
            sample("simon_minimax", assume={"control_proportion": 0.5, "treatment_proportion": 0.51}),
            "Use exact_binomial",
        ),
        (sample("abel", limits=[0.8, 1.25]), "cannot use limits"),
        (sample("ntid", design={"layout": "2x3x3"}), "2x2x3 or 2x2x4"),
        (sample("ntid", assume={"ratio": 0.9, "cv": 0.05}), "not inside the limits"),
    ],
)
def test_what_no_method_covers(plan, expected):
    assert expected in refusal(plan)


def test_the_highest_type_1_error_against_powertost():
    # PowerTOST 1.5-7: power.scABEL(CV = 0.3, n = 39, theta0 = 1.25, nsims = 1e6).
    assert answer(sample("abel", design={"n": 39}))["details"]["type_1_error_at_switch"] == pytest.approx(
        0.07093, abs=0.0015
    )


def test_a_minimum_past_a_methods_limit_is_refused_without_trying_every_size(monkeypatch):
    tried, power = [], METHODS["simon_optimal"].power
    monkeypatch.setattr(METHODS["simon_optimal"], "power", lambda self, size: tried.append(size) or power(self, size))
    assert "Use exact_binomial" in refusal(sample("simon_optimal", design={"minimum_n": 2000}))
    assert [information.counts for information in tried] == [(2000,)]


@settings(max_examples=15)
@given(st.sampled_from(["abel", "rsabe", "ntid"]), st.floats(0.2, 0.5), st.floats(0.96, 1.04), st.floats(0.6, 0.95))
def test_a_size_found_by_rough_averages_is_the_first_by_full_ones(method, cv, ratio, power):
    def at(**design):
        keys = {"design": {"layout": "2x2x4", **design}, "assume": {"ratio": ratio, "cv": cv}, "power": round(power, 3)}
        return answer(sample(method, **keys))

    total = at()["required"]["total"]
    assert at(n=total)["power"] >= round(power, 3) > at(n=total - 2)["power"]
