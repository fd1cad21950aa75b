"""The size that a method needs, and the size of a study with several hypotheses."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.evaluation import sawtooth
from planner.evaluation.ladders import DesignLadder, EventLadder
from planner.evaluation.posing import Posed, under
from planner.methods.base import Dimension, Method
from planner.methods.sizes import Ladder, Size
from planner.numerics.search import first_passing, run_together
from planner.plan.fields import MOST_SUBJECTS
from planner.plan.problems import PlanError, Problem, refusal

_EVENTS = EventLadder()
# By this factor the events given may exceed those expected of the subjects given.
_EVENTS_BY_CHANCE = 1.05
_NO_SUBJECTS = Problem(
    "this needs a number of subjects, but the plan fixes only events. Add an event probability, or n."
)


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
        sizes = [ladder.at(step) for _, step in trials]
        powers = type(methods[0]).powers(tried, sizes)
        if len(methods) == 1:
            methods[0].searched.update(zip(sizes, powers, strict=True))
        return [power >= method.goal for method, power in zip(tried, powers, strict=True)]

    steps = run_together([method.search(ladder) for method in methods], judge)
    return [
        sawtooth.earliest(method, ladder, step) if step and method.sawtooth else step
        for method, step in zip(methods, steps, strict=True)
    ]


def needs(methods: Sequence[Method], ladder: Ladder) -> list[Need | None]:
    """What each needs, or None if no size will do. The methods are of one kind, and are searched in step."""
    solvable = [index for index, method in enumerate(methods) if not (method.obstacle() or method.beyond_reach(ladder))]
    rungs: dict[Dimension, Ladder] = {"subjects": ladder, "events": _EVENTS}
    found: dict[Dimension, dict[int, int | None]] = {}
    for dimension, rung in rungs.items():
        indices = [index for index in solvable if dimension in methods[index].dimensions]
        steps = _first_steps([methods[index] for index in indices], rung) if indices else []
        found[dimension] = dict(zip(indices, steps, strict=True))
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
    while step < ladder.highest:
        size = ladder.at(step)
        short = [method for method, own in counted if step != own and method.power(size) < method.goal]
        # A method that is past its own limit stays so, and `check_usable` will say that.
        if not short or any(method.unusable(size) for method in short):
            break
        step += 1
    return Need(step, events)


def given_size(posed: Sequence[Posed], ladder: DesignLadder) -> Size:
    """Given events bring their subjects with them, if a hypothesis says how likely an event is."""
    size = ladder.given
    assert size is not None
    counting = next((one.method for one in posed if len(one.method.dimensions) == 2), None)
    if size.events is None or counting is None:
        return size
    events = size.events
    if size.total is not None:
        expected = counting.completed(size._replace(events=None)).events or 0
        if events > _EVENTS_BY_CHANCE * expected + 1:
            message = (
                f"the subjects are expected to give only {expected:,.0f} events. Remove n or events, or follow up "
                f"for longer."
            )
            raise refusal(message, "design", "events")
        return size
    step = first_passing(
        lambda step: (counting.completed(ladder.at(step)).events or 0) >= events * (1 - 1e-12),
        ladder.least_allowed,
        ladder.highest,
        ladder.lowest,
    )
    if step is None:
        raise refusal(f"these need more than the limit of {MOST_SUBJECTS:,} subjects.", "design", "events")
    return ladder.at(step)._replace(events=events)


def own_sizes(posed: Sequence[Posed], alone: Sequence[Need | None], size: Size, *, solved: bool) -> list[Size]:
    """The study's events are of one endpoint. Any other has the events that its own subjects give."""
    timed = [(one, need) for one, need in zip(posed, alone, strict=True) if "events" in one.method.dimensions]
    if size.events is None or not timed:
        return [size] * len(posed)
    counted, _ = max(timed, key=lambda pair: (pair[0].is_primary, (solved and pair[1] and pair[1].events) or 0))
    return [
        size._replace(events=None)
        if one.hypothesis.endpoint != counted.hypothesis.endpoint and "subjects" in one.method.dimensions
        else size
        for one in posed
    ]


def check_usable(posed: Sequence[Posed], sizes: Sequence[Size]) -> None:
    problems = []
    for one, size in zip(posed, sizes, strict=True):
        problem = one.method.unusable(size) if size.total or "events" in one.method.dimensions else _NO_SUBJECTS
        if problem:
            problems += under(("hypotheses", one.index), [problem])
    if problems:
        raise PlanError(problems)
