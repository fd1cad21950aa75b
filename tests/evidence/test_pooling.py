import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.plan.layouts import CROSSOVERS, spread
from tests.support import answer, codes, equivalence, plan_of, refusal

FROM_ALL = {"from": "prior_studies"}


def bioequivalence(*rows, design="crossover", **cv):
    rows = [{"id": f"s{index}", **row} for index, row in enumerate(rows)]
    return plan_of(design, equivalence(cv={**FROM_ALL, **cv}), prior_studies=rows)


def pooled_cv(*rows, **keys):
    return answer(bioequivalence(*rows, **keys))["assumptions"]["cv"]


rows = st.fixed_dictionaries(
    {"design": st.sampled_from(list(CROSSOVERS)), "n": st.integers(8, 99), "cv": st.floats(0.05, 1)}
)


@given(st.lists(rows, min_size=1, max_size=5))
def test_a_pooled_cv_lies_among_the_studies_in_any_order(studies):
    found = pooled_cv(*studies, use="upper_limit")
    assert min(row["cv"] for row in studies) - 1e-12 <= found["estimate"] <= max(row["cv"] for row in studies) + 1e-12
    assert found["value"] == found["upper_limit"] > found["estimate"]
    assert pooled_cv(*reversed(studies))["value"] == pytest.approx(found["estimate"], rel=1e-12)


@given(st.integers(0, 500), st.lists(st.integers(1, 5), min_size=1, max_size=6))
def test_a_total_is_spread_as_near_to_the_allocation_as_it_can_be(total, block):
    groups = spread(total, block)
    assert sum(groups) == total
    assert all(abs(group - total * part / sum(block)) < 1 for group, part in zip(groups, block, strict=True))


def test_df_wins_over_n_row_by_row():
    assert pooled_cv({"design": "2x2", "n": 24, "df": 5, "cv": 0.2}, {"design": "2x2", "n": 12, "cv": 0.3})["df"] == 15


def test_a_design_is_assumed_only_when_it_is_needed():
    assert codes(bioequivalence({"n": 24, "cv": 0.3})) == {"assumed_design"}
    assert codes(bioequivalence({"df": 22, "cv": 0.3})) == set()


def test_within_and_total_variability_stay_apart():
    within, total = {"design": "2x2", "n": 24, "cv": 0.3}, {"control_n": 12, "treatment_n": 12, "cv": 0.4}
    assert "cannot be pooled" in refusal(bioequivalence(within, total))
    assert "within-subject" in refusal(bioequivalence(within, design="parallel"))
    assert codes(bioequivalence(total)) == {"conservative_variability"}


def test_an_sd_of_differences_is_root_two_times_the_within_subject_sd():
    hypothesis = {"outcome": "continuous", "test": "equivalence", "limits": [-2, 2]}
    hypothesis["assume"] = {"difference": 0, "within_sd": FROM_ALL}
    plan = plan_of("paired", hypothesis, prior_studies=[{"id": "a", "design": "paired", "n": 9, "difference_sd": 2}])
    assert answer(plan)["assumptions"]["within_sd"]["value"] == pytest.approx(math.sqrt(2))


def test_ratios_pool_by_inverse_variance_as_in_statsmodels():
    from statsmodels.stats.meta_analysis import combine_effects

    studies = [{"id": "a", "n": 12, "cv": 0.3, "ratio": 0.9}, {"id": "b", "n": 40, "cv": 0.2, "ratio": 1.05}]
    plan = plan_of("crossover", equivalence(ratio=FROM_ALL), prior_studies=[{"design": "2x2", **s} for s in studies])
    import numpy as np

    variances = np.array([2 * math.log1p(s["cv"] ** 2) / s["n"] for s in studies])
    expected = combine_effects(np.log([s["ratio"] for s in studies]), variances)
    found = answer(plan)["assumptions"]["ratio"]
    assert (math.log(found["value"]), found["standard_error"]) == pytest.approx(
        (expected.mean_effect_fe, expected.sd_eff_w_fe)
    )


@pytest.mark.parametrize(
    ("row", "keys", "expected"),
    [
        ({"cv": 0.3}, {"use": "upper_limit"}, "Add n or df"),
        ({"n": 12, "cv": 0.3, "mse": 0.1}, {}, "Keep one"),
        ({"n": 12, "ci_lower": 1.1, "ci_upper": 0.9}, {}, "below ci_upper"),
        ({"n": 12, "ci_lower": 0.9}, {}, "both ci_lower and ci_upper"),
        ({"n": [6, 6, 6], "design": "2x2", "cv": 0.3}, {}, "2 groups"),
        ({"n": 30, "control_n": 10, "treatment_n": 10, "cv": 0.3}, {}, "add up to 20"),
        ({"n": 12, "cv": 0.3, "endpoint": "responce"}, {}, "Did you mean 'responce'"),
        ({"n": 12, "cv": 0.3}, {"value": 0.2}, "exclude each other"),
    ],
)
def test_evidence_that_cannot_be_used(row, keys, expected):
    assert expected in refusal(bioequivalence(row, **keys))
