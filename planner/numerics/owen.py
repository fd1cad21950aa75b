"""Owen's Q: the chance that two t tests on the same estimate and variance both reject."""

from typing import Any

import numpy as np
from scipy import special

from planner.numerics.quadrature import REACH, legendre, sd_ratio_density, sd_ratio_range

_NODES = 40


def both_tests_reject(lower: Any, upper: Any, critical: Any, df: Any) -> Any:
    """E max(0, Φ(upper − critical·u) − Φ(lower + critical·u)), where df·u² is χ²(df) (Owen 1965).

    `lower` and `upper` are the limits less the true value, in standard errors; `upper` may be infinite.
    """
    lower, upper, critical, df = (np.asarray(x, dtype=float) for x in (lower, upper, critical, df))
    nearer = np.minimum(upper, -lower)
    least, most = sd_ratio_range(df)
    # Below `start` both tests are sure to reject. Past `stop` one is sure not to, or the interval outgrows the limits.
    start = np.minimum(np.maximum((nearer - REACH) / critical, least), most)
    stop = np.maximum(np.minimum(np.minimum(nearer + REACH, (upper - lower) / 2) / critical, most), start)
    u, weights = legendre(start, stop, _NODES)
    half_width = critical[..., None] * u
    inside = special.ndtr(upper[..., None] - half_width) - special.ndtr(lower[..., None] + half_width)
    partly = (weights * inside * sd_ratio_density(u, df[..., None])).sum(axis=-1)
    surely = special.chdtr(df, df * start * start) * (nearer > REACH)
    return np.minimum(np.maximum(surely + partly, 0.0), 1.0)
