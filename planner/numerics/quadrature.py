"""Nodes and weights for the integrals that power calculations need."""

import math
from functools import cache
from typing import Any

import numpy as np

from planner.numerics.elementwise import operations_for

# Standard deviations beyond which a normal tail is below double precision.
REACH = 8.3


@cache
def _unit_legendre(count: int) -> tuple[Any, Any]:
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def across_nodes(values: Any) -> Any:
    """With a new last axis, unless it is one number."""
    return values if isinstance(values, float) else np.asarray(values)[..., None]


def legendre(start: Any, stop: Any, count: int) -> tuple[Any, Any]:
    """Gauss–Legendre nodes and weights from `start` to `stop`, along a new last axis."""
    nodes, weights = _unit_legendre(count)
    width = across_nodes(stop - start)
    return across_nodes(start) + width * nodes, width * weights


def sd_ratio_range(df: Any) -> tuple[Any, Any]:
    """Where u = s/σ lies, but for a probability below 1e-15."""
    spread = (REACH**2 / 2 / df) ** 0.5
    return operations_for(df).maximum(1 - spread, 0.0), 1 + spread


def sd_ratio_density(u: Any, df: Any) -> Any:
    """The density of u = s/σ, where df·u² is χ²(df), at u > 0. Written so that a huge df loses no digits."""
    half, each = df / 2, operations_for(df)
    scale = half * each.log(half) - half - each.log_gamma(half) + math.log(2)
    if each.any(huge := half > 500):
        scale = np.where(huge, np.log(df / np.pi) / 2 - 1 / (12 * half), scale)
    return np.exp((df - 1.0) * np.log(u) - half * (u - 1.0) * (u + 1.0) + scale)
