"""CVs and SDs from prior studies, pooled by degrees of freedom."""

import math
from collections.abc import Sequence

from planner.evidence.records import Contribution, Pooled, Spread, cv_of, log_variance
from planner.evidence.studies import Study
from planner.numerics.chi_square import lower_chi2_quantile
from planner.numerics.distributions import chi2_quantile, t_critical
from planner.plan.layouts import Layout
from planner.plan.prior_studies import PriorStudy
from planner.plan.problems import Notice, gathered, listed, refusal

# For each name, the columns that give it, and those that can stand in when no row has one of these.
_COLUMNS = {
    "cv": (("cv", "mse", "interval"), ()),
    "treatment_cv": (("treatment_cv",), ()),
    "sd": (("sd",), ("within_sd", "difference_sd")),
    "residual_variance": (("residual_variance",), ()),
    "treatment_sd": (("treatment_sd",), ()),
    "within_sd": (("within_sd", "difference_sd"), ("sd",)),
    "difference_sd": (("difference_sd", "within_sd"), ("sd",)),
}
_TOTAL_COLUMNS = ("sd", "treatment_sd")
_WITHIN_COLUMNS = ("within_sd", "difference_sd")


def basis_of(row: PriorStudy, name: str, stand_ins: bool = True) -> str | None:
    """The column from which this row gives the variability `name`."""
    own, others = _COLUMNS[name]
    for column in own + others if stand_ins else own:
        if (row.ci_lower and row.ci_upper) if column == "interval" else row.estimate(column):
            return column
    return None


def variance_of(name: str, value: float) -> float:
    """The σ² of the analysis: of the logs for a CV, and within subjects for an SD of differences."""
    if name.endswith("cv"):
        return log_variance(value)
    if name == "residual_variance":
        return value
    return value * value / (2 if name == "difference_sd" else 1)


def value_of(name: str, variance: float) -> float:
    if name == "residual_variance":
        return variance
    return cv_of(variance) if name.endswith("cv") else math.sqrt(variance * (2 if name == "difference_sd" else 1))


def confidence_limit(name: str, value: float, df: float, confidence: float) -> float:
    """The value that the true variability lies below, with this confidence."""
    quantile = (
        lower_chi2_quantile(1 - confidence, df) if confidence >= 0.5 else float(chi2_quantile(1 - confidence, df))
    )
    return value_of(name, variance_of(name, value) * df / quantile)


def layout_of(study: Study, basis: str, notices: list[Notice]) -> Layout:
    return study.layout("parallel" if basis in (*_TOTAL_COLUMNS, "residual_variance") else "2x2", notices)


def row_variance(study: Study, basis: str, robust: bool, notices: list[Notice]) -> float:
    row = study.row
    if basis in _TOTAL_COLUMNS and study.stated_layout and study.stated_layout.within_subjects:
        raise study.refusal(
            "an sd is ambiguous in a paired or crossover study. Give within_sd or difference_sd.", basis
        )
    if basis != "interval":
        value = getattr(row, basis)
        return float(value) if basis == "mse" else variance_of(basis, value)
    layout = layout_of(study, basis, notices)
    factor = layout.variance_factor(study.groups(layout))
    return (
        interval_half_width(row) / float(t_critical((1 - row.ci_level) / 2, study.df(layout, robust)))
    ) ** 2 / factor


def interval_half_width(row: PriorStudy) -> float:
    assert row.ci_lower and row.ci_upper
    return math.log(row.ci_upper / row.ci_lower) / 2


def _contribution(study: Study, name: str, robust: bool, notices: list[Notice]) -> tuple[Contribution, Spread | None]:
    basis = basis_of(study.row, name)
    assert basis
    variance = row_variance(study, basis, robust, notices)
    if not variance > 0:
        raise study.refusal("this must be below ci_upper.", "ci_lower")
    layout, df = study.stated_layout, study.row.df
    if basis == "interval" or (df is None and study.total is not None):
        layout = layout_of(study, basis, notices)
        df = study.df(layout, robust)
    spread: Spread | None = "total" if basis in _TOTAL_COLUMNS else "within" if basis in _WITHIN_COLUMNS else None
    if layout:
        spread = "within" if layout.within_subjects else "total"
    value = getattr(study.row, name) or value_of(name, variance)
    design = layout.name if layout else None
    return Contribution(study.name, study.index, value, df or 1, basis, design, study.total, df), spread


def pool_variability(
    studies: Sequence[Study], name: str, *, robust: bool, confidence: float, needs_df: bool, notices: list[Notice]
) -> Pooled:
    parts = gathered(lambda study: _contribution(study, name, robust, notices), studies)
    contributions = tuple(part for part, _ in parts)
    if needs_df or len(parts) > 1:
        gathered(
            lambda study: study.df(layout_of(study, name, []), robust),
            [study for study, part in zip(studies, contributions, strict=True) if part.df is None],
        )
    within, total = ([part.study for part, spread in parts if spread == kind] for kind in ("within", "total"))
    if within and total:
        raise refusal(
            f"within-subject variability ({listed(within[:5], 'and')}) cannot be pooled with the total variability of "
            f"a parallel or single-arm study ({listed(total[:5], 'and')}). List studies of one kind.",
            "from",
            absence=True,
        )
    weight = sum(part.weight for part in contributions)
    variance = sum(part.weight * variance_of(name, part.value) for part in contributions) / weight
    estimate = value_of(name, variance) if len(parts) > 1 else contributions[0].value
    df = weight if contributions[0].df else None
    upper_limit = confidence_limit(name, estimate, df, confidence) if df else None
    return Pooled(
        name, "df", estimate, contributions, df, upper_limit, "within" if within else "total" if total else None
    )
