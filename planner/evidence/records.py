"""What is known about an assumption once prior studies have been consulted."""

import math
from typing import Any, Literal, NamedTuple

from planner.frozen import Frozen
from planner.plan.assumptions import Assumption

Origin = Literal["given", "default", "derived", "prior_studies", "solved"]
Spread = Literal["within", "total"]
Rule = Literal["df", "inverse_variance", "random_effects", "mantel_haenszel", "size"]
ErrorBasis = Literal["interval", "variability", "sizes", "proportions", "imputed"]


def total_of(amounts: list[float]) -> float:
    """The same in any order. Whole numbers stay whole, as the results give them."""
    return sum(sorted(amounts))


def log_variance(cv: float) -> float:
    return math.log1p(cv * cv)


def cv_of(variance: float) -> float:
    return math.sqrt(math.expm1(min(variance, 700)))


class Purpose(NamedTuple):
    """What a hypothesis wants evidence for. `within_subjects` is None in an experiment."""

    endpoint: str
    outcome: str
    test: str
    within_subjects: bool | None
    single_arm: bool
    # The names under its `assume`.
    assumed: frozenset[str] = frozenset()

    @property
    def pairs_by_correlation(self) -> bool:
        """Whether its `sd` is of single measurements, though the design compares within subjects."""
        return bool(self.within_subjects) and "correlation" in self.assumed


class Interval(Frozen):
    """A published interval as it was read. `quantile` is Student's on `df`, or with no `df` the normal one."""

    effect: str
    lower: float
    upper: float
    level: float
    df: float | None
    quantile: float
    # On the log scale for a ratio.
    standard_error: float
    level_is_assumed: bool
    # Its row does not say that it belongs to `effect`.
    is_doubtful: bool


class Contribution(Frozen):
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
    error_basis: ErrorBasis | None = None
    # The row's columns that gave the standard error, beside its sizes.
    error_columns: tuple[str, ...] = ()
    # Only if the value or its standard error rests on it.
    interval: Interval | None = None
    # Each subject's time at risk, behind a rate.
    exposure: float = 1

    @property
    def time_at_risk(self) -> float:
        return (self.size or 1) * self.exposure


class Heterogeneity(Frozen):
    """How far studies differ. `statistic` is Cochran's Q, or Bartlett's for variances, which have no I² or τ²."""

    statistic: float
    df: int
    p_value: float
    is_marked: bool
    i_squared: float | None = None
    tau_squared: float | None = None


class Contrast(Frozen):
    """One study's treatment against its control: a log odds ratio, or a log rate ratio."""

    value: float
    variance: float


class Pooled(Frozen):
    name: str
    rule: Rule
    estimate: float
    contributions: tuple[Contribution, ...]
    df: float | None = None
    upper_limit: float | None = None
    spread: Spread | None = None
    standard_error: float | None = None
    heterogeneity: Heterogeneity | None = None
    # The median of variance × size, if a study's variance was imputed from it.
    unit_variance: float | None = None
    # Of matched arms, under the treatment's name: one for each contribution.
    contrasts: tuple[Contrast, ...] = ()

    @property
    def predictive_sd(self) -> float | None:
        """How uncertain the new study's true effect is. With random effects, it has an effect of its own."""
        if self.rule == "random_effects" and self.standard_error and self.heterogeneity:
            return math.sqrt(self.standard_error**2 + (self.heterogeneity.tau_squared or 0))
        return self.standard_error

    @property
    def effective_exposure(self) -> float:
        """The time at risk in which one study would estimate a rate as precisely as this weighted mean does."""
        weight = total_of([part.weight for part in self.contributions])
        if self.rule == "size":
            return weight
        return weight**2 / math.fsum(part.weight**2 / part.time_at_risk for part in self.contributions)


class Belief(Frozen):
    """An author's own interval for an effect. `predictive_sd` is on the log scale for a ratio."""

    lower: float
    upper: float
    level: float
    predictive_sd: float
    # No SD was estimated for it.
    df = None


# What is known of an assumption that uses its distribution.
Prior = Pooled | Belief


class Resolved(NamedTuple):
    """`written` is the plan's own entry; a default or a derived value has none."""

    value: Any
    origin: Origin
    written: Assumption | None = None
    pooled: Pooled | None = None
    belief: Belief | None = None

    @property
    def prior(self) -> Prior | None:
        return self.belief or (self.pooled if self.written and self.written.use == "distribution" else None)
