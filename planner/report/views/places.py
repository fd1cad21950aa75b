"""Each member's place in a testing procedure: its levels, its boundaries at each, and where its alpha goes."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from planner.evaluation.family import InFamily
from planner.evaluation.results import TestingResult
from planner.frozen import Frozen
from planner.methods.levels import Level
from planner.methods.looks import Stops
from planner.plan.numbers import percent, significant
from planner.report.charts import Arrow, Diagram, Node
from planner.report.views.calendar import look_times
from planner.report.views.registry import Member

_MOST_ROWS_IN_PROTOCOL = 30


def share_text(share: float) -> str:
    """As it was most likely typed."""
    if math.isclose(share, round(share, 12), rel_tol=1e-14):
        return significant(share, 12)
    fraction = Fraction(share).limit_denominator(100)
    return str(fraction) if math.isclose(share, fraction, rel_tol=1e-8) else significant(share, 6)


class Passing(NamedTuple):
    share: str
    to: str


class Crossing(NamedTuple):
    """One look at one level. `power` is the chance of having crossed by then."""

    number: int
    information: float
    size: float
    time: float | None
    z: float | None
    p: float | None
    effect: float | None
    power: float


class AtLevel(NamedTuple):
    alpha: float
    power: float
    looks: Sequence[Crossing]


class Place(Frozen):
    """A member in the procedure. `lost` is the share of its level that it passes to none."""

    h: Member
    label: str
    first_level: float
    passes: Sequence[Passing]
    lost: str | None
    levels: Sequence[AtLevel]

    @property
    def has_moving_boundaries(self) -> bool:
        return len(self.levels) > 1 and bool(self.levels[0].looks)

    @property
    def is_timed(self) -> bool:
        return any(look.time for look in self.levels[0].looks)

    @property
    def has_undated(self) -> bool:
        return not all(look.time for look in self.levels[0].looks)

    @property
    def higher_levels(self) -> list[float]:
        return [level.alpha for level in self.levels if level.alpha > self.first_level * (1 + 1e-9)]

    @property
    def fits_the_protocol(self) -> bool:
        return sum(len(level.looks) for level in self.levels) <= _MOST_ROWS_IN_PROTOCOL


class Analysis(NamedTuple):
    """`interim` is its number, or None for the final one."""

    place: Place
    interim: int | None
    events: float
    time: float


def analyses_of(place: Place) -> list[Analysis]:
    h, stops = place.h, place.h.find(Stops)
    if not (h.events and (dates := h.events.dates)):
        return []
    earlier = list(zip(stops.look_sizes, stops.look_times or (), strict=False))[:-1] if stops else []
    interims = [Analysis(place, number, events, time or math.inf) for number, (events, time) in enumerate(earlier, 1)]
    return [*interims, Analysis(place, None, h.size.events or 0, dates.analysis or math.inf)]


def _at_level(level: Level, h: Member) -> AtLevel:
    stops = h.find(Stops)
    if not (stops and level.boundaries and level.nominal_p and level.effect_boundaries and level.stop_for_benefit):
        return AtLevel(level.alpha, level.power, ())
    times = look_times(h, stops)
    columns = stops.looks, stops.look_sizes, times, level.boundaries, level.nominal_p, level.effect_boundaries
    numbers = range(1, len(stops.looks) + 1)
    return AtLevel(level.alpha, level.power, list(map(Crossing, numbers, *columns, accumulate(level.stop_for_benefit))))


def places_in(result: TestingResult, members: Mapping[str, Member], order: Sequence[int]) -> list[Place]:
    labels = {row: f"H{number}" for number, row in enumerate(order, 1)}
    places = []
    for row in order:
        h, onward = members[result.members[row]], result.transitions[row] if result.transitions else []
        own, lost = h.find(InFamily), 1 - sum(onward)
        assert own
        places.append(
            Place(
                h,
                labels[row],
                result.alpha / result.sides * result.weights[row],
                [Passing(share_text(onward[to]), labels[to]) for to in order if onward and onward[to]],
                share_text(round(lost, 14)) if 1e-9 < lost < 1 else None,
                [_at_level(level, h) for level in own.levels],
            )
        )
    return places


def diagram_of(places: Sequence[Place]) -> Diagram:
    labels = [place.label for place in places]
    nodes = [Node(place.label, place.h.name, percent(place.first_level), place.h.is_primary) for place in places]
    arrows = [Arrow(start, labels.index(to), share) for start, place in enumerate(places) for share, to in place.passes]
    return Diagram(nodes, arrows)
