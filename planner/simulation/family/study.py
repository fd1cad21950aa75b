"""Every member's data from the same subjects, each look analysed, and the procedure applied.

A member is rejected once any look so far crosses the boundaries of its present level, and levels only rise. So the
order in which the calendar brings the members' looks changes when each is rejected, but not whether.
"""

from collections.abc import Sequence
from functools import cached_property, reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from planner.frozen import Frozen
from planner.simulation.base import Array, TrialSimulator
from planner.simulation.family.outcomes import maker_for
from planner.simulation.family.procedures import by_graph, by_steps_up
from planner.simulation.family.subjects import Arm, Population, nearest_correlation, spread_over, square_root
from planner.simulation.runner import Progress, in_chunks

# A p-value that equals its level rejects.
_ROUNDING = 1e-9
# For a boundary that a look lacks.
_NEVER = 1e6


class Member(Frozen):
    """`arms` are the study's that it compares. With looks, `boundaries` has a row for each of some `levels`."""

    simulator: TrialSimulator
    arms: Sequence[int]
    is_primary: bool
    levels: Sequence[float] = ()
    boundaries: Sequence[Sequence[float]] = ()

    @property
    def is_by_subject(self) -> bool:
        """Otherwise only its statistic is joined to the other members'."""
        return maker_for(self.simulator) is not None

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        return special.ndtri(self.levels), np.minimum(self.boundaries, _NEVER).T

    def crosses(self, scores: Array, levels: Array) -> Array:
        """Whether any of the scores, [run, look], reaches its boundary at that run's level."""
        if not self.boundaries:
            return scores[:, 0] >= -special.ndtri(levels) - _ROUNDING
        known, columns = self._table
        at = special.ndtri(levels)
        return (scores >= np.column_stack([np.interp(at, known, column) for column in columns])).any(axis=1)

    def scores(self, arms: Sequence[Arm], null: bool) -> Array:
        """[run, look], as z values with benefit positive."""
        simulator, make, population = self.simulator, maker_for(self.simulator), arms[0].population
        data = make(simulator, arms, null) if make else simulator.draw(population.random, population.runs, null)
        looks = simulator.scenario.rules.get("looks", (1.0,))
        scores = np.column_stack([simulator.score(data, fraction) for fraction in looks])
        if make:
            return scores
        # Its runs are put in the order of the difference that its subjects' normals show.
        *control, treatment = (arm.sign * arm.normals().mean(axis=1) for arm in arms)
        return scores[scores[:, -1].argsort()][(treatment - sum(control)).argsort().argsort()]

    def before_futility(self, scores: Array) -> Array:
        """Without the looks that follow a stop for futility."""
        if not (futility := self.simulator.scenario.rules.get("futility_boundaries")):
            return scores
        stopped = np.logical_or.accumulate(scores[:, :-1] < [-np.inf if z is None else z for z in futility], axis=1)
        return np.column_stack([scores[:, 0], np.where(stopped, -np.inf, scores[:, 1:])])


class Tally(NamedTuple):
    """Numbers of runs. `moments` are the sums of products of 1 and the members' last statistics."""

    each: Array
    all_primaries: int
    any_primary: int
    any_under_null: int
    failed: Array
    moments: Array

    @property
    def correlation(self) -> Array:
        """A statistic that never varied has none with any other."""
        sums, runs = self.moments[0, 1:], max(self.moments[0, 0], 1)
        covariance = self.moments[1:, 1:] - np.outer(sums, sums) / runs
        varies = np.diagonal(covariance) > 1e-9 * runs
        scale = np.sqrt(np.where(varies, np.diagonal(covariance), np.inf))
        correlation = (covariance / np.outer(scale, scale)).clip(-1, 1)
        np.fill_diagonal(correlation, 1)
        return correlation


class Study:
    """`alpha` is one-sided. With no `transitions` the procedure is Hochberg's."""

    def __init__(
        self, members: Sequence[Member], alpha: float, weights: Array, transitions: Array | None, correlation: Array
    ) -> None:
        self.members, self._alpha, self._weights, self._transitions = members, alpha, weights, transitions
        self.correlation = nearest_correlation(correlation)
        self._root = square_root(self.correlation)
        self._units = [1] * (1 + max(max(member.arms) for member in members))
        own = [list(zip(member.arms, member.simulator.units, strict=True)) for member in members]
        for arm, count in (pair for pairs in own for pair in pairs):
            self._units[arm] = max(self._units[arm], count)
        self._places: list[list[tuple[int, Any]]] = [
            [(arm, spread_over(self._units[arm], count)) for arm, count in pairs] for pairs in own
        ]

    @property
    def numbers_per_run(self) -> float:
        """Those of the subjects' normals, and of the graph."""
        most = max(sum(self._units), *(one.simulator.numbers_per_run for one in self.members))
        return len(self.members) * (most + len(self.members))

    @property
    def work_per_run(self) -> float:
        return sum(max(member.simulator.work_per_run, sum(self._units)) for member in self.members)

    def _rejected(self, scores: Sequence[Array]) -> Array:
        def significant(shares: Array) -> Array:
            each = zip(self.members, scores, self._alpha * shares.T, strict=True)
            return np.column_stack([member.crosses(own, levels) for member, own, levels in each])

        if self._transitions is None:
            return by_steps_up(len(self.members), significant, len(scores[0]))
        return by_graph(self._weights, self._transitions, significant, len(scores[0]))

    def simulated(self, runs: int, seed: int, advance: Progress) -> Tally:
        chunks = in_chunks(self._count, self.numbers_per_run, runs, seed, advance)
        return reduce(lambda total, more: Tally._make(map(add, total, more)), chunks)

    def _count(self, random: Generator, runs: int) -> Tally:
        population = Population(random, runs, self._units, self._root)
        arms = [
            [Arm(population, arm, places, index, member.simulator.good_side) for arm, places in self._places[index]]
            for index, member in enumerate(self.members)
        ]
        pairs = list(zip(self.members, arms, strict=True))
        with np.errstate(all="ignore"):
            assumed, null = ([member.scores(own, null) for member, own in pairs] for null in (False, True))
        obeyed = [member.before_futility(own) for member, own in zip(self.members, assumed, strict=True)]
        rejected = self._rejected(obeyed)
        primaries = rejected[:, [member.is_primary for member in self.members]]
        last = np.column_stack([np.ones(runs), *(own[:, -1] for own in assumed)])
        usable = last[np.isfinite(last).all(axis=1)]
        return Tally(
            rejected.sum(axis=0),
            int(primaries.all(axis=1).sum()),
            int(primaries.any(axis=1).sum()),
            int(self._rejected(null).any(axis=1).sum()),
            np.isnan(last[:, 1:]).sum(axis=0),
            usable.T @ usable,
        )
