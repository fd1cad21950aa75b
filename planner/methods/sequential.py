"""Interim analyses, added to any two-arm test with a normal statistic."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, NamedTuple, Self

from planner.methods.base import Method, Question
from planner.methods.comparison import EffectTest
from planner.methods.roughness import rough
from planner.methods.sizes import Ladder, Size
from planner.numerics.boundaries import Stopping, efficacy_boundaries, futility_boundaries, spent, stopping
from planner.numerics.distributions import normal_cdf, normal_critical, normal_quantile
from planner.numerics.search import root
from planner.plan.designs.interim import Interim
from planner.plan.problems import Notice, Problem, refusal

_FEWEST_AT_A_LOOK = 15


class Boundaries(NamedTuple):
    """Positive for benefit. `lower` stops for futility, or with two sides for harm."""

    looks: tuple[float, ...]
    upper: list[float]
    lower: list[float]
    alpha_spent: list[float]
    inflation: float

    def stopping(self, drift: float) -> Stopping:
        return stopping(self.looks, self.lower, self.upper, drift)

    def expected_fraction(self, drift: float) -> float:
        stops = [above + below for above, below in zip(*self.stopping(drift), strict=True)]
        return 1 - sum(stop * (1 - look) for stop, look in zip(stops, self.looks, strict=True))


def design_boundaries(interim: Interim, tail: float, sides: int, target: float) -> Boundaries:
    looks = interim.looks
    alphas = [spent(interim.spending, tail, look, interim.gamma) for look in looks]
    upper = efficacy_boundaries(looks, alphas, sides)
    kind = interim.futility_spending
    betas = [spent(kind, 1 - target, look, interim.futility_gamma) for look in looks] if kind else []

    def at(drift: float) -> tuple[list[float], float]:
        if betas:
            lower, power = futility_boundaries(looks, upper, betas, drift)
            return [*lower, -math.inf], power
        lower = [-boundary if sides == 2 else -math.inf for boundary in upper]
        return lower, sum(stopping(looks, lower, upper, drift).above)

    def excess(drift: float) -> float:
        return float(normal_quantile(min(max(at(drift)[1], 1e-15), 1 - 1e-15)) - normal_quantile(target))

    fixed = normal_critical(tail) + normal_critical(1 - target)
    low, high = 0.99 * fixed, 1.2 * fixed
    while excess(high) < 0 and high < 100:
        low, high = high, 1.5 * high
    drift = root(excess, low, high, tolerance=1e-9)
    return Boundaries(looks, upper, at(drift)[0], alphas, (drift / fixed) ** 2)


def _scaled(size: Size, factor: float) -> Size:
    groups: Any = tuple(group * factor for group in size.groups)
    return Size(groups=groups, events=size.events and size.events * factor)


class Sequential(EffectTest):
    """Placed before a method's own class, it adds the design's interim analyses to that method."""

    without_looks: ClassVar[type[EffectTest]]

    def __init__(self, question: Question, boundaries: Boundaries | None = None) -> None:
        super().__init__(question)
        self.interim: Interim = question.design.get("interim")
        if self.interim.futility_spending and question.sides == 2:
            raise refusal("futility boundaries are for a one-sided test. Add `sides: 1`, with its alpha.", "sides")
        one_tail = question.hypothesis.changed(both_tails=False) if question.sides == 2 else question.hypothesis
        self._fixed = self.without_looks(question._replace(hypothesis=one_tail))
        self.boundaries = boundaries or design_boundaries(self.interim, question.tail, question.sides, self.goal)
        self.inflation = self.boundaries.inflation

    def varied(self, changes: Mapping[str, float]) -> Self:
        return type(self)(self.question_with(changes), self.boundaries)

    def drift_at(self, size: Size) -> float:
        """Defined through the fixed design, so that the size needed is the method's own times the inflation."""
        power = min(max(self._fixed.power(_scaled(size, 1 / self.inflation)), 1e-16), 1 - 1e-16)
        return (float(normal_quantile(power)) + normal_critical(self.question.tail)) * math.sqrt(self.inflation)

    def power(self, size: Size) -> float:
        return min(sum(self.boundaries.stopping(self.drift_at(size)).above), 1.0)

    @classmethod
    def powers(cls, methods: Sequence[Self], sizes: Sequence[Size]) -> Sequence[float]:
        return [method.power(size) for method, size in zip(methods, sizes, strict=True)]

    def guess(self, ladder: Ladder) -> int:
        return math.ceil((super().guess(ladder) - 0.5) * self.inflation)

    def _fixed_size(self, size: Size) -> float | None:
        """Unrounded: events, if it counts them, and otherwise subjects."""

        def excess(log: float) -> float:
            return self._fixed.power(_scaled(size, math.exp(log))) - self.goal

        extent = size.events if "events" in self.dimensions else size.total
        if not extent or self.obstacle() or excess(-17) >= 0 or excess(17) <= 0:
            return None
        return extent * math.exp(root(excess, -17, 17))

    def notices(self, size: Size) -> list[Notice]:
        first = self.boundaries.looks[0] * (size.events or size.total or 0)
        return super().notices(size) + rough(
            f"The first look is at only {first:.0f} subjects or events.", first < _FEWEST_AT_A_LOOK
        )

    def details(self, size: Size) -> dict[str, Any]:
        design, comparison, drift = self.boundaries, self.comparison, self.drift_at(size)
        extent = (size.events if "events" in self.dimensions else size.total) or 0
        futility = design.lower[:-1] if self.interim.futility_spending else []

        def as_effects(boundaries: Sequence[float]) -> list[float]:
            errors = (self.test_error(size) / math.sqrt(look) for look in design.looks)
            return [
                comparison.natural(comparison.null + comparison.sign * z * e)
                for z, e in zip(boundaries, errors, strict=False)
            ]

        counts = [min(math.ceil(look * extent - 1e-9), extent) for look in design.looks]
        chances = design.stopping(drift)
        return super().details(size) | {
            "looks": design.looks,
            "boundaries": design.upper,
            "futility_boundaries": futility or None,
            "nominal_p": [self.question.sides * float(normal_cdf(-z)) for z in design.upper],
            "futility_p": [float(normal_cdf(-z)) for z in futility] or None,
            "effect_boundaries": as_effects(design.upper),
            "futility_effects": as_effects(futility) or None,
            "alpha_spent": [self.question.sides * alpha for alpha in design.alpha_spent],
            "look_sizes": counts,
            "look_times": self.times_of(size, counts),
            "stop_for_benefit": chances.above,
            "stop_for_futility": chances.below[:-1] if futility else None,
            "drift": drift,
            "inflation": design.inflation,
            "fixed_size": self._fixed_size(size),
            "expected_size": extent * design.expected_fraction(drift),
            "expected_size_null": extent * design.expected_fraction(0.0),
        }


def interim_objection(method: type[Method], question: Question) -> Problem | None:
    """Why the design's interim analyses, if it has any, cannot be added to this method."""
    if question.design.get("interim") is None:
        return None
    if not method.normal_statistic or question.hypothesis.test == "equivalence":
        message = (
            f"interim analyses are for superiority or non-inferiority of two arms, by a test with a normal statistic. "
            f"{method.name} for {question.hypothesis.test} is not one."
        )
        return Problem(message, ("design", "interim"))
    return None


@cache
def with_interim(method: type[Method]) -> type[Method]:
    return type(method.__name__, (Sequential, method), {"without_looks": method})
