"""Sensitivity that the plan did not ask for: a grid, and how far each assumption can move."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from planner.evaluation.results import Answer
from planner.evaluation.sensitivity import Cell, grid, varied
from planner.methods.dials import Dial
from planner.methods.sizes import Ladder
from planner.numerics.search import root


class Tolerance(NamedTuple):
    """The nearest values, below and above the assumed one, at which the power crosses a level."""

    below: float | None
    above: float | None


def own_grid(answer: Answer, ladder: Ladder) -> list[Cell]:
    method = answer.posed.method
    dials = sorted((dial for dial in method.dials() if len(dial.tried) > 1), key=lambda dial: not dial.is_effect)
    return grid(method, {dial.name: dial.tried for dial in dials}, ladder, answer.planned)


def _outwards(dial: Dial, bound: float) -> Iterator[float]:
    if math.isfinite(bound):
        yield from (
            dial.value + (bound - dial.value) * share for share in (0.03, 0.2, 0.6, 0.9, 0.999) if bound != dial.value
        )
        return
    other = dial.low if bound > 0 else dial.high
    scale = abs(dial.value - other if math.isfinite(other) else dial.value) or abs(dial.value) or 1.0
    yield from (dial.value + math.copysign(scale * times, bound) for times in (0.05, 0.5, 3, 20, 1000))


def _crossing(answer: Answer, dial: Dial, bound: float, level: float) -> float | None:
    method = answer.posed.method

    def excess(value: float) -> float:
        other = varied(method, {dial.name: value})
        if other is None or other.unusable(answer.planned):
            return math.nan
        # A two-sided test regains power past no effect, but for the opposite claim.
        return (other.power(answer.planned) if other.better == method.better else 0.0) - level

    last = dial.value
    for value in _outwards(dial, bound):
        if math.isnan(found := excess(value)):
            break
        if (found >= 0) != (answer.power >= level):
            return root(lambda at: -1.0 if math.isnan(gap := excess(at)) else gap, last, value, tolerance=1e-6)
        last = value
    return None


def tolerance(answer: Answer, dial: Dial, level: float) -> Tolerance:
    return Tolerance(_crossing(answer, dial, dial.low, level), _crossing(answer, dial, dial.high, level))
