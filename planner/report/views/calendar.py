"""A time-to-event hypothesis on the calendar: its dates, and the plots of its events and its survival."""

import math
from collections.abc import Sequence

from planner.frozen import Frozen
from planner.methods.looks import Stops
from planner.methods.survival.cohort import stretches_of, survival_at
from planner.methods.survival.details import Hazards, OverTime
from planner.plan.schedules import Schedule, steps_of
from planner.report.charts import Curves, Line, Point, Rule
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.solved import rounded_up
from planner.report.views.wording import count, time_number, upper_first

_STEPS_OF_A_CURVE = 80
# Without a calendar, the curves are drawn over this many of the control's medians.
_MEDIANS_DRAWN = 4
_MOST_LABELLED, _MOST_MARKED = 5, 8


class Dates(Frozen):
    """From the first entry. `analysis` is None where the analysis waits for events that never come."""

    accrual: float
    duration: float
    analysis: float | None
    unit: str
    # The design's, which is rounded up if it was solved.
    quoted_follow_up: float | None = None

    @property
    def follow_up(self) -> float:
        own, quoted = float(f"{self.duration - self.accrual:.10g}"), self.quoted_follow_up
        return quoted if quoted and rounded_up(own) == quoted and float(f"{own:.5g}") != own else own

    @property
    def after_last_entry(self) -> float | None:
        """How long after it the analysis comes, if it does and entry takes time."""
        return self.analysis - self.accrual if self.analysis and 0 < self.accrual < self.analysis else None

    @property
    def precedes_last_entry(self) -> bool:
        return self.analysis is not None and self.analysis < self.accrual

    @property
    def is_off_schedule(self) -> bool:
        """Whether the analysis and the end of the planned follow-up have different dates, as they are printed."""
        return bool(self.analysis and time_number(self.analysis, self.unit) != time_number(self.duration, self.unit))


def dates_of(h: HypothesisView, design: DesignView) -> Dates | None:
    if not ((found := h.find(OverTime)) and design.timing):
        return None
    analysis = found.events_time if h.waits_for_events else found.duration
    return Dates(found.accrual, found.duration, analysis, design.timing.unit, design.timing.follow_up)


def look_times(h: HypothesisView, stops: Stops) -> list[float | None]:
    """The last is that of the final analysis, which need not wait for its events."""
    times, over_time = list(stops.look_times or [None] * len(stops.looks)), h.find(OverTime)
    if over_time and not h.waits_for_events:
        return [*(min(time or math.inf, over_time.duration) for time in times[:-1]), over_time.duration]
    return times


def _arms(h: HypothesisView, design: DesignView) -> Sequence[str]:
    if design.has_historical_control:
        return "historical", "treated"
    return (h.arms.control, h.arms.treatment) if h.arms else design.groups


def _by_arm(labels: Sequence[str], times: Sequence[float], pairs: Sequence[Sequence[float]]) -> list[Line]:
    return [Line(label, times, [pair[arm] for pair in pairs]) for arm, label in enumerate(labels)]


def _analyses(h: HypothesisView, dates: Dates) -> list[tuple[str, float | None, float]]:
    if not (stops := h.find(Stops)):
        return [("analysis", dates.analysis, h.size.events or 0)]
    names = [*(f"interim {number}" for number in range(1, len(stops.looks))), "final"]
    return list(zip(names, look_times(h, stops), stops.look_sizes, strict=True))


def calendar_chart(h: HypothesisView, dates: Dates, design: DesignView) -> Curves:
    over_time = h.find(OverTime)
    assert over_time
    times, events = over_time.timeline.time, over_time.timeline.events
    entry = [*over_time.enrolment, (times[-1], over_time.enrolment[-1][1])]
    lines = [
        Line(f"{upper_first(design.subjects.many)} enrolled", [at[0] for at in entry], [at[1] for at in entry]),
        Line("Events", times, [sum(by_arm) for by_arm in events]),
    ]
    if len(events[0]) == 2:
        lines += _by_arm([f"Events, {arm}" for arm in _arms(h, design)], times, events)
    dated = [(name, time, size) for name, time, size in _analyses(h, dates) if time]
    rules = [Rule(time, name, "x") for name, time, _ in dated]
    points = [Point(time, size, count(round(size)) * (len(dated) <= _MOST_LABELLED)) for _, time, size in dated]
    return Curves(lines, f"{upper_first(dates.unit)} from the first entry", "Expected number", points, rules)


def hazard_of(h: HypothesisView) -> Schedule | None:
    """The control's, wherever the plan gives its curve."""
    if found := h.find(Hazards):
        hazard = found.control_hazard
        return steps_of(hazard) if isinstance(hazard, float) else Schedule((time, level) for time, level in hazard)
    median = h.assumptions.get("control_median")
    return steps_of(math.log(2) / median.value) if median else None


def survival_chart(h: HypothesisView, dates: Dates | None, design: DesignView) -> Curves | None:
    if not ((hazard := hazard_of(h)) and design.timing):
        return None
    ratio = h.assumptions["hazard_ratio"].value
    stretches = stretches_of(hazard, steps_of(ratio) if isinstance(ratio, float) else Schedule(map(tuple, ratio)))
    last = max(dates.duration, dates.analysis or 0) if dates else _MEDIANS_DRAWN * math.log(2) / max(hazard.levels)
    even = (last * step / _STEPS_OF_A_CURVE for step in range(_STEPS_OF_A_CURVE + 1))
    times = sorted({*even, *(stretch.start for stretch in stretches if stretch.start < last)})
    shares = [survival_at(stretches, time) for time in times]
    lines = _by_arm(_arms(h, design), times, shares)
    stated = (a.value for name, a in h.assumptions.items() if name.endswith("_survival") and not a.is_solved)
    points = [Point(time, share) for pairs in stated for time, share in pairs if time <= last]
    return Curves(
        lines,
        f"{upper_first(design.timing.unit)} since entry",
        "Free of the event",
        points if len(points) <= _MOST_MARKED else (),
        y_percent=True,
    )
