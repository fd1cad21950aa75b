"""Where the assumed effect lies against the null hypothesis. Shared by every test of one effect."""

import math
from abc import abstractmethod
from typing import Annotated, NamedTuple

from planner.designs.information import Information
from planner.methods.base import Method, Test
from planner.methods.protocols import (
    Directed,
    Guessing,
)
from planner.methods.question import Assessment, Growth, Question
from planner.numerics.distributions import normal_cdf, normal_critical
from planner.plan.problems import Problem
from planner.records import Detail

RATIO_OUTCOMES = ("lognormal", "count", "time_to_event")
ONE_BOUNDARY: tuple[str, ...] = ("superiority", "non_inferiority")
MARGINS: tuple[str, ...] = ("margin", "margin_ratio")
STANDARD_LIMITS = (0.8, 1.25)
# An effect this close to a boundary, relative to their size, is on it but for rounding.
_ROUNDING = 1e-12


class Comparison(NamedTuple):
    """On the scale of the analysis, which for a ratio is the log.

    The alternative hypothesis is `lower` < effect < `upper`; but for equivalence, one of them is infinite.
    """

    effect: float
    lower: float
    upper: float
    log: bool
    # What no effect is on the natural scale, unless that is a ratio's.
    origin: float = 0.0

    @property
    def sign(self) -> int:
        """+1 if the nearer boundary is below the alternative, −1 if above."""
        return 1 if self.effect - self.lower <= self.upper - self.effect else -1

    @property
    def null(self) -> float:
        """The boundary nearer to the effect."""
        return self.lower if self.sign > 0 else self.upper

    @property
    def distance(self) -> float:
        """From that boundary, positive inside the alternative."""
        above, below = self.effect - self.lower, self.upper - self.effect
        return below if below < above else above

    @property
    def name(self) -> str:
        """Of the effect, as `natural` gives it."""
        return "ratio" if self.log else "difference"

    def natural(self, value: float) -> float:
        return math.exp(min(value, 700)) if self.log else value + self.origin


def compare(question: Question, effect: float) -> Comparison:
    hypothesis = question.hypothesis
    log = hypothesis.outcome in RATIO_OUTCOMES
    if hypothesis.test == "equivalence":
        lower, upper = hypothesis.limits or STANDARD_LIMITS
        return (
            Comparison(effect, math.log(lower), math.log(upper), log) if log else Comparison(effect, lower, upper, log)
        )
    higher = question.better == "higher" if question.better else effect >= 0
    if not question.better and hypothesis.margin_ratio not in (None, 1):
        higher = (hypothesis.margin_ratio or 1) > 1
    if hypothesis.margin_ratio is not None:
        null = math.log(hypothesis.margin_ratio)
    else:
        margin = abs(hypothesis.margin or 0.0)
        null = margin if higher != (hypothesis.test == "non_inferiority") else -margin
    return Comparison(effect, null + 0.0, math.inf, log) if higher else Comparison(effect, -math.inf, null + 0.0, log)


class Estimate(Detail):
    effect: Annotated[float, "The assumed effect on the analysis scale, which for a ratio is the log."]
    standard_error: Annotated[float, "Of its estimate."]


class NullBoundary(Detail):
    null: Annotated[float, "The null boundary, on the analysis scale."]
    distance: Annotated[float, "From it to the effect, positive inside the alternative."]
    noncentrality: Annotated[float, "The mean of the test's statistic."]


class Limits(Detail):
    lower_limit: Annotated[float, "The lower equivalence limit, on the analysis scale."]
    upper_limit: Annotated[float, "The upper one."]


