"""Group sequential boundaries and stopping probabilities, by recursive integration (Armitage, McPherson and Rowe 1969).

The statistic at information fraction t is normal with mean drift·√t. Boundaries are on its scale.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from planner.numerics.distributions import normal_cdf, normal_critical, normal_density
from planner.numerics.quadrature import legendre
from planner.numerics.search import root

_REACH = 8.0
_TINY = 1e-300


def spent(kind: str, total: float, fraction: float, gamma: float | None) -> float:
    """The error spent by an information fraction (Lan and DeMets 1983; Hwang, Shih and De Cani 1990)."""
    if kind == "obrien_fleming":
        return 2 * float(normal_cdf(-normal_critical(total / 2) / math.sqrt(fraction)))
    if kind == "pocock":
        return total * math.log1p((math.e - 1) * fraction)
    return total * (math.expm1(-gamma * fraction) / math.expm1(-gamma) if gamma else fraction)


class _Trials:
    """The trials that have not stopped, as weighted values of the score, z·√t."""

    def __init__(self, looks: Sequence[float], drift: float) -> None:
        self._looks, self._drift, self._look = looks, drift, 0
        self._weights = np.ones(1)
        self._project(np.zeros(1), 0.0)

    def _project(self, scores: np.ndarray, time: float) -> None:
        now = self._looks[self._look]
        self._root_time, self._spread = math.sqrt(now), math.sqrt(now - time)
        self._means = scores + self._drift * (now - time)

    def above(self, z: float) -> float:
        return float(self._weights @ normal_cdf((self._means - z * self._root_time) / self._spread))

    def below(self, z: float) -> float:
        return float(self._weights @ normal_cdf((z * self._root_time - self._means) / self._spread))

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
        density = normal_density((scores[:, None] - self._means) / self._spread) @ self._weights / self._spread
        self._weights = weights * density
        self._project(scores, time)


def _spending(tail: Callable[[float], float], amount: float, roomy: float, tight: float) -> float:
    """Where `tail` equals `amount`: between a boundary that spends at least that, and one that spends at most."""

    def excess(z: float) -> float:
        return math.log(max(tail(z), _TINY) / amount)

    if abs(roomy - tight) < 1e-9 or excess(tight) >= 0:
        return tight
    return roomy if excess(roomy) <= 0 else root(excess, roomy, tight, tolerance=1e-10)


def _increments(cumulative: Sequence[float]) -> list[float]:
    return [max(now - before, _TINY) for before, now in zip([0, *cumulative], cumulative, strict=False)]


def efficacy_boundaries(looks: Sequence[float], cumulative: Sequence[float], sides: int) -> list[float]:
    """`cumulative` is the alpha spent on one side. With two sides the boundaries are mirrored."""
    trials, boundaries = _Trials(looks, 0.0), []
    for total, amount in zip(cumulative, _increments(cumulative), strict=True):
        roomy = normal_critical(max(total + (sides - 1) * (total - amount), _TINY))
        boundaries.append(_spending(trials.above, amount, roomy, normal_critical(amount)))
        trials.go_on(-boundaries[-1] if sides == 2 else -math.inf, boundaries[-1])
    return boundaries


def futility_boundaries(
    looks: Sequence[float], efficacy: Sequence[float], cumulative: Sequence[float], drift: float
) -> tuple[list[float], float]:
    """The boundaries that spend this beta at this drift, and the power when they are obeyed."""
    trials, boundaries, power = _Trials(looks, drift), [], 0.0
    for fraction, upper, amount in zip(looks[:-1], efficacy, _increments(cumulative), strict=False):
        tight = min(drift * math.sqrt(fraction) - normal_critical(amount), upper)
        boundaries.append(_spending(trials.below, amount, upper, tight))
        power += trials.above(upper)
        trials.go_on(boundaries[-1], upper)
    return boundaries, power + trials.above(efficacy[-1])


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
