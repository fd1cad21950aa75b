"""One proportion against a historical value, by the exact binomial test."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np

from planner.methods.base import Inputs, Question
from planner.methods.comparison import ONE_BOUNDARY, EffectTest
from planner.methods.dials import Dial
from planner.methods.proportions.model import ON_ALPHA, PROPORTIONS, cohens_h
from planner.methods.sizes import Ladder, Size
from planner.numerics.distributions import Real, binomial_at_least, normal_critical
from planner.numerics.search import least_passing
from planner.plan.problems import refusal


def fewest_to_reject(n: Real, p: Real, tail: float) -> Real:
    """The least k with P(X ≥ k) within `tail`; n + 1 if there is none."""
    n, p = np.broadcast_arrays(np.atleast_1d(n), p)
    guesses = np.clip(np.ceil(n * p + 0.5 + normal_critical(tail) * np.sqrt(n * p * (1 - p))), 0, n + 1)
    return least_passing(guesses, lambda k, at: binomial_at_least(k, n[at], p[at]) <= tail * ON_ALPHA)


class OneProportion(EffectTest):
    """`null` and `assumed` are chances of the better result, so that more is always better."""

    outcomes = ("binary",)
    designs = ("single_arm",)
    tests: ClassVar[tuple[str, ...]] = ONE_BOUNDARY
    options = ("margin",)

    @classmethod
    def inputs(cls, question: Question) -> Inputs:
        return Inputs(PROPORTIONS)

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.stated = control, treatment = (
            question.values["control_proportion"],
            question.values["treatment_proportion"],
        )
        self.locate(treatment - control, "treatment_proportion")
        null = round(control + self.comparison.null, 15)
        if not 0 <= null <= 1:
            raise refusal("with this margin the null proportion lies outside 0 to 1.", "margin")
        self.null, self.assumed = (null, treatment) if self.better == "higher" else (1 - null, 1 - treatment)

    def dials(self) -> list[Dial]:
        """The historical proportion defines the null hypothesis: to turn it would change the test, not the truth."""
        return [dial for dial in super().dials() if dial.is_effect]

    def standard_error(self, size: Size) -> float:
        middle = min(max((self.null + self.assumed) / 2, 1e-12), 1 - 1e-12)
        return math.sqrt(middle * (1 - middle) / size.groups[0])

    def details(self, size: Size) -> dict[str, Any]:
        null = self.null if self.better == "higher" else 1 - self.null
        return {"null_proportion": null, "standardised_effect": cohens_h(*self.stated)}


def _rejection(n: Real, null: Real, true: Real, tail: float, sides: int) -> Real:
    chance = binomial_at_least(fewest_to_reject(n, null, tail), n, true)
    return chance + binomial_at_least(fewest_to_reject(n, 1 - null, tail), n, 1 - true) if sides == 2 else chance


class ExactBinomial(OneProportion):
    name = "exact_binomial"
    title = "Exact binomial test"
    chosen_when = "by default"
    sawtooth = True

    def power(self, size: Size) -> float:
        return self.powers([self], [size])[0]

    @classmethod
    def powers(cls, methods: Sequence[Self], sizes: Sequence[Size]) -> Sequence[float]:
        n, null, true = np.array([(size.total, m.null, m.assumed) for m, size in zip(methods, sizes, strict=True)]).T
        question = methods[0].question
        return list(np.minimum(_rejection(n, null, true, question.tail, question.sides), 1).tolist())

    def tooth(self, size: Size) -> float:
        return self.question.sides * 0.5 / math.sqrt(size.groups[0] * self.assumed * (1 - self.assumed) + 1e-9)

    def stride(self, ladder: Ladder) -> int:
        # With rare events a tooth spans thousands of sizes.
        return max(int(0.001 / max(self.assumed * (1 - self.assumed), self.null * (1 - self.null), 1e-8)), 1)

    def details(self, size: Size) -> dict[str, Any]:
        n, question = size.groups[0], self.question
        good, bad = (int(fewest_to_reject(n, p, question.tail)[0]) for p in (self.null, 1 - self.null))
        bad = bad if question.sides == 2 else n + 1
        high, low = (good, bad) if self.better == "higher" else (bad, good)
        return super().details(size) | {
            "reject_at_least": high if high <= n else None,
            "reject_at_most": n - low if low <= n else None,
            "type_1_error": float(_rejection(n, self.null, self.null, question.tail, question.sides)[0]),
        }
