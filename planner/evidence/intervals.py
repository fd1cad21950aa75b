"""A row's published interval: which effect it belongs to, and the standard error that it gives."""

import math

from planner.evidence.records import Interval
from planner.evidence.studies import Study
from planner.numerics.distributions import normal_critical, t_critical
from planner.plan.prior_studies import PriorStudy
from planner.plan.problems import PlanError, Problem, listed
from planner.plan.terms.relative import SIGNS

_EFFECTS = ("ratio", "difference", "hazard_ratio", "rate_ratio", "risk_ratio", "odds_ratio")
# Beside these, an interval may be of an arm or of any comparison of the arms.
ARM_ESTIMATES = ("control_proportion", "treatment_proportion", "control_rate", "treatment_rate")
_REFUSED_OUTSIDE = ("ratio", "hazard_ratio", "rate_ratio")


def is_ratio(name: str) -> bool:
    return name in _EFFECTS and name != "difference"


def _given(row: PriorStudy, names: tuple[str, ...]) -> dict[str, float]:
    return {name: value for name in names if (value := row.estimate(name)) is not None}


def _limits(row: PriorStudy) -> tuple[float, float] | None:
    return None if row.ci_lower is None or row.ci_upper is None else (row.ci_lower, row.ci_upper)


def _relative_change(row: PriorStudy, limits: tuple[float, float]) -> str | None:
    """A relative change has the interval if it lies inside it, and the row has no other effect."""
    return next((name for name, value in _given(row, tuple(SIGNS)).items() if limits[0] <= value <= limits[1]), None)


def why_unplaced(row: PriorStudy) -> str | None:
    """Why the row's interval belongs to no effect. None if it does, or if there is none."""
    if not (limits := _limits(row)):
        return None
    effects = _given(row, _EFFECTS)
    if len(effects) > 1:
        return f"it could belong to {listed(effects)}. Give each effect a row of its own."
    for name, value in effects.items():
        is_outside = not limits[0] <= value <= limits[1]
        return f"its {name} lies outside it. Check the signs and units of all three." if is_outside else None
    if _relative_change(row, limits):
        return None
    others = _given(row, ("effect_size", "paired_effect_size", "cohens_f", *ARM_ESTIMATES))
    return f"it stands beside only {listed(others, 'and')}, whose interval is not read." if others else None


def effect_of(row: PriorStudy) -> str | None:
    """The effect that the row's interval belongs to."""
    if not (limits := _limits(row)) or why_unplaced(row):
        return None
    return next(iter(_given(row, _EFFECTS)), None) or _relative_change(row, limits) or "ratio"


def has_interval(row: PriorStudy, name: str, *, last_resort: bool = False) -> bool:
    """As a last resort, any interval that could be a ratio's is taken for that of the ratio wanted."""
    if not (limits := _limits(row)):
        return False
    return effect_of(row) == name or (last_resort and is_ratio(name) and min(limits) > 0)


def has_bare_interval(row: PriorStudy) -> bool:
    """With no effect beside it, an interval is a ratio's."""
    return effect_of(row) == "ratio" and row.estimate("ratio") is None


def has_interval_of_means(row: PriorStudy) -> bool:
    return effect_of(row) == "difference" and not _given(row, ARM_ESTIMATES)


def usual_level(effect: str) -> float:
    return 0.9 if effect == "ratio" else 0.95


def interval_problems(study: Study) -> list[Problem]:
    row, place = study.row, ("prior_studies", study.index)
    lower, upper = row.ci_lower, row.ci_upper
    if lower is None and upper is None:
        return []
    if lower is None or upper is None:
        return [Problem("an interval needs both ci_lower and ci_upper.", place, absence=True)]
    if lower >= upper:
        return [Problem("this must be below ci_upper.", (*place, "ci_lower"))]
    if lower <= 0 and is_ratio(effect := effect_of(row) or ""):
        advice = "" if row.estimate(effect) else " For the interval of a difference, give the difference beside it."
        return [Problem(f"this must be above 0, as a limit of the {effect}.{advice}", (*place, "ci_lower"))]
    return [
        Problem("this lies outside its own interval. Write all three as ratios, or all with %.", (*place, name))
        for name, value in _given(row, _REFUSED_OUTSIDE).items()
        if not lower <= value <= upper
    ]


def _sound_limits(study: Study) -> tuple[float, float]:
    if problems := interval_problems(study):
        raise PlanError(problems)
    limits = _limits(study.row)
    assert limits
    return limits


def central_ratio(study: Study) -> float:
    return math.sqrt(math.prod(_sound_limits(study)))


def read_interval(study: Study, effect: str, df: float | None = None) -> Interval:
    lower, upper = _sound_limits(study)
    level, is_assumed = study.row.ci_level or usual_level(effect), study.row.ci_level is None
    quantile = float(t_critical((1 - level) / 2, df)) if df else normal_critical((1 - level) / 2)
    half_width = (math.log(upper / lower) if is_ratio(effect) else upper - lower) / 2
    is_doubtful = effect_of(study.row) != effect
    return Interval(effect, lower, upper, level, df, quantile, half_width / quantile, is_assumed, is_doubtful)
