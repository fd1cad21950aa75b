"""Power at sizes other than the study's."""

from typing import NamedTuple

from planner.evaluation.ladders import DesignLadder, EventLadder
from planner.evaluation.results import Answer
from planner.methods.sizes import Ladder, Size
from planner.numerics.search import first_passing

_POINTS = 40
_SAWTOOTH_POINTS = 160


class Sample(NamedTuple):
    size: Size
    power: float
    # Of each test, where the hypothesis has several.
    tests: list[float]


def _extent(size: Size) -> float:
    return size.total or size.events or 0


def own_ladder(answer: Answer, ladder: DesignLadder) -> tuple[Ladder, int]:
    """The ladder on which this hypothesis's power climbs, and the first step at or above the study's size."""
    by_events = "events" in answer.posed.method.dimensions
    rungs = EventLadder() if by_events else ladder
    extent = (answer.size.events if by_events else answer.size.total) or 0
    step = first_passing(lambda step: _extent(rungs.at(step)) >= extent, rungs.lowest, rungs.highest, rungs.lowest)
    return rungs, step or rungs.highest


def _samples(answer: Answer, rungs: Ladder, steps: list[int]) -> list[Sample]:
    method = answer.posed.method
    sizes = [rungs.at(step) for step in steps]
    powers = type(method).powers([method] * len(sizes), sizes) if sizes else []
    return [
        Sample(size, power, [test.power for test in method.test_table(size)])
        for size, power in zip(sizes, powers, strict=True)
        if power > 0 or method.unusable(size) is None
    ]


def one_below(answer: Answer, ladder: DesignLadder) -> Sample | None:
    rungs, step = own_ladder(answer, ladder)
    return next(iter(_samples(answer, rungs, [step - 1] * (step > rungs.lowest))), None)


def power_curve(answer: Answer, ladder: DesignLadder) -> list[Sample]:
    rungs, step = own_ladder(answer, ladder)
    first, last = max(rungs.lowest, step // 5), min(max(2 * step, step + 4), rungs.highest)
    points = _SAWTOOTH_POINTS if answer.posed.method.sawtooth and step < 300 else _POINTS
    steps = {first + round(index * (last - first) / points) for index in range(points + 1)}
    return _samples(answer, rungs, sorted(steps | {step}))
