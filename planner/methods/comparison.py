"""Where the assumed effect lies against the null hypothesis. Shared by every test of one effect."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

from planner.methods import clustering
from planner.methods.base import Method, Question
from planner.methods.dials import Dial, tidy
from planner.methods.roughness import variance_taken_as_known
from planner.methods.sizes import Ladder, Size
from planner.numerics.distributions import normal_critical
from planner.plan.problems import Notice, Problem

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
        return min(self.effect - self.lower, self.upper - self.effect)

    def natural(self, value: float) -> float:
        return math.exp(min(value, 700)) if self.log else value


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


class EffectTest(Method):
    """A test of one effect. `effect_name` is the assumption to blame when the effect is in the null."""

    comparison: Comparison
    effect_name: str
    # By which interim analyses enlarge the size.
    inflation = 1.0
    takes_variance_as_known: ClassVar[bool] = True

    def locate(self, effect: float, name: str, kept: float = 1.0) -> None:
        """`kept` is the share of a change in that assumption which reaches the effect."""
        self._kept = kept
        self.comparison = compare(self.question, effect)
        self.effect_name = name
        if self.question.hypothesis.test != "equivalence":
            self.better = "higher" if self.comparison.sign > 0 else "lower"

    @classmethod
    def objection(cls, question: Question) -> Problem | None:
        if len(question.design.get("arms") or ()) > 2:
            return Problem(f"{cls.name} compares two arms.", ("design", "arms"))
        return None

    @abstractmethod
    def standard_error(self, size: Size) -> float: ...

    def test_error(self, size: Size) -> float:
        """The standard error by which the test divides, where that is not the estimate's."""
        return self.standard_error(size)

    def times_of(self, size: Size, events: Sequence[float]) -> list[float | None] | None:
        """When these numbers of events are expected, if the method knows."""
        return None

    def effective(self, size: Size) -> Sequence[float]:
        """Each group's worth in independent subjects."""
        return clustering.effective_groups(self.question, size) if size.clusters else size.groups

    def notices(self, size: Size) -> list[Notice]:
        if not size.clusters or not self.takes_variance_as_known:
            return clustering.notices(size)
        return clustering.notices(size) + variance_taken_as_known(
            self.power(size), self.question.tail, 2 * min(size.clusters) - 2
        )

    def noncentrality(self, size: Size) -> float:
        return self.comparison.distance / self.standard_error(size)

    def details(self, size: Size) -> dict[str, Any]:
        comparison = self.comparison
        details = {"effect": comparison.effect, "standard_error": self.standard_error(size)}
        if size.clusters:
            details["design_effect"] = clustering.design_effect(self.question)
        if self.question.hypothesis.test == "equivalence":
            return details | {"lower_limit": comparison.lower, "upper_limit": comparison.upper}
        return details | {
            "null": comparison.null,
            "distance": comparison.distance,
            "noncentrality": self.noncentrality(size),
        }

    def dials(self) -> list[Dial]:
        return [
            self._effect_dial(dial) if dial.name == self.effect_name and self._kept else dial
            for dial in super().dials()
        ]

    def _effect_dial(self, dial: Dial) -> Dial:
        effect, lower, upper, log = self.comparison

        def value_at(other: float) -> float:
            return (
                dial.value * math.exp(min(other - effect, 700)) if log else dial.value + (other - effect) / self._kept
            )

        low, high = max(value_at(lower), dial.low), min(value_at(upper), dial.high)
        step = abs(self.comparison.distance) / (
            3 if self.question.hypothesis.test == "equivalence" else 5
        ) or 0.05 * abs(effect)
        values = [
            tidy(value_at(effect + k * step), value_at(effect + step) - dial.value) if k else dial.value
            for k in range(-2, 3)
        ]
        tried = tuple(value for value in dict.fromkeys(values) if dial.low < value < dial.high or value == dial.value)
        return Dial(dial.name, dial.value, min(low, dial.value), max(high, dial.value), tried, is_effect=True)

    def mistakes(self) -> list[Problem]:
        hypothesis, comparison = self.question.hypothesis, self.comparison
        if hypothesis.test in ("superiority", "dose_response") and comparison.effect * comparison.sign < 0:
            message = (
                f"{self.better} is said to be better, but the assumed {self.effect_name} favours the control. "
                "Differences are treatment − control, and ratios treatment / control."
            )
            return [Problem(message, ("better",) if hypothesis.better else ("assume", self.effect_name))]
        return []

    def obstacle(self) -> Problem | None:
        hypothesis, comparison = self.question.hypothesis, self.comparison
        if comparison.distance > _ROUNDING * abs(comparison.null):
            return None
        effect = (
            f"the assumed {'ratio' if comparison.log else 'difference'}, {comparison.natural(comparison.effect):.6g},"
        )
        if hypothesis.test == "equivalence":
            lower, upper = comparison.natural(comparison.lower), comparison.natural(comparison.upper)
            reason = f"{effect} is not inside the limits, {lower:.6g} to {upper:.6g}"
        elif comparison.null:
            key = "margin_ratio" if comparison.log else "margin"
            side = "above" if comparison.sign > 0 else "below"
            reason = (
                f"{effect} is not {side} the boundary that the {key} sets, {comparison.natural(comparison.null):.6g}"
            )
        else:
            reason = f"{effect} is no effect"
        return Problem(f"{reason}, so no size can give the power. Check the values.", ("assume", self.effect_name))

    def guess(self, ladder: Ladder) -> int:
        reach = normal_critical(self.question.tail) + normal_critical(1 - self.goal)
        return self.steps_for(reach, ladder)

    def steps_for(self, noncentrality: float, ladder: Ladder, extra: float = 0.0) -> int:
        """The step at which the effect lies this many standard errors from the null."""
        error = self.standard_error(ladder.at(ladder.lowest))
        steps = ladder.lowest * (noncentrality * error / self.comparison.distance) ** 2 + extra
        return math.ceil(min(steps, ladder.highest))
