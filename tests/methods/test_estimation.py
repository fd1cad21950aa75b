"""Precision, detection and the further tests: what theory says, and what is refused."""

import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import planner
from tests.methods.registry import INTERVALS
from tests.methods.samples import interval_sample, sample
from tests.support import answer, codes, plan_of, refusal, results

unit = st.integers(0, 1000).map(lambda k: k / 1000)
few = settings(max_examples=8)


def width(plan):
    return answer(plan)["details"]["half_width"]


@pytest.mark.parametrize("key", INTERVALS)
@few
@given(level=unit, target=unit, confidence=st.sampled_from([0.8, 0.95, 0.99]))
def test_the_size_is_the_smallest_that_is_narrow_enough(key, level, target, confidence):
    plan = interval_sample(key, level, target, confidence=confidence)
    found, wanted = results(plan), plan["hypotheses"][0]["half_width"]
    (h,), each = found["hypotheses"], found["size"]["groups"][0]
    assert [h["power"], h["alpha"], h["target_power"], found["joint_power"]] == [None] * 4
    smaller = interval_sample(key, level, target, {"n_per_group": each - 1}, confidence=confidence)
    assert h["details"]["half_width"] <= wanted < width(smaller)
    assert {"too_imprecise", "underpowered"} & codes(smaller) == {"too_imprecise"}


@pytest.mark.parametrize(("key", "method"), [("wilson", "wilson"), ("clopper_pearson", "exact")])
@few
@given(events=st.integers(0, 40), others=st.integers(2, 200))
def test_limits_at_a_whole_count_are_scipys(key, method, events, others):
    n = events + others
    details = answer(interval_sample(key, design={"n": n}, assume={"proportion": events / n}))["details"]
    limits = stats.binomtest(events, n).proportion_ci(method=method)
    assert (details["lower"], details["upper"]) == pytest.approx(limits, abs=1e-9)


@pytest.mark.parametrize("key", ["wilson", "clopper_pearson", "poisson_exact", "z_interval", "fisher_z_interval"])
def test_the_effective_size_joins_share_design_effect_and_population(key):
    plan = interval_sample(key, design={"n": 400, "population_size": 1601}, subgroup_share=0.6)
    plan["hypotheses"][0]["assume"]["design_effect"] = 1600 / 1201 * 2
    # 400 × 0.6 × (1600 / 1201) / D is 120.
    assert width(plan) == pytest.approx(width(interval_sample(key, design={"n": 120})), rel=1e-9)


def test_degrees_of_freedom_come_from_the_subgroup_alone():
    plan = interval_sample("t_interval", design={"n": 40, "population_size": 100}, subgroup_share=0.5)
    plan["hypotheses"][0]["assume"] = {"sd": 8, "design_effect": 2}
    assert width(plan) == pytest.approx(stats.t.isf(0.025, 19) * 8 / (20 * 99 / 60 / 2) ** 0.5)


@pytest.mark.parametrize("design", ["single_arm", "parallel"])
def test_a_centre_moves_the_limits_and_not_the_width(design):
    name = "mean" if design == "single_arm" else "difference"
    plain, moved = (
        answer(interval_sample("t_interval", design={"type": design}, assume={"sd": 4, **centre}))["details"]
        for centre in ({}, {name: 1e9})
    )
    assert (plain["lower"], plain["upper"], moved["half_width"]) == (None, None, plain["half_width"])
    assert moved["upper"] - 1e9 == pytest.approx(plain["half_width"], abs=1e-6)


def test_a_rate_is_pooled_by_time_at_risk():
    rows = [{"id": "a", "n": 20, "rate": 2}, {"id": "b", "n": 60, "rate": 3, "exposure": 2}]
    plan = interval_sample("poisson_exact", assume={"rate": {"from": "prior_studies"}}) | {"prior_studies": rows}
    assert answer(plan)["assumptions"]["rate"]["value"] == pytest.approx((40 + 360) / 140)


def test_the_rarest_event_that_will_be_seen():
    plan = sample("binomial_detection", design={"n": 300}, power=0.95, assume={"proportion": "solve"})
    assert answer(plan)["solved"]["proportion"] == pytest.approx(1 - 0.05 ** (1 / 300), rel=1e-6)


def test_neither_precision_nor_detection_shares_alpha():
    (tested,) = sample("t_test", assume={"effect_size": 0.4})["hypotheses"]
    others = [interval_sample("wilson")["hypotheses"][0], sample("binomial_detection")["hypotheses"][0]]
    hypotheses = [one | {"endpoint": f"y{place}"} for place, one in enumerate([tested, tested, *others])]
    found = results(plan_of({"type": "single_arm", "multiplicity": "bonferroni"}, *hypotheses))
    assert [h["alpha"] for h in found["hypotheses"]] == [0.025, 0.025, None, None]
    assert found["size"]["total"] == max(h["required"]["total"] for h in found["hypotheses"])


@few
@given(n=st.integers(2, 25), control=st.floats(0, 0.3), gain=st.floats(0.01, 0.5), sides=st.sampled_from([1, 2]))
def test_the_exact_mcnemar_power_is_the_sum_over_every_table(n, control, gain, sides):
    control = round(control, 3)
    treatment = min(control + gain, 1 - control)
    cells, expected = [control, treatment, max(1 - control - treatment, 0)], 0
    for first in range(n + 1):
        for second in range(n + 1 - first):
            smaller = min(first, second) if sides == 2 else first
            if stats.binom.cdf(smaller, first + second, 0.5) <= 0.05 / sides:
                expected += stats.multinomial.pmf([first, second, n - first - second], n, cells)
    assume = {"control_only": control, "treatment_only": treatment}
    found = answer(sample("mcnemar_exact", design={"n": n}, assume=assume, sides=sides))
    assert found["power"] == pytest.approx(expected, abs=1e-9)


