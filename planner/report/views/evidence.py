"""The prior studies behind each pooled assumption, with all that a reviewer needs to pool them again."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

from planner.evaluation.findings import Findings
from planner.evidence.contrasts import has_empty_cell
from planner.evidence.records import Contribution, Heterogeneity, Pooled
from planner.evidence.variability import confidence_limit
from planner.numerics.distributions import normal_critical
from planner.plan.assumptions import Assumption, Use
from planner.plan.layouts import LAYOUTS
from planner.plan.prior_studies import PriorStudy
from planner.plan.terms import TERMS, scale_of
from planner.plan.terms.scales import Scale, analysis_scale

_TAIL, _LONG_TABLE = 0.025, 10
_Limits = tuple[float, float] | tuple[None, None]


class StudyLine(Contribution, kw_only=True):
    """`lower` and `upper` are at 95%. `stated` has the columns that the value or its variance was worked out from."""

    lower: float | None
    upper: float | None
    share: float
    source: str | None
    groups: tuple[int, ...] | None
    reported: float | tuple[float, float, float] | None
    stated: dict[str, float]

    @property
    def any_df(self) -> float | None:
        return self.df or (self.interval.df if self.interval else None)


class PooledTable(Pooled, kw_only=True):
    label: str
    scale: str
    outcome: str
    is_of_logs: bool
    is_of_fisher_z: bool
    use: Use
    confidence: float
    robust_df: bool
    lower: float | None
    upper: float | None
    studies: list[StudyLine]
    endpoints: list[str]

    @property
    def is_effect(self) -> bool:
        return self.is_of_fisher_z or TERMS[self.name].role == "effect"

    @property
    def has_several(self) -> bool:
        return len(self.studies) > 1

    @property
    def is_long(self) -> bool:
        return len(self.studies) > _LONG_TABLE

    @cached_property
    def columns(self) -> set[str]:
        """Those that have something to show."""
        shown = {
            "design": any(line.design for line in self.studies),
            "reported": any(line.stated or line.interval or line.error_basis == "imputed" for line in self.studies),
            "exposure": any(line.exposure != 1 for line in self.studies),
            "df": self.rule == "df" or any(line.any_df for line in self.studies),
            "standard_error": self.standard_error is not None,
            "weight": len(self.studies) > 1,
        }
        return {column for column, is_shown in shown.items() if is_shown}


class ArmsLine(NamedTuple):
    """`ratio` is the odds ratio or rate ratio, with its 95% interval. `standard_error` is of its log."""

    control: StudyLine
    treatment: StudyLine
    ratio: float
    lower: float | None
    upper: float | None
    standard_error: float


class ArmsTable(NamedTuple):
    """Two arms that are pooled from the same studies. `ratio` is that of the pooled arms, unless one is 0 or 1."""

    kind: Literal["proportion", "rate"]
    control: PooledTable
    treatment: PooledTable
    lines: list[ArmsLine]
    ratio: float | None
    heterogeneity: Heterogeneity | None
    is_corrected: bool

    @property
    def ratio_name(self) -> str:
        return "rate ratio" if self.kind == "rate" else "odds ratio"

    @property
    def is_attenuated(self) -> bool:
        """An odds ratio of pooled proportions can be nearer 1 than every study's. A ratio of pooled rates cannot."""
        if self.kind == "rate" or self.ratio is None or self.is_corrected:
            return False
        ratios = [line.ratio for line in self.lines]
        return 1 < self.ratio < 0.99 * min(ratios) or 1 > self.ratio > 1.01 * max(ratios)


class EvidenceSection(NamedTuple):
    """`rules` names the explanations that the tables need. `layouts` has the constant b of each design used."""

    tables: list[PooledTable]
    matched: list[ArmsTable]
    rules: set[str]
    layouts: dict[str, str]
    cited: dict[str, list[str]]


def _normal_limits(value: float, error: float, is_ratio: bool) -> _Limits:
    half = normal_critical(_TAIL) * error
    if not is_ratio:
        return value - half, value + half
    # Limits further apart than this cannot be drawn.
    return (value / math.exp(half), value * math.exp(half)) if half < 100 else (None, None)


def _limits(name: str, scale: Scale, value: float, df: float | None, error: float | None) -> _Limits:
    if TERMS[name].role == "variability" and df:
        return confidence_limit(name, value, df, _TAIL), confidence_limit(name, value, df, 1 - _TAIL)
    if scale.fisher_z and error:
        centre, half = scale.analysed(value), normal_critical(_TAIL) * error
        return scale.written(centre - half), scale.written(centre + half)
    lower, upper = (None, None) if error is None else _normal_limits(scale.ratio(value), error, scale.log)
    if lower is None or upper is None:
        return None, None
    ends = scale.of_ratio(lower), scale.of_ratio(upper)
    return min(ends), max(ends)


def _line(part: Contribution, name: str, scale: Scale, total_weight: float, row: PriorStudy) -> StudyLine:
    lower, upper = _limits(name, scale, part.value, part.df, part.standard_error)
    groups = row.n if isinstance(row.n, tuple) else (row.control_n or 0, row.treatment_n or 0)
    if part.size and part.size == row.n and (stated := row.control_n or row.treatment_n) and stated < part.size:
        groups = (stated, part.size - stated) if row.control_n else (part.size - stated, stated)
    interval = part.interval if part.basis == "interval" else None
    columns = [column for column in (part.basis, *part.error_columns) if column != name]
    if "sd" in columns and row.design and LAYOUTS[row.design].within_subjects:
        columns += ["treatment_sd", "correlation"]
    return StudyLine(
        **vars(part),
        lower=lower,
        upper=upper,
        share=part.weight / total_weight,
        source=row.source if row.id else None,
        groups=groups if all(groups) and sum(groups) == part.size else None,
        reported=(interval.level, interval.lower, interval.upper) if interval else row.estimate(part.basis),
        stated={column: value for column in columns if (value := row.estimate(column)) is not None},
    )


