"""The size that a method needs, and the size of a study with several hypotheses."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.evaluation.ladders import DesignLadder, EventLadder
from planner.evaluation.posing import Posed, under
from planner.methods.base import Dimension, Method
from planner.methods.sizes import Ladder, Size
from planner.numerics.search import run_together
from planner.plan.fields import MOST_SUBJECTS
from planner.plan.problems import PlanError, Problem

_EVENTS = EventLadder()


class Need(NamedTuple):
    """The steps that a hypothesis needs of the design's ladder, and the events."""

    step: int | None
    events: int | None

    def size(self, ladder: Ladder) -> Size:
        size = Size() if self.step is None else ladder.at(self.step)
        return size if self.events is None else size._replace(events=self.events)


def _first_steps(methods: Sequence[Method], ladder: Ladder) -> list[int | None]:
    def judge(trials: list[tuple[int, int]]) -> list[bool]:
        tried = [methods[index] for index, _ in trials]
        powers = type(methods[0]).powers(tried, [ladder.at(step) for _, step in trials])
        return [power >= method.goal for method, power in zip(tried, powers, strict=True)]

    return run_together([method.search(ladder) for method in methods], judge)


def needs(methods: Sequence[Method], ladder: Ladder) -> list[Need | None]:
    """What each needs, or None if no size will do. The methods are of one kind, and are searched in step."""
    solvable = [index for index, method in enumerate(methods) if method.obstacle() is None]
    rungs: dict[Dimension, Ladder] = {"subjects": ladder, "events": _EVENTS}
    found: dict[Dimension, dict[int, int | None]] = {}
    for dimension, rung in rungs.items():
        indices = [index for index in solvable if dimension in methods[index].dimensions]
        found[dimension] = dict(zip(indices, _first_steps([methods[index] for index in indices], rung), strict=True))
    result: list[Need | None] = [None] * len(methods)
    for index in solvable:
        if all(found[dimension][index] is not None for dimension in methods[index].dimensions):
            result[index] = Need(found["subjects"].get(index), found["events"].get(index))
    return result


def study_need(posed: Sequence[Posed], alone: Sequence[Need | None], ladder: DesignLadder) -> Need:
    """The smallest size at which every primary hypothesis reaches its goal."""
    primaries = [(one, need) for one, need in zip(posed, alone, strict=True) if one.is_primary]
    message = (
        f"the target power needs more than the limit of {MOST_SUBJECTS:,} subjects or events. "
        "Check the effect and the variability, and their units."
    )
    if unsolved := [Problem(message, ("hypotheses", one.index, "assume")) for one, need in primaries if need is None]:
        raise PlanError(unsolved)
    steps = [need.step for _, need in primaries if need and need.step]
    events = max((need.events for _, need in primaries if need and need.events), default=None)
    if not steps:
        return Need(None, events)
    step = max(*steps, ladder.least_allowed)
    # Power can fall as the size grows, so a size beyond a hypothesis's own is checked, not trusted.
    counted = [(one.method, need.step) for one, need in primaries if need and need.step]
    while step < ladder.highest and any(
        step != own and method.power(ladder.at(step)) < method.goal for method, own in counted
    ):
        step += 1
    return Need(step, events)


def check_usable(posed: Sequence[Posed], size: Size) -> None:
    problems = []
    for one in posed:
        if problem := one.method.unusable(size):
            problems += under(("hypotheses", one.index), [problem])
    if problems:
        raise PlanError(problems)
