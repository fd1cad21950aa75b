"""CVs and SDs from prior studies, pooled by degrees of freedom."""

import math
from collections.abc import Sequence

from planner.evidence.heterogeneity import bartlett, weighted_mean
from planner.evidence.intervals import has_interval, has_interval_of_means, read_interval
from planner.evidence.records import Contribution, Pooled, Spread, cv_of, log_variance, total_of
from planner.evidence.requests import Request
from planner.evidence.studies import Study
from planner.numerics.chi_square import lower_chi2_quantile
from planner.numerics.distributions import chi2_quantile
from planner.plan.layouts import Layout
from planner.plan.prior_studies import PriorStudy
from planner.plan.problems import Notice, PlanError, gathered, listed, refusal

# For each name, the columns that give it, and those that can stand in when no row has one of these.
_COLUMNS = {
    "cv": (("cv", "mse"), ()),
    "treatment_cv": (("treatment_cv",), ()),
    "sd": (("sd",), ("within_sd", "difference_sd")),
    "change_sd": (("change_sd",), ()),
    "residual_variance": (("residual_variance",), ("residual_sd",)),
    "residual_sd": (("residual_sd", "residual_variance"), ()),
    "slope_sd": (("slope_sd",), ()),
    "intercept_sd": (("intercept_sd",), ()),
    "treatment_sd": (("treatment_sd",), ()),
    "within_sd": (("within_sd", "difference_sd"), ("sd",)),
    "difference_sd": (("difference_sd", "within_sd"), ("sd",)),
}
_TOTAL_COLUMNS = ("sd", "treatment_sd")
_WITHIN_COLUMNS = ("within_sd", "difference_sd")
# What the interval of a difference of means can give.
SDS = ("sd", *_WITHIN_COLUMNS)


def _columns(name: str, stand_ins: bool) -> tuple[str, ...]:
    own, others = _COLUMNS[name]
    return own + others if stand_ins else own


def stated_column(row: PriorStudy, name: str, stand_ins: bool = True) -> str | None:
    """The column in which this row states the variability `name`."""
    return next(filter(vars(row).get, _columns(name, stand_ins)), None)


def _implied_column(study: Study, request: Request) -> str | None:
    """The missing column that the row's interval fills: a ratio's gives a CV, and a difference's an SD."""
    row, name = study.row, request.name
    if name == "cv":
        return "cv" if has_interval(row, "ratio", last_resort=request.intervals == "any") else None
    if name not in SDS or request.intervals == "none" or not has_interval_of_means(row) or stated_column(row, "sd"):
        return None
    within = study.stated_layout.within_subjects if study.stated_layout else name != "sd"
    column = "within_sd" if within else "sd"
    layout = layout_of(study, column, [])
    try:
        study.groups(layout)
        study.df(layout, request.robust)
    except PlanError:
        return None
    return column


def gives_variability(study: Study, request: Request, *, stand_ins: bool) -> bool:
    name = request.name
    return bool(stated_column(study.row, name, stand_ins)) or _implied_column(study, request) in _columns(
        name, stand_ins
    )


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
    return study.layout(
        "parallel"
        if basis in (*_TOTAL_COLUMNS, "change_sd", "residual_variance", "residual_sd", "slope_sd", "intercept_sd")
        else "2x2",
        notices,
    )


def row_variance(study: Study, column: str) -> float:
    if column in _TOTAL_COLUMNS and study.stated_layout and study.stated_layout.within_subjects:
        if column == "sd" and (correlation := study.row.estimate("correlation")) is not None:
            first = study.row.estimate("sd") or 0.0
            second = study.row.estimate("treatment_sd") or first
            return (first - second) ** 2 / 2 + (1 - correlation) * first * second
        raise study.refusal(
            "an sd is ambiguous in a paired or crossover study. Give within_sd or difference_sd, or add the "
            "correlation.",
            column,
        )
    value = getattr(study.row, column)
    return float(value) if column == "mse" else variance_of(column, value)


def _contribution(study: Study, request: Request) -> tuple[Contribution, Spread | None]:
    name, stated = request.name, stated_column(study.row, request.name)
    column = stated or _implied_column(study, request)
    assert column
    layout, df, interval = study.stated_layout, study.row.df, None
    # These are of single subjects' values, in any design.
    is_total = column == name and (
        name == "change_sd"
        or (
            name in _TOTAL_COLUMNS and (request.purpose.pairs_by_correlation or bool(study.row.estimate("correlation")))
        )
    )
    if stated:
        variance = variance_of(name, getattr(study.row, name)) if is_total else row_variance(study, column)
        if df is None and study.total is not None:
            layout = layout_of(study, column, request.notices)
            df = study.df(layout, request.robust)
    else:
        layout = layout_of(study, column, request.notices)
        factor, df = layout.variance_factor(study.groups(layout)), study.df(layout, request.robust)
        interval = read_interval(study, "ratio" if column == "cv" else "difference", df)
        variance = interval.standard_error**2 / factor
    spread: Spread | None = "total" if column in _TOTAL_COLUMNS else "within" if column in _WITHIN_COLUMNS else None
    if layout or is_total:
        spread = "within" if layout and layout.within_subjects and not is_total else "total"
    value = getattr(study.row, name) or value_of(name, variance)
    basis, design = stated or "interval", layout.name if layout else None
    return Contribution(
        study.name, study.index, value, df or 1, basis, design, study.total, df, interval=interval
    ), spread


def pool_variability(studies: Sequence[Study], request: Request) -> Pooled:
    name = request.name
    parts = gathered(lambda study: _contribution(study, request), studies)
    contributions = tuple(part for part, _ in parts)
    if request.written.use != "estimate" or len(parts) > 1:
        gathered(
            lambda study: study.df(layout_of(study, name, []), request.robust),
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
    variances, dfs = [variance_of(name, part.value) for part in contributions], [part.weight for part in contributions]
    estimate = value_of(name, weighted_mean(variances, dfs)) if len(parts) > 1 else contributions[0].value
    df = total_of(dfs) if contributions[0].df else None
    return Pooled(
        name,
        "df",
        estimate,
        contributions,
        df,
        confidence_limit(name, estimate, df, request.written.confidence) if df else None,
        "within" if within else "total" if total else None,
        heterogeneity=bartlett(variances, dfs) if len(parts) > 1 else None,
    )
