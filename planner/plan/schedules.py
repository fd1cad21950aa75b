"""Values that change with time: schedules, and survival at given times."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple, Self, TypeVar

from planner.plan.fields import NUMBER, POSITIVE_SHARE, Range, Schema, single
from planner.plan.reading import scalars
from planner.plan.section import read_entries
from planner.plan.unknowns import Unknown, asks_to_solve

MOST_STEPS = 200
# In any time unit, far beyond any study.
LONGEST = 1e6

BY_TIME: Schema = {
    "type": "object",
    "minProperties": 1,
    "propertyNames": {"pattern": NUMBER["pattern"]},
    "additionalProperties": NUMBER,
}

_T = TypeVar("_T")
_TIME = Range(0, LONGEST, closed=(0, LONGEST))


class ByTime(tuple[tuple[float, float], ...]):
    """Pairs of a time and a value, in order of time."""

    @property
    def times(self) -> tuple[float, ...]:
        return tuple([time for time, _ in self])

    @property
    def levels(self) -> tuple[float, ...]:
        return tuple([level for _, level in self])


class Schedule(ByTime):
    """Each value holds from its time, the first of which is 0, until the next. The last continues."""

    def at(self, time: float) -> float:
        return self[bisect_right(self, time, key=lambda step: step[0]) - 1][1]


class Curve(ByTime):
    """The share without an event at each of several times."""


class Survival(float):
    """The share without an event at one time. It is varied and solved as that share."""

    time: float

    def __new__(cls, share: float, time: float = 0.0) -> Self:
        survival = super().__new__(cls, share)
        survival.time = time
        return survival

    def tolist(self) -> list[list[float]]:
        """As the results give it."""
        return [[self.time, float(self)]]


class UnknownSurvival(Unknown):
    """`{24: solve}`."""

    time: float


def in_place_of(old: object, number: float) -> float:
    """A survival keeps its time."""
    return Survival(number, old.time) if isinstance(old, (Survival, UnknownSurvival)) else number


class Entry(NamedTuple):
    """The share who have entered by each of some times. It grows evenly between them."""

    times: tuple[float, ...] = (0.0,)
    shares: tuple[float, ...] = (1.0,)

    @property
    def accrual(self) -> float:
        return self.times[-1]

    def share(self, time: float) -> float:
        times, shares = self
        if time >= times[-1]:
            return 1.0
        step = bisect_right(times, time) - 1
        if step < 0:
            return 0.0
        return shares[step] + (shares[step + 1] - shares[step]) * (time - times[step]) / (times[step + 1] - times[step])


def steps_of(value: float | Schedule) -> Schedule:
    return value if isinstance(value, Schedule) else Schedule(((0.0, value),))


def highest_level(value: float | Schedule) -> float:
    return max(value.levels) if isinstance(value, Schedule) else value


def points_of(survival: Survival | Curve) -> Curve:
    return survival if isinstance(survival, Curve) else Curve(((survival.time, float(survival)),))


def simplest(steps: Iterable[tuple[float, float]]) -> float | Schedule:
    """Without the steps that change nothing, but for rounding."""
    first, *rest = steps
    kept = [first]
    for time, level in rest:
        if abs(level - kept[-1][1]) > 1e-12 * level:
            kept.append((time, level))
    return Schedule(kept) if len(kept) > 1 else first[1]


class Part(NamedTuple):
    """One number inside an assumption that changes with time: a step's `value` or `start`, or a `multiple` of all its
    hazards or ratios."""

    name: str
    what: str
    step: int = 0

    @property
    def key(self) -> str:
        return f"{self.name}.{self.what}.{self.step}"

    def set_in(self, old: ByTime, number: float) -> ByTime:
        if self.what == "multiple":
            is_curve = isinstance(old, Curve)
            return type(old)((time, max(level**number, 1e-300) if is_curve else level * number) for time, level in old)
        time, level = old[self.step]
        step = (number, level) if self.what == "start" else (time, number)
        return type(old)((*old[: self.step], step, *old[self.step + 1 :]))


def part_of(key: str) -> Part | None:
    match key.split("."):
        case [name, "value" | "start" | "multiple" as what, step] if step.isdecimal():
            return Part(name, what, int(step))
    return None


def replaced(values: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The values with some changed, or with a `Part` of them. A survival keeps its time."""
    found = dict(values)
    for name, value in changes.items():
        if "." in name and (part := part_of(name)) and isinstance(found.get(part.name), ByTime):
            found[part.name] = part.set_in(found[part.name], value)
        else:
            found[name] = value if isinstance(value, (Survival, Curve)) else in_place_of(values.get(name), value)
    return found


def _by_time(node: Any, read: Callable[[Any], _T], example: str) -> list[tuple[float, _T]]:
    def entry(time: str, value: Any) -> tuple[float, _T]:
        if not scalars.is_number(time) or "%" in time:
            raise ValueError(f"this must be a time, in `time_unit`, as in {example}.")
        if asks_to_solve(value):
            raise ValueError("`solve` is for a name that is one number. Give a value; `sensitivity` can list others.")
        return _TIME(time), read(value)

    if isinstance(node, dict) and len(node) > MOST_STEPS:
        raise ValueError(f"there are more than the limit of {MOST_STEPS} times.")
    pairs = sorted(read_entries(node, entry, f"times to values, such as {example}").values(), key=lambda pair: pair[0])
    for (time, _), (later, _) in pairwise(pairs):
        if time == later:
            raise ValueError(f"the time {time:g} is repeated. Keep one.")
    return pairs


def schedule(read: Callable[[Any], float], example: str) -> Callable[[Any], float | Schedule]:
    """A reader of a mapping from starting times to values."""

    def read_schedule(node: Any) -> float | Schedule:
        steps = _by_time(node, read, example)
        if steps[0][0] != 0:
            raise ValueError(f"a schedule starts at time 0, as in {example}. Add the value before {steps[0][0]:g}.")
        if not any(level for _, level in steps):
            raise ValueError("these are all 0. Some value must be above 0.")
        return simplest(steps)

    return read_schedule


def read_survival(node: Any) -> Survival | Curve:
    if not isinstance(node, dict):
        raise ValueError(f"this needs its time, in `time_unit`: {{24: {single(node)}}} is the share at 24.")
    points = _by_time(node, POSITIVE_SHARE, "{24: 60%}")
    if points[0][0] == 0 and points.pop(0)[1] != 1:
        raise ValueError("survival at time 0 is 100%. Give it at a later time.")
    for (time, share), (later, then) in pairwise(points):
        if then > share:
            raise ValueError(f"survival cannot rise, as it does from time {time:g} to {later:g}.")
    if not points or points[-1][1] == 1:
        raise ValueError("at 100% there are no events. Give a time by which some have had one.")
    return Curve(points) if len(points) > 1 else Survival(points[0][1], points[0][0])


def or_unknown_survival(read: Callable[[Any], _T]) -> Callable[[Any], _T | UnknownSurvival]:
    def read_or_solve(node: Any) -> _T | UnknownSurvival:
        if not (isinstance(node, dict) and len(node) == 1 and asks_to_solve(*node.values())):
            return read(node)
        unknown = UnknownSurvival(math.nan)
        unknown.time = points_of(read_survival(dict.fromkeys(node, "0.5")))[0][0]
        return unknown

    return read_or_solve
