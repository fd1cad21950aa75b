"""One assumed value, with its unit and its grounds."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from planner.evidence.records import Belief, Pooled, Resolved
from planner.frozen import Frozen
from planner.plan.hypotheses import Hypothesis
from planner.plan.numbers import percent, significant
from planner.plan.prior_studies import PriorStudy
from planner.plan.problems import listed
from planner.plan.schedules import ByTime, Survival
from planner.plan.terms import TERMS, TYPED_DIGITS, label_of, quantity_text
from planner.records import as_plain
from planner.report.views.conversions import Worked
from planner.report.views.design import DesignView
from planner.report.views.grounds import Grounds, grounds
from planner.report.views.schedules import StepsView, steps_view
from planner.report.views.wording import MOST_QUOTED, time_text

_MOST_NAMED = 6
_PER_PERIOD = re.compile(r"(?i)(?:\bper |/ ?)(?:[a-z]+[- ])?(year|month|week|day|hour)$")
_PER_TIME = ("difference", "slope_sd")


class Interval(NamedTuple):
    """An author's own, for an effect. The unit follows `upper`."""

    lower: str
    upper: str
    level: float


class AssumptionView(Frozen):
    """`text` is the number alone, and `with_unit` as a sentence has it. `studies` are the ids that it is drawn from."""

    name: str
    label: str
    short_label: str
    value: Any
    text: str
    with_unit: str
    origin: str
    rationale: str | None
    source: str | None
    use: str
    confidence: float | None
    df: float | None
    is_variability: bool
    weights: str | None
    studies: tuple[str, ...]
    citations: tuple[str, ...] = ()
    # How a derived value follows from the author's terms.
    worked: Worked | None = None
    interval: Interval | None = None
    # Where the value changes with time. `text` then has it in brief.
    by_time: StepsView | None = None
    # As it follows the number.
    unit: str = ""
    # Of a list: each arm's or category's name, and its value.
    listing: tuple[tuple[str, str], ...] = ()

    @property
    def grounds(self) -> Grounds:
        return grounds(self.rationale, self.source)

    @property
    def is_by_visit(self) -> bool:
        return isinstance(self.value, list) and self.name in TERMS and TERMS[self.name].per_visit

    @property
    def is_given(self) -> bool:
        return self.origin == "given"

    @property
    def is_default(self) -> bool:
        return self.origin == "default"

    @property
    def is_derived(self) -> bool:
        return self.origin == "derived"

    @property
    def is_solved(self) -> bool:
        return self.origin == "solved"

    @property
    def is_pooled(self) -> bool:
        return len(self.studies) > 1

    @property
    def is_upper_limit(self) -> bool:
        return self.use == "upper_limit"

    @property
    def is_uncertain(self) -> bool:
        return self.use == "distribution"

    @property
    def has_no_grounds(self) -> bool:
        return self.is_given and not (self.rationale or self.source)

    @property
    def named_studies(self) -> tuple[str, ...]:
        return self.studies if len(self.studies) <= _MOST_NAMED else (f"{len(self.studies)} studies",)


def unit_of(name: str, unit: str | None, design: DesignView, of_slopes: bool = False) -> str:
    """As it follows a number."""
    if of_slopes and name in _PER_TIME:
        return spaced(unit) + design.per_time
    if name in ("control_median", "treatment_median") and design.timing:
        return f" {design.timing.unit}"
    if name in ("control_hazard", "treatment_hazard") and design.timing:
        return f" a {design.timing.unit[:-1]}"
    return spaced(unit) if name in TERMS and TERMS[name].scale == "measurement" else ""


def rate_period(unit: str | None) -> str | None:
    """The "year" of a count's unit such as "per patient-year"."""
    return found[1].lower() if unit and (found := _PER_PERIOD.search(unit)) else None


def rate_unit(unit: str | None) -> str | None:
    """A count's unit is that of its rates only if it says per what."""
    return unit if re.search(r"\bper\b|/", unit or "") else None


def _count_unit(name: str, value: Any, unit: str | None) -> str:
    if name == "exposure" and (period := rate_period(unit)):
        return f" {period}{'s' * (value != 1)}"
    return spaced(rate_unit(unit)) if name in ("rate", "control_rate", "treatment_rate") else ""


def measured_in(unit: str | None, outcome: str) -> str | None:
    """The unit of a difference or an SD. That of a binary or count endpoint is not theirs."""
    return None if outcome in ("binary", "count") else unit


