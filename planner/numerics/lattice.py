"""Evenly spread points in place of random ones, so that an average over them is the same on every run."""

from functools import cache

import numpy as np

from planner.numerics.distributions import Floats, chi2_quantile, normal_cdf, normal_quantile

POINTS = 2**15
_PRIMES = (2, 3, 5, 7, 11, 13, 17)
_SCORES = np.linspace(-5.5, 5.5, 441)


@cache
def normal_points(axis: int) -> Floats:
    """Axis 0 is an even grid, for the variable that matters most. The others step by the root of a prime."""
    index = np.arange(POINTS) + 0.5
    uniform = index / POINTS if axis == 0 else index * np.sqrt(_PRIMES[axis - 1]) % 1
    return np.asarray(np.clip(normal_quantile(uniform), _SCORES[0], _SCORES[-1] - 1e-9))


@cache
def _cells(axis: int) -> tuple[Floats, Floats]:
    cell, within = np.divmod((normal_points(axis) - _SCORES[0]) / (_SCORES[1] - _SCORES[0]), 1)
    return cell.astype(int), within


def chi2_points(axis: int, df: float) -> Floats:
    """The cube root of χ² is nearly linear in the normal score, so a table of it is as good as the quantile."""
    roots, (cell, within) = np.cbrt(chi2_quantile(normal_cdf(_SCORES), df)), _cells(axis)
    root = roots.take(cell) + within * np.diff(roots).take(cell)
    return np.asarray(root * root * root)
