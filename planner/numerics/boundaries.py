"""Group sequential boundaries and stopping probabilities, by recursive integration (Armitage, McPherson and Rowe 1969).

The statistic at information fraction t is normal with mean drift·√t. Boundaries are on its scale.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from planner.numerics.distributions import Floats, normal_cdf, normal_critical, normal_density
from planner.numerics.quadrature import legendre
from planner.numerics.search import root

_REACH = 8.0
_TINY, _SURE = 1e-300, 1 - 1e-15


def spent(kind: str, total: float, fraction: float, parameter: float | None) -> float:
    """The error spent by an information fraction (Lan and DeMets 1983; Hwang, Shih and De Cani 1990)."""
    if kind == "obrien_fleming":
        return 2 * float(normal_cdf(-normal_critical(total / 2) / math.sqrt(fraction)))
    if kind == "pocock":
        return total * math.log1p((math.e - 1) * fraction)
    if kind == "power":
        return float(total * fraction ** (parameter or 1))
    return total * (math.expm1(-parameter * fraction) / math.expm1(-parameter) if parameter else fraction)


class _Trials:
    """The trials that have not stopped, as weighted values of the score, z·√t."""

    def __init__(self, looks: Sequence[float], drift: float) -> None:
        self._looks, self._drift, self._look = looks, drift, 0
        self._weights = np.ones(1)
        self._project(np.zeros(1), 0.0)

    def _project(self, scores: Floats, time: float) -> None:
        now = self._looks[self._look]
        self._root_time, self._spread = math.sqrt(now), math.sqrt(now - time)
        # In units of the spread.
        self._means, self._scale = (scores + self._drift * (now - time)) / self._spread, self._root_time / self._spread

    def above(self, z: float) -> float:
        if z == math.inf:
            return 0.0
        return float(self._weights.dot(normal_cdf(self._means - z * self._scale)))

    def below(self, z: float) -> float:
        if z == -math.inf:
            return 0.0
        return float(self._weights.dot(normal_cdf(z * self._scale - self._means)))

    def go_on(self, lower: float, upper: float) -> None:
        """Keeps the trials between these boundaries, and moves to the next look."""
        time = self._looks[self._look]
        self._look += 1
        if self._look == len(self._looks):
            return
        centre = self._drift * self._root_time
        start = max(lower, centre - _REACH) * self._root_time
        stop = max(min(upper, centre + _REACH) * self._root_time, start)
        finest = min(self._spread, math.sqrt(self._looks[self._look] - time))
        scores, weights = legendre(start, stop, 8 * math.ceil(1.5 + (stop - start) / finest / 4))
        density = normal_density((scores / self._spread)[:, None] - self._means) @ self._weights / self._spread
        self._weights = weights * density
        self._project(scores, time)


def _spending(tail: Callable[[float], float], amount: float, roomy: float, tight: float) -> float:
    """Where `tail` equals `amount`: between a boundary that spends at least that, and one that spends at most."""
    goal, known = normal_critical(min(amount, _SURE)), dict[float, float]()

    def excess(z: float) -> float:
        """On the normal scale, where it is nearly straight. Within rounding it is 0, which ends the search."""
        if z not in known:
            gap = goal - normal_critical(min(max(tail(z), _TINY), _SURE))
            known[z] = gap if abs(gap) > 1e-12 else 0.0
        return known[z]

    if abs(roomy - tight) < 1e-9 or excess(tight) >= 0:
        return tight
    return roomy if excess(roomy) <= 0 else root(excess, roomy, tight, tolerance=1e-10)


class Spender:
    """Goes through the looks, and finds each boundary from the error that it is to have spent by then.

    `above` and `below` are the chances of having stopped on either side so far.
    """

    def __init__(self, looks: Sequence[float], drift: float) -> None:
        self._trials, self._centres = _Trials(looks, drift), iter([drift * math.sqrt(look) for look in looks])
        self._centre, self.above, self.below = next(self._centres), 0.0, 0.0
        self._planned = 0.0

    def _amount(self, total: float, spent: float) -> float:
        # What was planned is exact, where what was spent is too small to integrate to all its digits.
        before = self._planned if math.isclose(spent, self._planned, rel_tol=1e-6, abs_tol=1e-12) else spent
        self._planned = total
        return max(total - before, _TINY)

    def upper_spending(self, total: float) -> float:
        amount = self._amount(total, self.above)
        gone = min(amount + self.above + self.below, _SURE)
        roomy, tight = (self._centre + normal_critical(chance) for chance in (gone, amount))
        return _spending(self._trials.above, amount, roomy, tight)

    def lower_spending(self, total: float, upper: float) -> float:
        amount = self._amount(total, self.below)
        tight = min(self._centre - normal_critical(amount), upper)
        return _spending(self._trials.below, amount, min(upper, self._centre + _REACH), tight)

    def chance_above(self, upper: float) -> float:
        return self._trials.above(upper)

    def go_on(self, lower: float, upper: float) -> None:
        self.above += self._trials.above(upper)
        self.below += self._trials.below(lower)
        self._trials.go_on(lower, upper)
        self._centre = next(self._centres, 0.0)


def futility_boundaries(
    looks: Sequence[float], efficacy: Sequence[float], cumulative: Sequence[float], drift: float
) -> tuple[list[float], float]:
    """The boundaries that spend this beta at this drift, and the power when they are obeyed."""
    assumed, boundaries = Spender(looks, drift), []
    for upper, total in zip(efficacy[:-1], cumulative, strict=False):
        boundaries.append(assumed.lower_spending(total, upper))
        assumed.go_on(boundaries[-1], upper)
    return boundaries, assumed.above + assumed.chance_above(efficacy[-1])


class Stopping(NamedTuple):
    """At each look, the chance of crossing the upper boundary first there, and the lower."""

    above: list[float]
    below: list[float]


def stopping(looks: Sequence[float], lower: Sequence[float], upper: Sequence[float], drift: float) -> Stopping:
    trials, found = _Trials(looks, drift), Stopping([], [])
    for low, high in zip(lower, upper, strict=True):
        found.above.append(trials.above(high))
        found.below.append(trials.below(low))
        trials.go_on(low, high)
    return found
