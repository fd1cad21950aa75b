"""A report on precision gives widths, and never a power."""

import copy
import json
import re

import pytest

from planner import PlanError
from planner.report.outline import text_of
from planner.report.views.amendment import amendment_text, amendment_view
from planner.workflow.amendment import amendment
from planner.workflow.drift import drift
from planner.workflow.lock import lock_of, lock_text
from tests.methods.registry import INTERVALS
from tests.methods.samples import interval_sample, sample
from tests.report.reading import document_of, text_in
from tests.support import answer, codes, evaluated, plan_of

WELCH = {"sd": 3, "treatment_sd": 5, "difference": 2}
IN_CLUSTERS = {"control_proportion": 0.3, "treatment_proportion": 0.4, "icc": 0.05}
PLANS = {key: interval_sample(key) for key in INTERVALS} | {
    "verified": interval_sample("wilson", design={"population_size": 900}) | {"verify": {"simulations": 200}},
    "no target": interval_sample("clopper_pearson", design={"n": 60}, half_width=None, assume={"proportion": 0}),
    "too wide": interval_sample("wilson", design={"n": 60}, sensitivity={"proportion": [0.1, 0.5]}),
    "multiplied": interval_sample("wilson", design={"dropout": 0.3, "dropout_rule": "multiply"}),
    "welch": interval_sample("t_interval", design={"type": "parallel"}, assume=WELCH),
    "slopes": interval_sample(
        "t_interval",
        design={"type": "parallel"},
        visits=[0, 1, 2],
        analysis="slope",
        assume={"residual_sd": 3, "slope_sd": 2, "intercept_sd": 2, "retention": 0.8},
    ),
    "periods": interval_sample(
        "newcombe", design={"type": "cluster_crossover", "cluster_size": 30}, assume=IN_CLUSTERS
    ),
    "solved": interval_sample("t_interval", design={"n": 30}, width_probability=0.8, assume={"sd": "solve"}),
    "clusters": interval_sample(
        "t_interval",
        design={"type": "cluster", "clusters": 16, "cluster_size": "solve"},
        subgroup_share=0.5,
        assume={"sd": 3, "icc": 0.02},
    ),
}


def protocol(plan):
    return " ".join(text_of(document_of(plan).body.find("blockquote")).split())


@pytest.mark.parametrize("name", PLANS)
def test_it_never_speaks_of_power_and_plots_the_width(name):
    document = document_of(PLANS[name])
    text = text_in(document, "html")
    assert re.findall(r".{0,30}(?:[Pp]ower|[Aa]lpha|[Tt]ype I|\bNone\b(?! stated)|\bnan\b| \.).{0,20}", text) == []
    assert "the study sees may be wider" in text
    chart = next(chart for chart in document.charts.values() if getattr(chart, "y_label", "").startswith("Half-width"))
    (line,), (point,) = chart.lines, chart.points
    scale = 100 if PLANS[name]["hypotheses"][0]["outcome"] == "binary" else 1
    assert list(line.y) == sorted(line.y, reverse=True)
    assert point.y == line.y[line.x.index(point.x)] == scale * answer(PLANS[name])["details"]["half_width"]


def test_the_protocol_text_gives_the_interval():
    # R's prop.test(18, 60, correct = FALSE): 0.1990 to 0.4251.
    text = protocol(interval_sample("wilson", design={"n": 60}, half_width=0.05, assume={"proportion": 0.3}))
    assert "With 60 subjects, its half-width at the assumed values is 11.3 percentage points (from 20% to 43%)" in text
    assert "above the target of 5 percentage points, which would need 320 subjects" in text


def test_a_table_of_many_endpoints_has_their_half_widths():
    (one,) = interval_sample("wald_proportion", half_width=None)["hypotheses"]
    many = [one | {"endpoint": f"y{place}", "assume": {"proportion": place / 10}} for place in range(1, 6)]
    text = text_in(document_of(plan_of({"type": "single_arm", "n": 100}, *many)), "html")
    # 1.959964 × √(0.2 × 0.8 / 100) = 0.0784.
    assert ("y2 20% ±7.84%" in text, "ower" in text.replace("Lower", "").replace("lower", "")) == (True, False)


