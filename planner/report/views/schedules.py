"""Values that change with time, as sentences and tables show them."""

from collections.abc import Callable
from typing import NamedTuple

from planner.frozen import Frozen
from planner.plan.numbers import significant
from planner.plan.schedules import ByTime, Curve, Part
from planner.report.views.wording import MOST_QUOTED


class Step(NamedTuple):
    """A value from `start` until `end`, which the last lacks. That of a curve is at `start` alone."""

    start: float
    end: float | None
    text: str


class StepsView(Frozen):
    steps: list[Step]
    is_curve: bool

    @property
    def needs_a_table(self) -> bool:
        return len(self.steps) > MOST_QUOTED

    def in_brief(self, unit: str) -> str:
        if self.is_curve:
            return ", ".join(f"{step.text} at {_moment(step.start, unit)}" for step in self.steps)
        first, *later = self.steps
        return ", then ".join([first.text, *(f"{step.text} from {_moment(step.start, unit)}" for step in later)])

    def label_of(self, part: Part, label: str, unit: str) -> str:
        """Of one number inside the assumption that has this label."""
        start, end, text = self.steps[part.step]
        if part.what == "multiple":
            return f"multiple of the {label.replace('survival', 'hazard')}"
        if part.what == "start":
            return f"time of the change to {text}"
        if end is None:
            return f"{label} after {_moment(start, unit)}"
        return f"{label} {f'from {_moment(start, unit)} ' * (start > 0)}up to {_moment(end, unit)}"


def _moment(time: float, unit: str) -> str:
    return f"{unit[:-1]} {significant(time, 7)}"


def steps_view(value: ByTime, shown: Callable[[float], str]) -> StepsView:
    is_curve = isinstance(value, Curve)
    ends = [None] * len(value) if is_curve else [*value.times[1:], None]
    return StepsView([Step(time, end, shown(level)) for (time, level), end in zip(value, ends, strict=True)], is_curve)
