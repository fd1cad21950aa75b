"""A time-to-event hypothesis: its events, its hazards, and the other formula's answer."""

import math
import re
from typing import NamedTuple

from planner.frozen import Frozen
from planner.methods.survival.details import Events, Hazards, OtherFormula
from planner.plan.numbers import significant
from planner.report.charts import Curves
from planner.report.views.calendar import Dates, calendar_chart, dates_of, hazard_of, survival_chart
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.schedules import StepsView, steps_view

_A_TIME = re.compile(r"(?i:survival|\btime\b|duration)|^[A-Z]{0,3}(OS|FS|TTP)$")
_A_SURVIVAL = re.compile(r"(?i:survival)$|^[A-Z]{0,3}(OS|FS)$")


class Medians(NamedTuple):
    control: float
    treatment: float

    @property
    def differ(self) -> bool:
        return significant(self.control, 3) != significant(self.treatment, 3)

    @property
    def is_longer(self) -> bool:
        return self.treatment > self.control


class EventsView(Frozen):
    """`basis` is `needed`, `given`, `expected`, `dated` or `unplanned`. `hazards` are the control's, if they change.

    `unrounded` are the events that the subjects must be expected to give, where the analysis has the next whole number.
    `rounded_up_from` are those expected, where the number that is quoted is not the nearest to them.
    """

    basis: str | None
    is_timed: bool
    dates: Dates | None
    hazards: StepsView | None
    effect_changes: bool
    sets_subjects: bool
    unrounded: float | None
    rounded_up_from: float | None
    has_rival: bool
    timeline: Curves | None
    survival: Curves | None
    names_a_time: bool
    names_a_survival: bool
    medians: Medians | None

    @property
    def are_needed(self) -> bool:
        return self.basis == "needed"

    @property
    def are_given(self) -> bool:
        return self.basis == "given"

    @property
    def are_expected(self) -> bool:
        """By the end of the follow-up, when the analysis is made."""
        return self.basis in ("expected", "dated")

    @property
    def are_unplanned(self) -> bool:
        return self.basis == "unplanned"

    @property
    def is_piecewise(self) -> bool:
        return self.effect_changes or self.hazards is not None


def _medians(h: HypothesisView) -> Medians | None:
    """Where the plan speaks of a median, and both arms are exponential."""
    median, ratio = h.assumptions.get("control_median"), h.assumptions.get("hazard_ratio")
    if median and ratio and not median.is_derived and isinstance(ratio.value, float):
        return Medians(median.value, median.value / ratio.value)
    return None


def _unrounded(events: Events, h: HypothesisView) -> float | None:
    unrounded = events.unrounded_events
    return unrounded if unrounded and math.ceil(unrounded) == h.size.events else None


def _rounded_up_from(events: Events, h: HypothesisView) -> float | None:
    expected = events.expected_events
    return expected if h.events_basis == "dated" and expected and round(expected) != h.size.events else None


def events_view(h: HypothesisView, design: DesignView, sets_subjects: bool) -> EventsView | None:
    if not (events := h.find(Events)):
        return None
    dates, hazard = dates_of(h, design), hazard_of(h)
    return EventsView(
        basis=h.events_basis,
        is_timed=h.find(Hazards) is not None,
        dates=dates,
        hazards=steps_view(hazard, lambda level: significant(level, 5)) if hazard and hazard[1:] else None,
        effect_changes=h.assumptions["hazard_ratio"].by_time is not None,
        sets_subjects=sets_subjects,
        unrounded=_unrounded(events, h),
        rounded_up_from=_rounded_up_from(events, h),
        has_rival=h.find(OtherFormula) is not None and events.allocation != 1,
        timeline=calendar_chart(h, dates, design) if dates else None,
        survival=survival_chart(h, dates, design),
        names_a_time=bool(_A_TIME.search(h.endpoint)),
        names_a_survival=bool(_A_SURVIVAL.search(h.endpoint)),
        medians=_medians(h),
    )
