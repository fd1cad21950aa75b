"""What is known about an assumption once prior studies have been consulted."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from planner.plan.assumptions import Assumption

Origin = Literal["given", "default", "derived", "prior_studies"]
Spread = Literal["within", "total"]


def log_variance(cv: float) -> float:
    return math.log1p(cv * cv)


def cv_of(variance: float) -> float:
    return math.sqrt(math.expm1(min(variance, 700)))


@dataclass(frozen=True)
class Contribution:
    """One study's part in a pooled value. `basis` names the column that it comes from, or is "interval"."""

    study: str
    row: int
    value: float
    weight: float
    basis: str
    design: str | None
    size: int | None
    df: float | None = None
    # On the log scale for a ratio.
    standard_error: float | None = None


@dataclass(frozen=True)
class Pooled:
    name: str
    rule: Literal["df", "inverse_variance", "size"]
    estimate: float
    contributions: tuple[Contribution, ...]
    df: float | None = None
    upper_limit: float | None = None
    spread: Spread | None = None
    standard_error: float | None = None


@dataclass(frozen=True)
class Resolved:
    """`written` is the plan's own entry; a default or a derived value has none."""

    value: Any
    origin: Origin
    written: Assumption | None = None
    pooled: Pooled | None = None
