"""The search for the first whole number that passes a test, written so that many can run side by side."""

from collections.abc import Callable, Generator, Sequence
from typing import Any, TypeAlias

import numpy as np

# Yields the numbers to try, is sent whether each passes, and returns the first that does, or None.
Search: TypeAlias = Generator[Sequence[int], Sequence[bool], int | None]


def bracketing(lowest: int, highest: int, guess: int, *, may_dip: bool = True) -> Search:
    """For a test that stays passed once it is passed. A right guess ends the search in one round."""
    guess = min(max(guess, lowest), highest)
    fails, passes = lowest - 1, highest + 1
    # Power can dip just above the smallest design, so that design is tried too.
    trials = sorted({lowest if may_dip else guess, max(guess - 1, lowest), guess})
    jump = 1
    while True:
        for trial, passed in zip(trials, (yield trials), strict=True):
            if passed:
                passes = trial
                break
            fails = trial
        if passes - fails == 1:
            return passes if passes <= highest else None
        upwards, downwards = min(fails + jump, highest), max(passes - jump, (fails + passes) // 2)
        trials = [upwards if passes > highest else downwards]
        jump *= 2 if jump < 4 else 4


def screened(search: Search, plainly: Callable[[int], bool | None]) -> Search:
    """The same search, asking only about the numbers for which `plainly` gives no verdict."""
    try:
        trials = next(search)
        while True:
            verdicts = {trial: plainly(trial) for trial in trials}
            if doubtful := [trial for trial, verdict in verdicts.items() if verdict is None]:
                verdicts.update(zip(doubtful, (yield doubtful), strict=True))
            trials = search.send([bool(verdicts[trial]) for trial in trials])
    except StopIteration as end:
        found: int | None = end.value
        return found


def known(answer: int) -> Search:
    """For a method that finds its own answer."""
    yield from ()
    return answer


def run_together(
    searches: Sequence[Search], judge: Callable[[list[tuple[int, int]]], Sequence[bool]]
) -> list[int | None]:
    """Runs the searches in step. `judge` gets each round's (index of the search, number) pairs in one call."""
    found: list[int | None] = [None] * len(searches)
    answers: dict[int, Sequence[bool] | None] = dict.fromkeys(range(len(searches)))
    while True:
        asked = {}
        for index, answer in answers.items():
            try:
                asked[index] = next(searches[index]) if answer is None else searches[index].send(answer)
            except StopIteration as end:
                found[index] = end.value
        if not asked:
            return found
        pairs = [(index, trial) for index, trials in asked.items() for trial in trials]
        verdicts, start, answers = judge(pairs) if pairs else (), 0, {}
        for index, trials in asked.items():
            answers[index] = verdicts[start : (start := start + len(trials))]


def first_passing(
    passes: Callable[[int], bool], lowest: int, highest: int, guess: int, *, may_dip: bool = True
) -> int | None:
    search = bracketing(lowest, highest, guess, may_dip=may_dip)
    return run_together([search], lambda pairs: [passes(n) for _, n in pairs])[0]


def root(function: Callable[[float], float], low: float, high: float, tolerance: float = 1e-11) -> float:
    """A zero between two points at which `function` has opposite signs.

    The Anderson–Björck form of false position. `scipy.optimize` would double a command's start-up time.
    """
    at_low, at_high = function(low), function(high)
    if at_low == 0:
        return low
    for attempt in range(200):
        if at_high == 0 or abs(high - low) <= tolerance * (abs(high) + abs(low)):
            break
        middle = high - at_high * (high - low) / (at_high - at_low) if at_high != at_low else low
        if attempt % 6 == 5 or not min(low, high) < middle < max(low, high):
            middle = (low + high) / 2
        at_middle = function(middle)
        if (at_middle > 0) != (at_high > 0):
            low, at_low = high, at_high
        else:
            shrink = 1 - at_middle / at_high
            at_low *= shrink if shrink > 0 else 0.5
        high, at_high = middle, at_middle
    return float(high)


def least_passing(guesses: Any, passes: Callable[[Any, Any], Any]) -> Any:
    """The least whole number that passes, from each of some near guesses. `passes` gets numbers and indices."""
    found = guesses.copy()
    for move in (1, -1):
        moving = np.arange(len(found))
        while len(moving):
            moving = moving[passes(found[moving] + min(move, 0), moving) == (move < 0)]
            found[moving] += move
    return found


def least(function: Callable[[float], float], one: float, other: float, rounds: int = 12) -> float:
    """Where a function with one dip between two points is lowest, by golden sections."""
    share = (5**0.5 - 1) / 2
    inner = one + share * (other - one)
    at_inner = function(inner)
    for _ in range(rounds):
        trial = one + share * (inner - one)
        if (at_trial := function(trial)) < at_inner:
            other, inner, at_inner = inner, trial, at_trial
        else:
            one, other = other, trial
    return inner