class EffectTest(Test, Guessing, Directed):
    """A test of one effect. `effect_name` is the canonical assumption that sets it."""

    comparison: Comparison
    effect_name: str
    # The share of a change in that assumption which reaches the effect.
    kept = 1.0

    def locate(self, effect: float, name: str, kept: float = 1.0) -> None:
        self.comparison, self.effect_name, self.kept = compare(self.question, effect), name, kept
        if self.question.hypothesis.test != "equivalence":
            self.better = "higher" if self.comparison.sign > 0 else "lower"

    @property
    def effect_term(self) -> str:
        """As the author wrote it."""
        return self.question.terms.get(self.effect_name, self.effect_name)

    def assumption_at(self, effect: float) -> float:
        """The value of `effect_name` that would give this effect."""
        value, change = float(self.question.values[self.effect_name]), effect - self.comparison.effect
        return value * math.exp(min(change, 700)) if self.comparison.log else value + change / self.kept

    @abstractmethod
    def standard_error(self, information: Information) -> float: ...

    def test_error(self, information: Information) -> float:
        """The standard error by which the test divides, where that is not the estimate's."""
        return self.standard_error(information)

    def noncentrality(self, information: Information) -> float:
        return self.comparison.distance / self.standard_error(information)

    def normal_power(self, information: Information) -> float:
        """If the statistic is normal with variance 1. Only the effect's tail counts."""
        return float(normal_cdf(self.noncentrality(information) - normal_critical(self.question.tail)))

    def score_power(self, information: Information) -> float:
        """The same, if the statistic is the estimate over `test_error`."""
        needed = normal_critical(self.question.tail) * self.test_error(information)
        return float(normal_cdf((self.comparison.distance - needed) / self.standard_error(information)))

    def details(self, at: Assessment) -> list[Detail]:
        comparison = self.comparison
        estimate = Estimate(comparison.effect, self.standard_error(at.information))
        if self.question.hypothesis.test == "equivalence":
            return [estimate, Limits(comparison.lower, comparison.upper)]
        return [estimate, NullBoundary(comparison.null, comparison.distance, self.noncentrality(at.information))]

    def contradiction(self) -> Problem | None:
        hypothesis, comparison = self.question.hypothesis, self.comparison
        if hypothesis.test not in ("superiority", "dose_response") or comparison.effect * comparison.sign >= 0:
            return None
        message = (
            f"{self.better} is said to be better, but the assumed {self.effect_term} favours the control. "
            "Differences are treatment − control, and ratios treatment / control."
        )
        return Problem(message, ("better",) if hypothesis.better else ("assume", self.effect_term))

    def obstacle(self) -> Problem | None:
        hypothesis, comparison = self.question.hypothesis, self.comparison
        if comparison.distance > _ROUNDING * abs(comparison.null):
            return None
        effect = f"the assumed {comparison.name}, {comparison.natural(comparison.effect):.6g},"
        if hypothesis.test == "equivalence":
            lower, upper = comparison.natural(comparison.lower), comparison.natural(comparison.upper)
            reason = f"{effect} is not inside the limits, {lower:.6g} to {upper:.6g}"
            if not comparison.log and 0 < lower < 1 < upper:
                reason += " (which are differences: limits on a ratio of means are for `outcome: lognormal`)"
        elif comparison.null:
            key = "margin" if hypothesis.margin_ratio is None else "margin_ratio"
            side = "above" if comparison.sign > 0 else "below"
            reason = (
                f"{effect} is not {side} the boundary that the {key} sets, {comparison.natural(comparison.null):.6g}"
            )
        else:
            reason = f"{effect} is no effect"
        return Problem(f"{reason}, so no size can give the power. Check the values.", ("assume", self.effect_term))

    def guess(self, growth: Growth) -> int:
        reach = normal_critical(self.question.tail) + normal_critical(1 - self.goal)
        return self.steps_for(reach, growth)

    def steps_for(self, noncentrality: float, growth: Growth, extra: float = 0.0) -> int:
        """The step at which the effect lies this many standard errors from the null."""
        error = self.standard_error(growth.at(growth.lowest))
        steps = growth.lowest * (noncentrality * error / self.comparison.distance) ** 2 + extra
        return math.ceil(min(steps, growth.highest))


class TwoArmMethod(EffectTest, Method):
    """A method for one effect: of a treatment against one control, which may be a historical value."""

    @classmethod
    def objection(cls, question: Question) -> Problem | None:
        return Problem(f"{cls.name} compares two arms.", ("design", "arms")) if question.setting.arms > 2 else None
