"""Effects from prior studies, pooled by inverse variance; proportions, rates and the rest, pooled by size."""

import math
from collections.abc import Sequence
from dataclasses import replace

from planner.evidence.records import Contribution, Pooled
from planner.evidence.studies import Study
from planner.evidence.variability import basis_of, interval_half_width, layout_of, row_variance
from planner.numerics.distributions import normal_critical
from planner.plan.layouts import LAYOUTS
from planner.plan.prior_studies import PriorStudy
from planner.plan.problems import Notice, gathered
from planner.plan.quantities import QUANTITIES


def estimate_of(row: PriorStudy, name: str) -> float | None:
    value = row.estimate(name)
    if value is None and name == "ratio" and row.ci_lower and row.ci_upper:
        return math.sqrt(row.ci_lower * row.ci_upper)
    return value


def _standard_error(study: Study, name: str, robust: bool, notices: list[Notice]) -> float | None:
    row = study.row
    if name in ("hazard_ratio", "rate_ratio"):
        has_interval = row.ci_lower and row.ci_upper
        return interval_half_width(row) / normal_critical((1 - row.ci_level) / 2) if has_interval else None
    if study.total is None:
        return None
    if name == "effect_size":
        layout = study.stated_layout or LAYOUTS["parallel"]
        if layout.within_subjects:
            raise study.refusal(
                "an effect_size is ambiguous in a paired or crossover study. Give the difference.", name
            )
        return math.sqrt(layout.variance_factor(study.groups(layout)))
    within = study.stated_layout is not None and study.stated_layout.within_subjects
    basis = basis_of(row, "cv" if name == "ratio" else "within_sd" if within else "sd")
    if basis is None:
        return None
    layout = layout_of(study, basis, notices)
    variance, groups = row_variance(study, basis, robust, notices), study.groups(layout)
    if basis == "sd" and layout.name == "parallel" and (treatment_sd := row.estimate("treatment_sd")):
        return math.sqrt(variance / groups[0] + treatment_sd**2 / groups[1])
    return math.sqrt(variance * layout.variance_factor(groups))


def _size_behind(study: Study, name: str) -> int | None:
    """The subjects who gave this estimate: one arm's, if the name is of an arm."""
    arm = {"control": 0, "treatment": 1}.get(name.partition("_")[0])
    if arm is None:
        return study.total
    stated = (study.row.control_n, study.row.treatment_n)[arm]
    layout = study.stated_layout or LAYOUTS["parallel"]
    if stated or study.total is None or layout.name != "parallel":
        return stated or study.total
    return study.groups(layout)[arm]


def _contribution(study: Study, name: str, robust: bool, notices: list[Notice]) -> Contribution:
    value = estimate_of(study.row, name)
    assert value is not None
    error = _standard_error(study, name, robust, notices) if QUANTITIES[name].role == "effect" else None
    basis = name if study.row.estimate(name) is not None else "interval"
    layout, size = study.stated_layout, _size_behind(study, name)
    df = (study.row.df or (layout or LAYOUTS["parallel"]).df(size)) if size and name == "effect_size" else None
    # A rate rests on time at risk.
    weight = (size or 1) * ((study.row.estimate("exposure") or 1) if name.endswith("_rate") else 1)
    return Contribution(study.name, study.index, value, weight, basis, layout.name if layout else None, size, df, error)


def pool_estimates(studies: Sequence[Study], name: str, *, robust: bool, notices: list[Notice]) -> Pooled:
    parts = gathered(lambda study: _contribution(study, name, robust, notices), studies)
    precisions = [part.standard_error**-2 for part in parts if part.standard_error]
    by_variance = len(precisions) == len(parts)
    if by_variance:
        parts = [replace(part, weight=precision) for part, precision in zip(parts, precisions, strict=True)]
    elif len(parts) > 1:
        for study, part in zip(studies, parts, strict=True):
            if part.size is None:
                raise study.refusal(f"the size of '{study.name}' is needed to pool its {name}. Add n.", absence=True)
    weight = sum(part.weight for part in parts)
    if len(parts) == 1:
        estimate = parts[0].value
    elif QUANTITIES[name].scale == "ratio":
        estimate = math.exp(sum(part.weight * math.log(part.value) for part in parts) / weight)
    else:
        estimate = sum(part.weight * part.value for part in parts) / weight
    return Pooled(
        name,
        "inverse_variance" if by_variance else "size",
        estimate,
        tuple(parts),
        df=sum(part.df or 0 for part in parts) or None,
        standard_error=weight**-0.5 if by_variance else None,
    )
