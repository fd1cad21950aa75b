"""What a simulator is given, and what it must supply."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator
from scipy import special

from planner.evidence.records import Prior
from planner.frozen import Frozen
from planner.plan.designs.base import Design
from planner.plan.hypotheses import Hypothesis

# The first axis is always the run.
Array: TypeAlias = Any


class Scenario(Frozen):
    """`rules` holds what the protocol would fix beforehand: stopping boundaries, critical values, the model.

    A test of two arms compares the first two `groups`. Any others lie on the null boundary, and add to its variance.
    """

    method: str
    design: Design
    hypothesis: Hypothesis
    alpha: float
    sides: int
    higher_is_better: bool
    values: Mapping[str, Any]
    uncertain: Mapping[str, Prior]
    groups: tuple[int, ...]
    clusters: tuple[int, ...]
    events: float | None
    rules: Mapping[str, Any]
    # The place of each group among the design's arms, where they are not simply those.
    arms: tuple[int, ...] = ()


class Counts(NamedTuple):
    """Of each test: the runs that rejected as assumed, and on the null boundary; and runs whose fit failed."""

    rejected: Array
    rejected_null: Array
    failed: int


class Simulator(ABC):
    # Whether the calculated power that is being checked counts rejections against the effect's direction.
    far_tail = False
    default_runs = 10_000

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @property
    def numbers_per_run(self) -> float:
        """Held in memory."""
        return sum(self.scenario.groups)

    @property
    def work_per_run(self) -> float:
        """In units of about one random number."""
        return self.numbers_per_run

    def description(self) -> dict[str, Any]:
        """`analysis` names the test, and any other keys what had to be assumed, for the results and the report."""
        return {"analysis": self.scenario.method}

    @abstractmethod
    def count(self, random: Generator, runs: int) -> Counts: ...


class TrialSimulator(Simulator):
    """A test of one effect. Effects are on the analysis's scale, which for a ratio is the log."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        hypothesis = scenario.hypothesis
        self.sign = 1 if scenario.higher_is_better else -1
        is_ratio = hypothesis.outcome not in ("continuous", "binary")
        self.limits: tuple[float, ...] = ()
        if hypothesis.test == "equivalence":
            self.limits = tuple(math.log(limit) if is_ratio else limit for limit in hypothesis.limits or (0.8, 1.25))
        towards = -self.sign if hypothesis.test == "non_inferiority" else self.sign
        self.boundary = math.log(hypothesis.margin_ratio or 1) if is_ratio else towards * abs(hypothesis.margin or 0)
        self.switching = [scenario.values.get(f"{arm}_nonadherence", 0.0) for arm in ("control", "treatment")]

    @property
    def units(self) -> tuple[int, ...]:
        """Those that are randomised to each group: clusters, or else subjects."""
        return self.scenario.clusters or self.scenario.groups

    @property
    def good_side(self) -> int:
        """1 if a higher outcome favours the claim, and otherwise −1. Equivalence gains towards the limits' middle."""
        if not self.limits:
            return self.sign
        values = self.scenario.values
        ratio = next((values[name] for name in ("ratio", "rate_ratio", "hazard_ratio") if name in values), None)
        if "treatment_proportion" in values:
            effect = values["treatment_proportion"] - values["control_proportion"]
        else:
            effect = values.get("difference", 0.0) if ratio is None else math.log(ratio)
        return 1 if effect <= sum(self.limits) / 2 else -1

    def one_sided_p(self, data: Any) -> Array:
        """For the claim. A test without a statistic has it, if it can be made at any level."""
        raise NotImplementedError

    def score(self, data: Any, fraction: float) -> Array:
        """The evidence for the claim at this fraction of the information, as a z value."""
        return -special.ndtri(np.clip(self.one_sided_p(data), 1e-300, 1 - 1e-15))

    def null_effect(self, assumed: float) -> float:
        """The full effect at which the arms, as randomised, differ by just the null boundary."""
        boundary = min(self.limits, key=lambda limit: abs(limit - assumed)) if self.limits else self.boundary
        return boundary / (1 - sum(self.switching) or 1)

    def treated(self, random: Generator, runs: int, arm: int) -> Array:
        """Who in this arm responds as if treated."""
        share = self.switching[arm]
        return (random.random((runs, self.scenario.groups[arm]), np.float32) < share) != arm if share else bool(arm)

    @abstractmethod
    def draw(self, random: Generator, runs: int, null: bool) -> Any: ...

    @abstractmethod
    def decide(self, data: Any, null: bool) -> Array:
        """1 where the claim is made, −1 where the test rejects in the other direction, NaN where it fails, else 0."""

    def by_p_values(self, above: Array, below: Array) -> Array:
        """The decision of an exact test, from its one-sided p-values. One that equals the level rejects."""
        level = self.scenario.alpha / self.scenario.sides * (1 + 1e-9)
        towards, against = (above, below)[:: self.sign]
        return 1.0 * (towards <= level) - (self.scenario.sides == 2) * (against <= level)

    def count(self, random: Generator, runs: int) -> Counts:
        with np.errstate(all="ignore"):
            assumed, null = (self.decide(self.draw(random, runs, null), null) for null in (False, True))
        far = self.far_tail and self.scenario.hypothesis.both_tails is not False and not self.scenario.uncertain
        rejected = np.abs(assumed) == 1 if far else assumed == 1
        return Counts(np.array([rejected.sum()]), np.array([(np.abs(null) == 1).sum()]), int(np.isnan(assumed).sum()))


