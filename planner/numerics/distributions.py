"""The distributions that the methods use, on scalars or arrays.

Only `scipy.special` is imported: `scipy.stats` takes four times as long to load, and is slow per call.
"""

import math
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from planner.numerics import special
from planner.numerics.owen import both_tests_reject

if TYPE_CHECKING:
    Floats: TypeAlias = np.typing.NDArray[np.floating[Any]]
    Ints: TypeAlias = np.typing.NDArray[np.integer[Any]]
else:
    # Naming NumPy's types would load it.
    Floats = Ints = Any
# A float or an array of floats; NumPy's own annotations cannot say "the same shape out as in".
Real: TypeAlias = Any

_NORMAL = NormalDist()
_ROOT_TWO_PI = (2 * math.pi) ** 0.5


def normal_cdf(x: Real) -> Real:
    return special.ndtr(x)


def normal_quantile(p: Real) -> Real:
    return special.ndtri(p)


def normal_density(x: Real) -> Real:
    return np.exp(-0.5 * np.square(x)) / _ROOT_TWO_PI


def normal_critical(tail: float) -> float:
    """The value that a standard normal exceeds with probability `tail`."""
    return -_NORMAL.inv_cdf(tail) if 0 < tail < 1 else -float(special.ndtri(tail))


def t_critical(tail: Real, df: Real) -> Real:
    """The value that Student's t exceeds with probability `tail`."""
    return -special.stdtrit(df, tail)


def chi2_quantile(p: Real, df: Real) -> Real:
    return 2 * special.gammaincinv(df / 2, p)


def chi2_noncentrality(alpha: float, df: int, power: float) -> float:
    """At which a χ² test has this power."""
    return float(special.chndtrinc(special.chdtri(df, alpha), df, 1 - power))


def noncentral_t_sf(t: Real, df: Real, noncentrality: Real) -> Real:
    """P(T > t), for t > 0. By quadrature, because SciPy's own returns NaN at ordinary inputs."""
    return both_tests_reject(-noncentrality, np.inf, t, df)


def t_cdf(t: Real, df: Real) -> Real:
    return special.stdtr(df, t)


def noncentral_t_cdf(t: float, df: float, noncentrality: float) -> float:
    if t == 0:
        return float(normal_cdf(-noncentrality))
    return float(1 - noncentral_t_sf(t, df, noncentrality) if t > 0 else noncentral_t_sf(-t, df, -noncentrality))


def beta_cdf(x: Real, a: Real, b: Real) -> Real:
    return special.betainc(a, b, x)


def beta_quantile(p: Real, a: Real, b: Real) -> Real:
    return special.betaincinv(a, b, p)


def log_choose(n: Real, k: Real) -> Real:
    """−∞ where k is below 0 or above n."""
    return special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)


def binomial_pmf(k: Real, n: Real, p: Real) -> Real:
    inside = np.minimum(np.maximum(k, 0), n)
    return np.exp(log_choose(n, k) + special.xlogy(inside, p) + special.xlog1py(n - inside, -p))


def binomial_at_least(k: Real, n: Real, p: Real) -> Real:
    """P(X ≥ k), for any whole k."""
    tail = special.betainc(np.maximum(k, 1), np.maximum(n - k + 1, 1), p)
    return np.where(k <= 0, 1.0, np.where(k > n, 0.0, tail))


def negative_binomial_pmf(k: Real, size: Real, p: float) -> Real:
    """Of k failures before `size` successes, each of probability p."""
    return np.exp(log_choose(k + size - 1, k) + size * np.log(p) + k * np.log1p(-p))


def f_critical(tail: Real, numerator_df: Real, df: Real) -> Real:
    """The value that F exceeds with probability `tail`."""
    return 1 / special.fdtri(df, numerator_df, tail)


def noncentral_f_power(alpha: float, numerator_df: int, df: float, noncentrality: float) -> float:
    """SciPy's noncentral F fails at noncentralities near 0 and at huge ones, so those are kept from it."""
    if noncentrality < 1e-8:
        return alpha
    critical = min(float(f_critical(alpha, numerator_df, df)), 1e100)
    if noncentrality < 1e5:
        miss = float(special.ncfdtr(numerator_df, df, noncentrality, critical))
        # It gives NaN only where the tail underflows.
        return 1 - miss if miss >= 0 else 1.0
    # The root of the numerator is then normal, to within 1e-6.
    return float(noncentral_t_sf(np.sqrt(critical * numerator_df), df, np.sqrt(noncentrality + numerator_df - 1)))