def test_a_slopes_half_width_is_per_time_and_few_clusters_warn():
    assert "at most 1.5 per unit of time" in protocol(PLANS["slopes"])
    assert "rough_approximation" in codes(PLANS["periods"])
    assert "rough_approximation" not in codes(PLANS["newcombe"])


def test_a_half_width_is_never_rounded_onto_its_target():
    # 1.959964 × 0.5 / √384 = 0.0500094.
    text = protocol(interval_sample("wald_proportion", design={"n": 384}, half_width=0.05, assume={"proportion": 0.5}))
    assert "is 5.001 percentage points" in text


def test_a_tolerance_is_where_the_target_is_just_met():
    plan = interval_sample("z_interval", design={"n": 100}, half_width=2, assume={"sd": 8})
    # 2 × √100 / 1.959964 = 10.204, and with 2.2 it is 11.225.
    assert "SD 8 10.2 or lower 11.2 or lower" in text_in(document_of(plan), "html")


def test_one_group_has_a_control_only_if_something_is_compared():
    (compared,), (estimated,) = sample("score")["hypotheses"], interval_sample("wilson")["hypotheses"]
    alone, mixed = (
        text_in(document_of(plan_of("single_arm", estimated, *others)), "html")
        for others in ([], [compared | {"endpoint": "cure"}])
    )
    assert ("there is no control" in alone, "historical" in alone) == (True, False)
    assert ("there is no control" in mixed, "Power or half-width" in mixed) == (False, True)
    assert "primary hypotheses must be confirmed" not in mixed


def test_with_a_margin_the_historical_value_is_not_called_the_null():
    assert "30% under the null hypothesis" in protocol(sample("score"))
    assert "30% historically" in protocol(sample("score", test="non_inferiority", better="higher", margin=0.05))


def test_a_rank_test_states_the_difference_that_was_assumed():
    text = protocol(sample("wilcoxon", assume={"difference": 2, "sd": 5}))
    # Φ(0.4 / √2) = 0.61135.
    assert "a difference in means of 2," in text
    assert "exceeds a control value is then 0.6114" in text


def test_a_notebook_shows_the_half_width():
    evaluation = evaluated(PLANS["too wide"])
    assert ("Half-width" in evaluation._repr_html_(), "Power" in evaluation._repr_html_()) == (True, False)
    assert evaluation.to_frame().loc[0, "half_width"] == answer(PLANS["too wide"])["details"]["half_width"]


def test_locks_and_diffs_follow_the_meaning():
    plan = plan_of(
        {"type": "parallel", "arms": ["a", "b"], "n": 120},
        interval_sample("newcombe")["hypotheses"][0],
        sample("cochran_armitage", endpoint="trend", assume={"proportions": [0.2, 0.5]})["hypotheses"][0],
    )
    respelt, changed = copy.deepcopy(plan), copy.deepcopy(plan)
    respelt["hypotheses"][0]["confidence"] = "95%"
    respelt["hypotheses"][1] |= {"scores": [0, 1], "assume": {"proportions": {"b": "50%", "a": "20%"}}}
    changed["hypotheses"][0]["confidence"] = "90%"
    before, same, after = (evaluated(one)._findings for one in (plan, respelt, changed))
    pinned = json.loads(lock_text(lock_of(before)))
    assert drift(pinned, same).broken == []
    assert "half_width" in str(drift(pinned, after).broken)
    listed = amendment_text(amendment_view(amendment(same.plan, after.plan), "old", "new"))
    assert (listed.count("alone:"), "same size, half-width" in listed) == (1, True)


def test_a_diagnostic_study_shows_how_far_the_prevalence_can_fall():
    plan = interval_sample(
        "wald_proportion", endpoint="sensitivity", half_width=0.05, subgroup_share=0.2, assume={"proportion": 0.9}
    )
    text = text_in(document_of(plan), "html")
    # Buderer's formula: 1.959964² × 0.9 × 0.1 / 0.05² = 138.29 with the disease, over the prevalence.
    assert "The sensitivity is expected to be 90%" in text
    assert "Share in the subgroup 16% Share in the subgroup 20% Share in the subgroup 24%" in text
    assert re.search(r"90% 865 \S+ 692 \S+ 577 ", text)
    # For a half-width of 5.5%, 114.29 of the 692.
    assert "Share in the subgroup 20% 16.6% or higher" in text
    assert "rounded down" not in text
    plan["design"]["n"] = 20_000
    assert "Share in the subgroup 20% 0.572% or higher" in text_in(document_of(plan), "html")


