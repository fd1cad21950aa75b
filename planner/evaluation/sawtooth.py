"""Sizes for exact tests, whose power can fall as the size grows.

The randomised form of such a test has a power that only rises, and the exact test's power lies below it by at
most one tooth. So a walk can stop once the power is more than a tooth from the goal.
"""

from collections.abc import Iterator
from itertools import islice

from planner.methods.base import Method
from planner.methods.sizes import Ladder
from planner.numerics.search import first_passing


def _walk(method: Method, ladder: Ladder, steps: range) -> Iterator[tuple[int, float, float]]:
    """Each step, its power less the goal, and its tooth. Batches grow, so a short walk wastes little."""
    remaining, done = iter(steps), 0
    while batch := list(islice(remaining, 1 + done // 8)):
        sizes = [ladder.at(step) for step in batch]
        for step, size, power in zip(batch, sizes, type(method).powers([method] * len(batch), sizes), strict=True):
            yield step, power - method.goal, method.tooth(size)
        done += len(batch)


def _crossing(method: Method, ladder: Ladder, fails: int, passes: int) -> int:
    if passes - fails <= 1:
        return passes
    return first_passing(lambda step: method.power(ladder.at(step)) >= method.goal, fails + 1, passes, passes) or passes


def earliest(method: Method, ladder: Ladder, crossing: int) -> int:
    """The first step that reaches the goal, given one that does."""
    first, stride = crossing, method.stride(ladder)
    for step, excess, tooth in _walk(method, ladder, range(crossing - 1, ladder.lowest - 1, -stride)):
        if excess >= 0:
            first = step
        elif excess < -tooth:
            break
    return first if first == crossing else _crossing(method, ladder, max(first - stride, ladder.lowest - 1), first)


def stable(method: Method, ladder: Ladder, first: int) -> int:
    """The first step from which all larger ones reach the goal, looking up to 1.5 times its size plus 30."""
    found, stride = first, method.stride(ladder)
    for step, excess, tooth in _walk(method, ladder, range(first + 1, ladder.highest + 1, stride)):
        if excess < 0:
            found = _crossing(method, ladder, step, step + stride)
        elif excess > tooth or (ladder.at(step).total or 0) >= 1.5 * (ladder.at(found).total or 0) + 30:
            break
    return found
