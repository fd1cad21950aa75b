"""How one hypothesis fares under other assumptions, as tables and plots."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from planner.frozen import Frozen
from planner.methods.survival.details import Events
from planner.plan.assumptions import SUBGROUP_SHARE
from planner.plan.schedules import ByTime, Survival, part_of, points_of
from planner.plan.terms import TERMS, quantity_text, scale_of
from planner.report.charts import Curves, Line, Panels, Rule
from planner.report.views.assumptions import measured_in, unit_of
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.schedules import steps_view
from planner.report.views.sensitivity import GridCell, Sensitivity, Tolerance
from planner.report.views.wording import count, upper_first

_LONG_TABLE, _MOST_ACROSS, _MOST_LINES, _MOST_MARKED = 12, 5, 5, 11
_INSIDE = {
    "variance_components": "variance for",
    "means": "mean",
    "proportions": "proportion for",
    "coefficients": "coefficient",
}


class Varied(Frozen):
    """An assumption that takes other values. Its assumed one is shown as the rest of the report shows it."""

    name: str
    label: str
    unit: str
    assumed: tuple[float, str] | None
    outcome: str
    time_unit: str = ""

    @property
    def title(self) -> str:
        return upper_first(self.label) + f" ({self.unit.strip()})" * bool(self.unit)

    @property
    def is_scale(self) -> bool:
        return self.name == "effect_scale"

    def shown(self, value: float | ByTime) -> str:
        if isinstance(value, ByTime | Survival):
            pairs = value if isinstance(value, ByTime) else points_of(value)
            return steps_view(pairs, partial(quantity_text, self.name)).in_brief(self.time_unit)
        is_assumed = self.assumed and self.assumed[0] == value
        return self.assumed[1] if self.assumed and is_assumed else quantity_text(self.name, value, outcome=self.outcome)

    def heading(self, value: float | ByTime) -> str:
        """Of a column. A colon keeps the value from a number in the label."""
        label = upper_first(self.label)
        return f"{label}: {self.shown(value)}{self.unit}" if label[-1].isdigit() else f"{label} {self.shown(value)}"


class Range(NamedTuple):
    """An end is empty where there is none."""

    low: str
    high: str


class Leeway(NamedTuple):
    """`ranges` has the values that reach each level of power. `multiple` is the least scale that reaches the first."""

    varied: Varied
    assumed: str
    is_effect: bool
    ranges: list[list[Range]]
    multiple: float | None


class Detectable(NamedTuple):
    """The effects that have the target power: those within `range`, or if it has one end, those beyond `edge`."""

    varied: Varied
    range: Range
    edge: str | None
    multiple: float | None


class Outcome(NamedTuple):
    at: list[str]
    needed: str
    attained: str
    is_assumed: bool


class Grid(Frozen):
    """With two axes and few enough columns, `across` has their titles. Otherwise each row has one outcome."""

    axes: list[Varied]
    across: list[str]
    rows: list[list[Outcome]]
    has_gaps: bool
    varies_the_null: bool
    chart: Panels | None

    @property
    def titles(self) -> list[str]:
        return [axis.title for axis in (self.axes[:1] if self.across else self.axes)]

    @property
    def is_long(self) -> bool:
        return len(self.rows) > _LONG_TABLE


class Robustness(Frozen):
    """`waits` is for an analysis that waits for its events, whose power under a constant effect no rate changes."""

    h: HypothesisView
    counted: str
    waits: bool
    levels: list[float]
    detectable: list[Detectable]
    leeways: list[Leeway]
    grid: Grid | None


def _of_visits(name: str, h: HypothesisView, design: DesignView) -> Varied:
    """A number inside a list by visit, or inside their correlation."""
    outer, _, inner = name.partition(".")
    if inner == "last":
        return replace(_varied(outer, h, design), label=f"{TERMS[outer].label} at the last visit", assumed=None)
    return Varied(name, "correlation" + f" {inner.replace('.', ' ')}" * (inner != "value"), "", None, h.outcome)


def _varied(name: str, h: HypothesisView, design: DesignView) -> Varied:
    outer, _, inner = name.partition(".")
    time_unit, whole = design.timing.unit if design.timing else "", h.assumptions.get(outer)
    if whole and whole.by_time and (part := part_of(name)):
        label = whole.by_time.label_of(part, whole.label, time_unit)
        return Varied(name, label, f" {time_unit}" * (part.what == "start"), None, h.outcome)
    if name in TERMS:
        label = design.label(name, TERMS[name].label)
    elif name == SUBGROUP_SHARE:
        label = "share in the subgroup"
    elif name == "effect_scale":
        label = "multiple of the assumed effects"
    elif h.has("visits"):
        return _of_visits(name, h, design)
    else:
        label = f"{_INSIDE.get(outer, 'residual')} {'correlation' if inner == 'value' else inner}"
    assumed = h.assumptions.get(name)
    unit = unit_of(name, measured_in(h.unit_name, h.outcome), design, h.is_of_slopes)
    if assumed and name.endswith("_survival") and not assumed.by_time:
        label += assumed.unit
    return Varied(name, label, unit, (assumed.value, assumed.text) if assumed else None, h.outcome, time_unit)


def _leeway(tolerance: Tolerance, varied: Varied) -> Leeway:
    ranges = [
        [Range(*("" if end is None else varied.shown(end) for end in span)) for span in spans]
        for spans in tolerance.spans
    ]
    multiple = next((span.low or span.high for span in tolerance.spans[0]), None) if varied.is_scale else None
    return Leeway(varied, varied.shown(tolerance.value), tolerance.is_effect, ranges, multiple)


def _detectable(leeways: Sequence[Leeway]) -> list[Detectable]:
    nearest = [(leeway, leeway.ranges[0][0]) for leeway in leeways if leeway.is_effect and leeway.ranges[0]]
    return [
        Detectable(leeway.varied, ends, None if all(ends) else "".join(ends), leeway.multiple)
        for leeway, ends in nearest
        if any(ends)
    ]


def _chart(
    h: HypothesisView, axes: list[Varied], cells: list[tuple[GridCell, float | None]], width: int, counted: str
) -> Panels:
    sizes, powers, scale = [], [], h.width.scale if h.width else 1
    for column in range(0, width, -(-width // _MOST_LINES)):
        along = sorted(cells[column::width], key=lambda each: each[0].at[0])
        name = ", ".join(axis.shown(value) for axis, value in zip(axes[1:], along[0][0].at[1:], strict=True))
        xs = [cell.at[0] for cell, _ in along]
        sizes.append(Line(name, xs, [needed for _, needed in along], markers=len(xs) <= _MOST_MARKED))
        powers.append(replace(sizes[-1], y=[cell.attained and scale * cell.attained for cell, _ in along]))
    if all(line.y == powers[0].y for line in powers):
        powers = powers[:1]
    is_percent = scale_of(axes[0].name, h.outcome) == "percent"
    legend = ", ".join(axis.title for axis in axes[1:])
    frame = Curves((), axes[0].title, "", x_percent=is_percent, legend_title=legend)
    of_size = replace(frame, lines=sizes, y_label=counted, y_log=True, y_whole=True)
    of_power = replace(frame, lines=powers, y_label="Power", rules=[Rule(h.goal)], y_percent=True)
    if h.width:
        rules = [Rule(scale * h.width.target)] if h.width.target else []
        of_power = replace(frame, lines=powers, y_label=f"Half-width{h.width.in_brackets}", rules=rules)
    return Panels([of_size, of_power] if any(cell.required for cell, _ in cells) else [of_power])


def _grid(h: HypothesisView, found: Sensitivity, design: DesignView, counted: str, is_drawn: bool) -> Grid:
    axes, (down, *others) = [_varied(name, h, design) for name in found.axes], found.axes.values()
    width = len(found.cells) // len(down)
    only_events = h.size.total is None
    cells = [
        (cell, (cell.required.events if only_events else design.along_axis(cell.required)) if cell.required else None)
        for cell in found.cells
    ]
    outcomes = [
        Outcome(
            [axis.shown(value) for axis, value in zip(axes, cell.at, strict=True)],
            count(needed) if needed else "–",
            "–" if cell.attained is None else h.shown(cell.attained),
            cell.is_assumed,
        )
        for cell, needed in cells
    ]
    is_crossed = len(axes) == 2 and width <= _MOST_ACROSS
    are_numbers = not any(isinstance(value, ByTime | Survival) for value in down)
    step = width if is_crossed else 1
    return Grid(
        axes=axes,
        across=[axes[1].heading(value) for value in others[0]] if is_crossed else [],
        rows=[outcomes[start : start + step] for start in range(0, len(outcomes), step)],
        has_gaps=h.has_target and not all(cell.required for cell in found.cells),
        varies_the_null=design.has_historical_control and "control_proportion" in found.axes,
        chart=_chart(h, axes, cells, width, counted) if is_drawn and len(down) > 1 and are_numbers else None,
    )


def robustness_view(h: HypothesisView, found: Sensitivity, design: DesignView, is_drawn: bool) -> Robustness:
    counted = "Events" if h.size.total is None else design.axis
    events, ratio = h.find(Events), h.assumptions.get("hazard_ratio")
    waits = bool(events and h.size.total and h.size.events != events.expected_events and h.events_basis != "dated")
    # Under a changing effect, whatever moves the date of the events moves the power too.
    all_matter = not waits or bool(ratio and ratio.by_time)
    leeways = [
        _leeway(tolerance, _varied(tolerance.name, h, design))
        for tolerance in found.tolerances
        if tolerance.is_effect or all_matter
    ]
    grid = _grid(h, found, design, counted, is_drawn) if found.cells else None
    return Robustness(h, counted, waits, found.levels, [] if h.width else _detectable(leeways), leeways, grid)