def test_with_two_arms_the_tests_of_all_arms_are_the_usual_ones():
    two = {"arms": 2, "n": [30, 45]}
    anova = sample("one_way_anova", design=two, assume={"means": [1, 3], "sd": 4})
    assert answer(anova)["power"] == pytest.approx(
        answer(sample("t_test", design=two, assume={"difference": 2, "sd": 4}))["power"]
    )
    trend = sample("cochran_armitage", design=two, assume={"proportions": [0.2, 0.45]}, scores=[3, 10])
    pair = sample("chi_square", design=two, sides=1, assume={"control_proportion": 0.2, "treatment_proportion": 0.45})
    assert answer(trend)["power"] == pytest.approx(answer(pair)["power"])


@few
@given(effect=unit, spread=unit)
def test_turning_an_ordinal_scale_over_changes_nothing(effect, spread):
    plan = sample("proportional_odds", effect, spread, {"allocation": "2:1"})
    turned = copy.deepcopy(plan)
    assume = turned["hypotheses"][0]["assume"]
    assume |= {"control_proportions": assume["control_proportions"][::-1], "odds_ratio": 1 / assume["odds_ratio"]}
    assert answer(turned)["power"] == pytest.approx(answer(plan)["power"], abs=1e-12)


PAIRS = {"control_only": 0.1, "treatment_only": 0.3}
ROUGH = [
    ("wilcoxon", 100, {"probability_of_superiority": 0.7}, {"probability_of_superiority": 0.71}),
    ("score", 200, {"control_proportion": 0.4, "treatment_proportion": 0.5}, {"treatment_proportion": 0.51}),
    ("mcnemar", 100, PAIRS, {"control_only": 0.099}),
    ("arcsine", 100, {"control_proportion": 0.1, "treatment_proportion": 0.5}, {"control_proportion": 0.099}),
    ("cochran_armitage", 150, {"proportions": [0.1, 0.2, 0.5]}, {"proportions": [0.099, 0.2, 0.5]}),
    ("proportional_odds", 100, {"control_proportions": [0.85, 0.15], "odds_ratio": 4}, {"odds_ratio": 4.1}),
    (
        "proportional_odds",
        100,
        {"control_proportions": [0.85, 0.15], "odds_ratio": 2},
        {"control_proportions": [0.86, 0.14]},
    ),
    (
        "proportional_odds",
        [40, 60],
        {"control_proportions": [0.6, 0.4], "odds_ratio": 2},
        {"control_proportions": [0.61, 0.39]},
    ),
]


@pytest.mark.parametrize(("method", "n", "at_edge", "beyond"), ROUGH)
def test_a_rough_region_starts_where_the_manual_says(method, n, at_edge, beyond):
    warned = [
        "rough_approximation" in codes(sample(method, design={"n": n}, assume=assume))
        for assume in (at_edge, at_edge | beyond)
    ]
    assert warned == [False, True]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (interval_sample("wilson", sides=1), "The interval is two-sided"),
        (interval_sample("wilson", better="higher"), "tests nothing"),
        (interval_sample("wilson", design={"population_size": 50, "n": 50}), "the whole population"),
        (interval_sample("wilson", design={"population_size": 50}, half_width=1e-4), "no sample from 50"),
        (interval_sample("t_interval", half_width=1e-6), "limit of 10,000,000"),
        (interval_sample("t_interval", half_width="5%"), "absolute"),
        (interval_sample("z_interval", width_probability=0.8), "It is for a t_interval"),
        (interval_sample("newcombe", design={"arms": 3}), "between two `arms`"),
        (interval_sample("newcombe", interim={"looks": 2}), "hypotheses[0].interim: interim analyses stop a test"),
        (interval_sample("t_interval", design={"n": 20}, half_width=None, assume={"sd": "solve"}), "half_width to aim"),
        (interval_sample("wilson", margin_of_error="5%"), "Call it `half_width`"),
        (interval_sample("wilson", assume={"prevalence": 0.3}), "call it `proportion`"),
        (sample("t_test", half_width=1), "It is for `test: precision`"),
        (sample("exact_binomial", design={"population_size": 900}), "no hypothesis uses population_size"),
        (sample("one_way_anova", assume={"means": {"x": 1}, "sd": 1}), "not one of the `arms`"),
        (sample("mcnemar_exact", design={"n": 10**7}), "limit of 200,000 discordant pairs"),
        (sample("mcnemar_exact", assume={"control_only": 0.2, "treatment_only": 0.202}), "limit of 50,000"),
        (sample("cochran_armitage", better="lower"), "proportions rise"),
        (sample("mcnemar", assume={"control_only": 0.5, "treatment_only": 0.6}), "more than 1"),
        (
            sample("wilcoxon", method=None, visits=2, analysis="average", assume={"probability_of_superiority": 0.6}),
            "wilcoxon cannot be used with visits",
        ),
    ],
)
def test_a_refusal_gives_its_reason(plan, words):
    assert words in refusal(plan)


@pytest.mark.parametrize("design", ["single_arm", "paired", "crossover"])
def test_looks_are_refused_with_the_reason_where_the_design_has_none(design):
    with pytest.raises(planner.PlanError, match="interim: interim analyses are for two arms"):
        results(interval_sample("t_interval", design={"type": design, "interim": {"looks": 2}}))