def _table(pooled: Pooled, written: Assumption, rows: Sequence[PriorStudy], outcome: str) -> PooledTable:
    scale = analysis_scale(pooled.name, outcome)
    lower, upper = _limits(pooled.name, scale, pooled.estimate, pooled.df, pooled.standard_error)
    weight = math.fsum(part.weight for part in pooled.contributions)
    return PooledTable(
        **vars(pooled),
        label=TERMS[pooled.name].label,
        scale=scale_of(pooled.name, outcome),
        outcome=outcome,
        is_of_logs=scale.log,
        is_of_fisher_z=scale.fisher_z and pooled.standard_error is not None,
        use=written.use,
        confidence=written.confidence,
        robust_df=written.robust_df,
        lower=lower,
        upper=upper,
        studies=[_line(part, pooled.name, scale, weight, rows[part.row]) for part in pooled.contributions],
        endpoints=[],
    )


def evidence_views(findings: Findings) -> list[PooledTable]:
    """One for each distinct pooling, with the endpoints that it serves."""
    tables: dict[tuple[Pooled, Use], PooledTable] = {}
    for answer in findings.answers:
        for resolved in answer.prepared.assumptions.values():
            if not ((pooled := resolved.pooled) and (written := resolved.written)):
                continue
            if (table := tables.get((pooled, written.use))) is None:
                table = tables[pooled, written.use] = _table(
                    pooled, written, findings.plan.prior_studies, answer.prepared.hypothesis.outcome
                )
            if answer.prepared.hypothesis.endpoint not in table.endpoints:
                table.endpoints.append(answer.prepared.hypothesis.endpoint)
    return list(tables.values())


def _arms(treatment: PooledTable, tables: list[PooledTable]) -> ArmsTable:
    name, rows = treatment.name.replace("treatment", "control"), [line.row for line in treatment.studies]
    control = next(
        table
        for table in tables
        if (table.name, table.rule) == (name, treatment.rule) and [line.row for line in table.studies] == rows
    )
    lines = []
    for own, other, contrast in zip(control.studies, treatment.studies, treatment.contrasts, strict=True):
        ratio, error = math.exp(contrast.value), math.sqrt(contrast.variance)
        lower, upper = _normal_limits(ratio, error, is_ratio=True)
        lines.append(ArmsLine(own, other, ratio, lower, upper, error))
    p0, p1 = control.estimate, treatment.estimate
    if name == "control_rate":
        return ArmsTable("rate", control, treatment, lines, p1 / p0, treatment.heterogeneity, is_corrected=False)
    odds_ratio = None if has_empty_cell([p0, p1]) else p1 * (1 - p0) / (p0 * (1 - p1))
    is_corrected = has_empty_cell([line.value for line in (*control.studies, *treatment.studies)])
    return ArmsTable("proportion", control, treatment, lines, odds_ratio, treatment.heterogeneity, is_corrected)


def _rules(table: PooledTable) -> set[str]:
    several, lines = len(table.studies) > 1, table.studies
    by_df = table.rule == "df" and (several or table.use == "upper_limit")
    intervals = [line.interval for line in lines if line.interval and line.error_basis != "variability"]
    converted = table.rule == "df" and bool(intervals)
    from_variability = any(line.error_basis == "variability" for line in lines)
    from_sizes = any(line.error_basis == "sizes" for line in lines)
    applies = {
        "df": by_df,
        "effects": several and table.standard_error is not None,
        "upper_limit": table.use == "upper_limit",
        "log_variance": table.name in ("cv", "treatment_cv", "ratio") and (by_df or converted or from_variability),
        "difference_sd": any(line.stated.keys() & {"difference_sd"} for line in lines)
        or (table.name == "difference_sd" and any(line.basis != table.name for line in lines)),
        "t_interval": any(interval.df for interval in intervals),
        "z_interval": any(not interval.df for interval in intervals),
        "layout": converted or from_variability,
        "treatment_sd": any("treatment_sd" in line.error_columns for line in lines),
        "effect_size": from_sizes and table.name == "effect_size",
        "paired_effect_size": from_sizes and table.name == "paired_effect_size",
        "relative": table.is_of_logs and table.scale != "ratio",
        "fisher_z": table.is_of_fisher_z,
        "correlated": any("correlation" in line.stated for line in lines),
        "central_ratio": table.name == "ratio" and any(line.basis == "interval" for line in lines),
    }
    return {rule for rule, does in applies.items() if does}


def evidence_section(views: list[PooledTable]) -> EvidenceSection:
    matched = [_arms(table, views) for table in views if table.contrasts]
    in_pairs = {(arm.name, arm.rule) for pair in matched for arm in (pair.control, pair.treatment)}
    tables = [table for table in views if (table.name, table.rule) not in in_pairs]
    designs = {
        line.design: LAYOUTS[line.design].b
        for table in tables
        for line in table.studies
        if line.design and (line.error_basis == "variability" or (table.rule == "df" and line.interval))
    }
    cited: dict[str, dict[str, None]] = {}
    for line in (line for table in views for line in table.studies):
        if line.source:
            cited.setdefault(line.study, {})[line.source] = None
    return EvidenceSection(
        tables,
        matched,
        set().union(*map(_rules, tables)),
        {design: str(Fraction(b).limit_denominator(100)) for design, b in sorted(designs.items())},
        {study: list(sources) for study, sources in cited.items()},
    )
