"""Owen's Q: the chance that two t tests on the same estimate and variance both reject."""

import math
from typing import Any

import numpy as np

from planner.numerics import special
from planner.numerics.elementwise import operations_for
from planner.numerics.quadrature import REACH, across_nodes, legendre, sd_ratio_density, sd_ratio_range

_NODES = 40
# Keeps the nodes above 0, where the density has no logarithm.
_LEAST_WIDTH = 1e-290


def both_tests_reject(lower: Any, upper: Any, critical: Any, df: Any) -> Any:
    """E max(0, Φ(upper − critical·u) − Φ(lower + critical·u)), where df·u² is χ²(df) (Owen 1965).

    `lower` and `upper` are the limits less the true value, in standard errors; `upper` may be infinite.
    """
    numbers = {float, int, np.float64}.issuperset(map(type, (lower, upper, critical, df)))
    # Python's own arithmetic would raise at a zero, and lose a NaN.
    if numbers and 0 < critical < math.inf and 0 < df < math.inf and lower < upper:
        return _integrated(float(lower), float(upper), float(critical), float(df))
    return _integrated(*[np.asarray(x, dtype=float) for x in (lower, upper, critical, df)])


def _integrated(lower: Any, upper: Any, critical: Any, df: Any) -> Any:
    minimum, maximum, any_of, *_ = operations_for(lower)
    nearer = minimum(upper, -lower)
    least, most = sd_ratio_range(df)
    # Below `start` both tests are sure to reject. Past `stop` one is sure not to, or the interval outgrows the limits.
    start = minimum(maximum((nearer - REACH) / critical, least), most)
    stop = maximum(minimum(minimum(nearer + REACH, (upper - lower) / 2) / critical, most), start + _LEAST_WIDTH)
    u, weights = legendre(start, stop, _NODES)
    if any_of(df < 8) and any_of(bent := (start == 0) & (df % 1 > 0)):
        # At a small fractional df the density is not smooth at 0, so the nodes are drawn towards it.
        share, bent = u / across_nodes(stop), across_nodes(bent)
        u, weights = np.where(bent, u * share, u), np.where(bent, 2 * weights * share, weights)
    half_width = across_nodes(critical) * u
    inside = special.ndtr(across_nodes(upper) - half_width) - special.ndtr(across_nodes(lower) + half_width)
    partly = np.vecdot(weights * inside, sd_ratio_density(u, across_nodes(df)))
    if any_of(sure := nearer > REACH):
        partly = partly + special.chdtr(df, df * start * start * sure)
    return minimum(maximum(partly, 0.0), 1.0)


def averaged_over_sd(lower: float, upper: float, critical: float, df: float, prior_df: float) -> float:
    """`both_tests_reject` averaged over a σ that is known only from an estimate s on `prior_df` degrees of freedom.

    The limits are in standard errors at σ = s, so at the true σ they are multiplied by w = s/σ.
    """
    least, most = sd_ratio_range(prior_df)
    nearer = min(upper, -lower)
    # Past `settled` the outcome is certain. Near `kink` the interval first fits within the limits.
    settled = (critical * sd_ratio_range(df)[1] * (nearer > 0) + REACH) / abs(nearer) if nearer else most
    stop = min(max(settled, least), most)
    kink = 2 * critical / (upper - lower)
    marks = np.array([least, kink if least < kink < stop else (least + stop) / 2, stop])
    w, weights = legendre(marks[:-1], marks[1:], 32)
    w = np.maximum(w, 1e-300)
    partly = (weights * sd_ratio_density(w, prior_df) * both_tests_reject(lower * w, upper * w, critical, df)).sum()
    return min(float(partly + special.chdtrc(prior_df, prior_df * stop * stop) * (nearer > 0)), 1.0)