def test_a_grid_may_vary_the_share_and_its_lock_holds_in_any_spelling():
    def planned(grid, share=0.2):
        keys = {"half_width": 0.05, "subgroup_share": share, "sensitivity": grid}
        return interval_sample("wald_proportion", assume={"proportion": 0.9}, **keys)

    cells = answer(plan := planned({"subgroup_share": [0.1, 1]}))["sensitivity"]
    # As above, and 1.959964 × √(0.09 / 69.2).
    assert [cell["total"] for cell in cells] == [1383, 139]
    assert cells[0]["half_width"] == pytest.approx(0.070683, abs=1e-6)
    pinned = json.loads(lock_text(lock_of(evaluated(plan)._findings)))
    assert drift(pinned, evaluated(planned({"Subgroup share": ["100%", "10%"]}))._findings).broken == []
    with pytest.raises(PlanError, match="has no subgroup_share"):
        evaluated(planned({"subgroup_share": [0.1]}, None))
    with pytest.raises(PlanError, match="Did you mean 10%"):
        evaluated(planned({"subgroup_share": [10]}))


def test_a_rates_interval_keeps_its_unit():
    keys = {"endpoint": "bleeding rate", "unit": "per patient-year", "half_width": 0.02}
    text = protocol(interval_sample("poisson_exact", assume={"rate": 0.12}, **keys))
    assert "The bleeding rate is expected to be 0.12 per patient-year" in text
    assert "at most 0.02 per patient-year" in text


def test_each_correlation_is_tested_against_its_own_null_value():
    one, other = (
        sample("fisher_z", endpoint=name, assume={"correlation": 0.7, "null_correlation": null})["hypotheses"][0]
        for name, null in (("a", 0.3), ("b", 0.45))
    )
    text = text_in(document_of(plan_of("single_arm", one, other)), "html")
    assert sorted(re.findall(r"null hypothesis is that the correlation is ([\d.]+)\.", text)) == ["0.3", "0.45"]


@pytest.mark.parametrize(
    ("method", "scale", "effect"),
    [
        # With 100 in each arm, the standard errors are √(2 / 1200) and √(2 / 100).
        ("wilcoxon", "probability of superiority", lambda z: 0.5 + z * 0.0408248),
        ("arcsine", "Cohen's h", lambda z: z * 0.1414214),
    ],
)
def test_stopping_boundaries_are_named_for_the_scale_that_they_are_on(method, scale, effect):
    plan = sample(method, design={"n": 200, "interim": {"looks": 2}})
    details, document = answer(plan)["details"], document_of(plan)
    assert details["effect_boundaries"][-1] == pytest.approx(effect(details["boundaries"][-1]), abs=1e-5)
    assert f"{scale} (approximately)" in text_in(document, "html")
    assert f"y_label={scale!r}".lower() in repr(document.charts).lower()
    family = sample(method, design={"interim": {"looks": 2}}) | {"testing": {"procedure": "holm"}}
    if method == "wilcoxon":
        family["hypotheses"][0]["assume"] = {"effect_size": 0.5}
    family["hypotheses"].append(family["hypotheses"][0] | {"endpoint": "other"})
    assert f"{scale} power by then".lower() in text_in(document_of(family), "html").lower()


@pytest.mark.parametrize(
    ("plan", "hint"),
    [
        (interval_sample("wilson", assume={"sensitivity": 0.9}), "with the value as `proportion`"),
        (plan_of("parallel", sample("t_test")["hypotheses"][0] | {"method": "Mann-Whitney U"}), "mean 'wilcoxon'"),
        (sample("proportional_odds", assume={"treatment_proportions": [0.2, 0.8]}), "give the `odds_ratio`"),
    ],
)
def test_an_authors_own_word_leads_to_ours(plan, hint):
    with pytest.raises(PlanError, match=hint):
        evaluated(plan)


def test_detection_in_a_subgroup_says_that_it_rounds_down():
    plan = sample("binomial_detection", design={"n": 539}, subgroup_share=0.3, assume={"proportion": 0.01})
    assert answer(plan)["power"] == pytest.approx(1 - 0.99**161)
    assert "taken as 161, rounding down" in protocol(plan)
