"""The size that one hypothesis needs by itself."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.designs.sizes import EventSizes, Size, Sizes
from planner.evaluation import peaks, sawtooth
from planner.evaluation.calculator import Calculator
from planner.methods.protocols import Batched, Guessing, SawToothed, Searching
from planner.numerics.search import Search, bracketing, run_together

_EVENTS = EventSizes()


class Need(NamedTuple):
    """The step of the design's sizes that a hypothesis needs, and the events."""

    step: int | None
    events: int | None

    def size(self, sizes: Sizes) -> Size:
        size = Size() if self.step is None else sizes.at(self.step)
        return size if self.events is None else size._replace(events=self.events)


def _search(calculator: Calculator, sizes: Sizes) -> Search:
    test, growth = calculator.test, calculator.growth(sizes)
    if isinstance(test, Searching):
        return test.search(growth)
    return bracketing(sizes.lowest, sizes.highest, test.guess(growth) if isinstance(test, Guessing) else sizes.lowest)


def _first_steps(variants: Sequence[Calculator], sizes: Sizes) -> list[int | None]:
    def judge(trials: list[tuple[int, int]]) -> list[bool]:
        tried = [variants[index] for index, _ in trials]
        powers = Calculator.powers(tried, [sizes.at(step) for _, step in trials])
        return [power >= variant.goal for variant, power in zip(tried, powers, strict=True)]

    steps = run_together([_search(variant, sizes) for variant in variants], judge)
    if not isinstance(variants[0].test, SawToothed):
        return steps
    return [step and sawtooth.earliest(variant, sizes, step) for variant, step in zip(variants, steps, strict=True)]


def _steps(variants: Sequence[Calculator], sizes: Sizes) -> list[int | None]:
    rising = [variant for variant in variants if not (variant.counter and peaks.may_peak(variant))]
    if len(rising) == len(variants):
        return _first_steps(variants, sizes)
    found = dict(zip(rising, _first_steps(rising, sizes) if rising else (), strict=True))
    return [found[variant] if variant in found else peaks.earliest(variant, sizes) for variant in variants]


def needs(variants: Sequence[Calculator], sizes: Sizes) -> list[Need | None]:
    """What each needs, or None if no size will do. They are variants of one test, and are searched in step."""
    solvable = [variant for variant in variants if not variant.obstacle(sizes)]
    if not solvable:
        return [None] * len(variants)
    by_subjects, by_events = solvable[0].sizes_subjects, solvable[0].counter is not None
    absent: list[int | None] = [None] * len(solvable)
    steps = _steps(solvable, sizes) if by_subjects else absent
    if solvable[0].follows_calendar:
        at_end = [sizes.at(step)._replace(by_date=True) if step else None for step in steps]
        events = [size and int(one.completed(size).events or 0) for one, size in zip(solvable, at_end, strict=True)]
    else:
        events = _first_steps(solvable, _EVENTS) if by_events else absent
    found = {
        variant: Need(step, count)
        for variant, step, count in zip(solvable, steps, events, strict=True)
        if (step or not by_subjects) and (count or not by_events)
    }
    return [found.get(variant) for variant in variants]


def needs_of_each(hypotheses: Sequence[Calculator], sizes: Sizes) -> dict[Calculator, Need | None]:
    """Those whose powers one array call can give are searched in step."""
    if len(hypotheses) == 1:
        return {hypotheses[0]: needs(hypotheses, sizes)[0]}
    alike: dict[object, list[Calculator]] = {}
    for one in hypotheses:
        kind = type(one.test), one.question.alpha, one.question.sides
        alike.setdefault(kind if isinstance(one.test, Batched) else one, []).append(one)
    return {one: need for group in alike.values() for one, need in zip(group, needs(group, sizes), strict=True)}
