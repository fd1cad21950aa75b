"""Fisher's exact test, with its power summed over the tables that it accepts."""

import math

import numpy as np

from planner.designs.information import Information
from planner.machine import keep_freed_memory
from planner.methods.details import TypeOneError
from planner.methods.proportions.fisher_boundary import power_for_higher
from planner.methods.proportions.model import ON_ALPHA, TwoProportions
from planner.methods.protocols import Limited, SawToothed
from planner.methods.question import Assessment, Growth, Question
from planner.numerics.distributions import Floats, Ints, binomial_pmf, normal_critical, normal_density
from planner.plan.problems import Problem
from planner.records import Detail

# R's slack when it compares the probabilities of two tables.
_TIE = 1 + 1e-7
# Columns sorted on each side of the normal test's boundary, unless the tables are this few.
_BAND, _SMALL = 6, 10_000
# Up to this many, summing every table is as quick as following the boundary.
_FEW_ROWS = 150
# The work grows with the variance of the number of responders, N·p·(1 − p).
_MOST_TO_SOLVE, _MOST_TO_SUM = 5_000, 50_000
_TOO_LARGE = "exact sums would take too long at this size. Use chi_square_corrected, which agrees closely there."


def _tables(firsts: Ints, width: int, groups: tuple[int, ...], proportions: list[list[float]]) -> Floats:
    """[proportion, row, column]: each table's chance, under each of the arms' two proportions.

    A row has `width` counts of an arm from that arm's `firsts`: the treated rise along it, and the controls fall.
    """
    offsets = firsts - firsts[:, :1]
    starts = int(max(offsets[:, -1])) + 1
    counts = firsts[:, :1, None] + np.arange(starts + width - 1.0)
    chances = binomial_pmf(counts, np.array(groups, float)[:, None, None], np.array(proportions)[..., None])
    # A view in which row i starts at count i. `sliding_window_view` would take as long as all the rest.
    control, treated = np.ndarray((2, 2, starts, width), float, chances, 0, (*chances.strides, chances.itemsize))
    tables: Floats = treated[:, offsets[1]]
    tables *= control[:, offsets[0]][..., ::-1]
    return tables


def _least_accepted(null: Floats, room: Floats) -> Floats:
    """In each row, the least chance that is left when the least likely tables have used up the room."""
    ordered = np.sort(null, axis=1)
    rejected = (ordered.cumsum(axis=1) <= room[:, None]).sum(axis=1)
    return np.asarray(ordered[np.arange(len(null)), np.minimum(rejected, null.shape[1] - 1)])


def _least_accepted_near(null: Floats, room: Floats, column: int) -> Floats:
    """The same, sorting only the tables about `column` from each end, and whole rows where that proves too few."""
    outer, inner = column - _BAND, column + _BAND
    if null.size < _SMALL or outer < 1 or 2 * inner >= null.shape[1]:
        return _least_accepted(null, room)
    left = room - null[:, :outer].sum(axis=1) - null[:, -outer:].sum(axis=1)
    band = np.hstack([null[:, outer:inner], null[:, -inner:-outer]])
    least = _least_accepted(band, left)
    proven = (left >= 0) & (left < band.sum(axis=1))
    proven &= (least > null[:, [outer - 1, -outer]].max(axis=1)) & (least < null[:, [inner, -inner - 1]].min(axis=1))
    least[~proven] = _least_accepted(null[~proven], room[~proven])
    return least


