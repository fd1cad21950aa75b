"""Evenly spread points in place of random ones, so that an average over them is the same on every run."""

from functools import cache, lru_cache

import numpy as np

from planner.numerics.distributions import Floats, Ints, chi2_quantile, normal_cdf, normal_quantile

POINTS = 2**15
# Enough to tell most powers from a goal, and a bound on their error: the worst of 2,500 random studies was 0.004.
ROUGH_POINTS, ROUGH_ERROR = 2**11, 0.01
_PRIMES = (2, 3, 5, 7, 11, 13, 17)
# The table of χ² runs over normal scores within ± this, in so many steps.
_EDGE, _STEPS = 5.5, 440


@cache
def normal_points(axis: int, count: int) -> Floats:
    """Axis 0 is an even grid, for the variable that matters most. The others step by the root of a prime."""
    index = np.arange(count) + 0.5
    uniform = index / count if axis == 0 else index * np.sqrt(_PRIMES[axis - 1]) % 1
    return np.asarray(np.clip(normal_quantile(uniform), -_EDGE, _EDGE - 1e-9))


@cache
def _cells(axis: int, count: int) -> tuple[Ints, Floats]:
    cell, within = np.divmod((normal_points(axis, count) + _EDGE) / (2 * _EDGE / _STEPS), 1)
    return cell.astype(int), within


@lru_cache(maxsize=1024)
def _cube_roots(df: float) -> tuple[Floats, Floats]:
    """The cube root of χ² is nearly linear in the normal score, so a table of it is as good as the quantile."""
    roots = np.cbrt(chi2_quantile(normal_cdf(np.linspace(-_EDGE, _EDGE, _STEPS + 1)), df))
    return roots, np.diff(roots)


@lru_cache(maxsize=32)
def chi2_points(axis: int, df: float, count: int) -> Floats:
    (roots, steps), (cell, within) = _cube_roots(df), _cells(axis, count)
    root = roots.take(cell) + within * steps.take(cell)
    return np.asarray(root * root * root)
