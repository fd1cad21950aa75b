"""One formula for arrays and for single numbers. On a single number NumPy takes ten times as long as Python."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from planner.numerics import special

# For so few, setting arrays up costs more than it saves.
_FEW = 2


class Operations(NamedTuple):
    minimum: Callable[[Any, Any], Any]
    maximum: Callable[[Any, Any], Any]
    any: Callable[[Any], Any]
    log: Callable[[Any], Any]
    log_gamma: Callable[[Any], Any]


# Unlike NumPy's, these need numbers that are no NaN and that have a logarithm.
_ON_NUMBERS = Operations(min, max, bool, math.log, math.lgamma)


@cache
def _on_arrays() -> Operations:
    return Operations(np.minimum, np.maximum, np.count_nonzero, np.log, special.gammaln)


def operations_for(value: Any) -> Operations:
    return _ON_NUMBERS if isinstance(value, float) else _on_arrays()


def for_each(formula: Callable[..., Any], rows: Sequence[tuple[float, ...]]) -> list[float]:
    """Its value for each row of arguments."""
    if len(rows) <= _FEW:
        return [float(formula(*row)) for row in rows]
    values: list[float] = formula(*[np.array(column, dtype=float) for column in zip(*rows, strict=True)]).tolist()
    return values