def fisher_power(groups: tuple[int, ...], proportions: tuple[float, float], alpha: float, side: int) -> float:
    """`side` is +1 or −1 for a one-sided test that treatment is higher or lower, and 0 for a two-sided one."""
    (n0, n1), (p0, p1) = groups, proportions
    subjects, mean = n0 + n1, n0 * p0 + n1 * p1
    reach = 6 * math.sqrt(n0 * p0 * (1 - p0) + n1 * p1 * (1 - p1)) + 6
    # Each row is a number of responders; each column a number of them on treatment, near its null mean.
    totals = np.arange(max(math.floor(mean - reach), 0), min(math.ceil(mean + reach), subjects) + 1)
    if side * (p1 - p0) > 0 and len(totals) > _FEW_ROWS:
        power = power_for_higher(groups[::side], (p0, p1) if side > 0 else (p1, p0), totals, alpha * ON_ALPHA)
        if power is not None:
            return power
    null_sd = math.sqrt(float((totals * (subjects - totals)).max()) * n0 * n1 / subjects**3)
    half_width = math.ceil((normal_critical(alpha) + 4.5) * null_sd) + 5
    treated, width = totals * n1 // subjects - half_width, 2 * half_width + 1
    # Under any common proportion a row is hypergeometric, times the chance of its total. This one cannot underflow.
    common = (mean + 0.5) / (subjects + 1)
    keep_freed_memory()
    firsts = np.array([totals - treated - 2 * half_width, treated])
    null, chance = _tables(firsts, width, groups, [[common, p0], [common, p1]])
    room = alpha * ON_ALPHA * null.sum(axis=1)
    if side:
        # Tables beyond the columns are rejected on this side and accepted on the other, so sum from this side.
        accepted = null[:, ::-side].cumsum(axis=1)[:, ::-side] > room[:, None]
        if side * (p1 - p0) < 0:
            return float(chance[~accepted].sum())
    else:
        least = _least_accepted_near(null, room, half_width - round(normal_critical(alpha / 2) * null_sd))
        accepted = null >= least[:, None] / _TIE
    return max(1 - float(chance[accepted].sum()), 0.0)


class FisherExact(TwoProportions, SawToothed, Limited):
    name = "fisher_exact"
    title = "Fisher's exact test"
    tests = ("superiority",)

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        # The walks of a saw-toothed search cross the same sizes again.
        self._powers: dict[Information, float] = {}

    def _rejection(self, information: Information, proportions: tuple[float, float]) -> float:
        side = self.comparison.sign if self.question.sides == 1 else 0
        return fisher_power(information.counts, proportions, self.question.alpha, side)

    def _variance(self, information: Information) -> float:
        pooled = self.pooled(information)
        return sum(information.subjects) * pooled * (1 - pooled)

    def power(self, information: Information) -> float:
        if information not in self._powers:
            self._powers[information] = (
                0.0 if self.unusable(information) else self._rejection(information, self.proportions)
            )
        return self._powers[information]

    def unusable(self, information: Information) -> Problem | None:
        return Problem(_TOO_LARGE, ("method",)) if self._variance(information) > _MOST_TO_SUM else None

    def beyond_reach(self, growth: Growth) -> Problem | None:
        too_large = self._variance(growth.at(max(self.guess(growth), growth.lowest))) > _MOST_TO_SOLVE
        return Problem(_TOO_LARGE, ("method",)) if too_large else None

    def deepest_dip(self, information: Information) -> float:
        n0, n1 = information.subjects
        spacing = (n0 + n1) / math.sqrt(self._variance(information) * n0 * n1)
        # The chance of one table on the boundary, at the power near the goal that makes it largest.
        return 1.05 * spacing * float(normal_density(normal_critical(max(self.goal - 0.4 * spacing, 0.5))))

    def guess(self, growth: Growth) -> int:
        """With the continuity correction."""
        correction = sum(growth.lowest / n for n in growth.at(growth.lowest).subjects) / self.comparison.distance
        return min(super().guess(growth) + round(correction), growth.highest)

    def steps_per_crossing(self, growth: Growth) -> int:
        # With rare events the rejection region holds over many sizes.
        return max(int(0.01 * growth.lowest / self._variance(growth.at(growth.lowest))), 1)

    def details(self, at: Assessment) -> list[Detail]:
        return [*super().details(at), TypeOneError(self._rejection(at.information, (self.pooled(at.information),) * 2))]
