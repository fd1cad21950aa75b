"""The distributions that the methods use, on scalars or arrays.

Only `scipy.special` is imported: `scipy.stats` takes four times as long to load, and is slow per call.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import special

from planner.numerics.owen import both_tests_reject

Floats: TypeAlias = NDArray[np.float64]
# A float or an array of floats; NumPy's own annotations cannot say "the same shape out as in".
Real: TypeAlias = Any

normal_cdf = special.ndtr
normal_quantile = special.ndtri


def normal_density(x: Real) -> Real:
    return np.exp(-0.5 * np.square(x)) / np.sqrt(2 * np.pi)


def normal_critical(tail: float) -> float:
    """The value that a standard normal exceeds with probability `tail`."""
    return -float(special.ndtri(tail))


def t_critical(tail: Real, df: Real) -> Real:
    """The value that Student's t exceeds with probability `tail`."""
    return -special.stdtrit(df, tail)


def chi2_quantile(p: Real, df: Real) -> Real:
    return 2 * special.gammaincinv(df / 2, p)


def noncentral_t_sf(t: Real, df: Real, noncentrality: Real) -> Real:
    """P(T > t), for t > 0. By quadrature, because SciPy's own returns NaN at ordinary inputs."""
    return both_tests_reject(-noncentrality, np.inf, t, df)