class StatisticSimulator(TrialSimulator):
    """A test by a t or z statistic, at one look or several."""

    @abstractmethod
    def statistic(self, data: Any, boundary: float, fraction: float) -> tuple[Array, Array | None]:
        """From this fraction of the information: the statistic against `boundary`, and its df or None for a z."""

    def p_above(self, data: Any, boundary: float, fraction: float = 1.0) -> Array:
        """The one-sided p-value for an effect above the boundary."""
        statistic, df = self.statistic(data, boundary, fraction)
        return special.ndtr(-statistic) if df is None else special.stdtr(df, -statistic)

    def score(self, data: Any, fraction: float) -> Array:
        def above(boundary: float) -> Array:
            statistic, df = self.statistic(data, boundary, fraction)
            if df is None:
                return statistic
            size = -special.ndtri(special.stdtr(df, -np.abs(statistic)))
            return np.copysign(np.minimum(size, np.abs(statistic)), statistic)

        if self.limits:
            return np.minimum(above(self.limits[0]), -above(self.limits[1]))
        return self.sign * above(self.boundary)

    def decide(self, data: Any, null: bool) -> Array:
        scenario = self.scenario
        if self.limits:
            p = np.maximum(self.p_above(data, self.limits[0]), 1 - self.p_above(data, self.limits[1]))
            return np.where(np.isnan(p), np.nan, p <= scenario.alpha)
        looks = scenario.rules.get("looks", (1.0,))
        levels = [scenario.alpha / scenario.sides]
        if len(looks) > 1:
            levels = [-1.0 if z is None else special.ndtr(-z) for z in scenario.rules["boundaries"]]
        futility = [-math.inf if z is None else z for z in scenario.rules.get("futility_boundaries") or ()]
        is_mirrored = scenario.sides == 2 and not futility
        # Unless futility is binding, the type I error must hold when it is ignored.
        futility = [] if null and not scenario.rules.get("binding") else futility
        decision: Array = 0.0
        going = np.True_
        for look, (fraction, level) in enumerate(zip(looks, levels, strict=True)):
            above = self.p_above(data, self.boundary, fraction)
            p = above if self.sign > 0 else 1 - above
            found = 1.0 * (p <= level) - is_mirrored * (1 - p <= level)
            decision = np.where(going, np.where(np.isnan(p), np.nan, found), decision)
            going = going & (found == 0) & ~(p > special.ndtr(-futility[look]) if look < len(futility) else np.False_)
        return decision


class SeesProportions(ABC):
    """Of a binary outcome in clusters or over visits."""

    @abstractmethod
    def proportions_seen(self, data: Any) -> list[Array]:
        """Each run's, under control and under treatment."""


def first_of(arms: list[Array], fraction: float) -> list[Array]:
    """Each arm's subjects who have been seen by this look."""
    return [arm[..., : max(math.ceil(fraction * arm.shape[-1] - 1e-9), 2)] for arm in arms]