def spaced(unit: str | None) -> str:
    return f"{' ' * (unit != '%')}{unit}" if unit else ""


def _citations(pooled: Pooled, rows: Sequence[PriorStudy]) -> tuple[str, ...]:
    """A study's source may stand in any of its rows. Without one it goes by its id, if it has one."""
    sources = {row.id: row.source for row in rows if row.id and row.source}
    used = [rows[part.row] for part in pooled.contributions]
    return tuple(filter(None, (row.source or sources.get(row.id or "", row.id) for row in used)))


def _listing(name: str, value: Any, unit: str | None, design: DesignView) -> tuple[tuple[str, str], ...]:
    if name == "control_proportions":
        return tuple((str(place), percent(share, 6)) for place, share in enumerate(value, 1))
    if name not in ("means", "proportions") or not design.groups:
        return ()
    numbers = [value[arm] for arm in design.groups] if isinstance(value, dict) else value
    texts = (significant(one, 7) + spaced(unit) if name == "means" else percent(one, 6) for one in numbers)
    return tuple(zip(design.groups, texts, strict=True))


def _interval(name: str, belief: Belief, hypothesis: Hypothesis, design: DesignView) -> Interval:
    lower, upper = (
        assumption_view(name, Resolved(limit, "given"), TYPED_DIGITS, hypothesis, design)
        for limit in (belief.lower, belief.upper)
    )
    is_points = (name, hypothesis.outcome) == ("difference", "binary")
    first = lower.with_unit if TERMS[name].scale == "ratio" else lower.text
    return Interval(first.removesuffix("%" * is_points), upper.with_unit, belief.level)


def assumption_view(
    name: str,
    resolved: Resolved,
    digits: int,
    hypothesis: Hypothesis,
    design: DesignView,
    rows: Sequence[PriorStudy] = (),
    worked: Worked | None = None,
) -> AssumptionView:
    quantity, value, written = TERMS.get(name), as_plain(resolved.value), resolved.written
    pooled = resolved.pooled if written else None
    unit = measured_in(hypothesis.unit, hypothesis.outcome)
    own, suffix = resolved.value, unit_of(name, unit, design, hypothesis.analysis == "slope")
    text = quantity_text(name, own, digits, hypothesis.outcome) if isinstance(own, float) else ""
    by_time = steps_view(own, partial(quantity_text, name, digits=7)) if isinstance(own, ByTime) else None
    if by_time and design.timing:
        text = by_time.in_brief(design.timing.unit)
    elif isinstance(own, Survival) and design.timing:
        suffix = f" at {time_text(own.time, design.timing.unit)}"
    # "1.0 points" reads well where "1 points" does not.
    decimal = ".0" if text in ("1", "−1") and unit and quantity and quantity.scale == "measurement" else ""
    # Ratios are written with two decimals: 0.70.
    if quantity and quantity.scale == "ratio" and re.fullmatch(r"\d\.\d", text):
        decimal = "0"
    label = label_of(name)
    with_unit = text + decimal + suffix
    if quantity and quantity.per_visit and isinstance(value, list):
        each = listed((quantity_text(name, one, digits) for one in value), "and")
        with_unit = (each + with_unit) * (len(value) <= MOST_QUOTED)
    if (name, hypothesis.outcome) == ("difference", "binary"):
        with_unit = text.removesuffix("%") + " percentage point" + "s" * (abs(value) != 0.01)
    if hypothesis.outcome == "count":
        with_unit += _count_unit(name, value, hypothesis.unit)
    if listing := _listing(name, value, unit, design):
        with_unit = ", ".join(text for _, text in listing)
    return AssumptionView(
        name=name,
        label=design.label(name, label),
        short_label=label,
        value=value,
        text=text,
        with_unit=with_unit,
        origin=resolved.origin,
        rationale=written.rationale if written else None,
        source=written.source if written else None,
        use=written.use if written and (pooled or resolved.belief) else "estimate",
        confidence=written.confidence if written and pooled and pooled.upper_limit else None,
        df=pooled.df if pooled else None,
        is_variability=bool(pooled and pooled.upper_limit),
        weights=pooled.rule if pooled and pooled.rule in ("random_effects", "mantel_haenszel") else None,
        studies=tuple(part.study for part in pooled.contributions) if pooled else (),
        citations=_citations(pooled, rows) if pooled and rows else (),
        worked=worked,
        interval=_interval(name, resolved.belief, hypothesis, design) if resolved.belief else None,
        by_time=by_time,
        unit=suffix,
        listing=listing,
    )
