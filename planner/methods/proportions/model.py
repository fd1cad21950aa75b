"""The two proportions that every two-arm test of a binary outcome starts from."""

import math
from typing import Any, ClassVar

from planner.methods import nonadherence
from planner.methods.base import Inputs, Question
from planner.methods.comparison import EffectTest
from planner.methods.sizes import Size
from planner.plan.problems import Notice, refusal

# A p-value that equals alpha rejects, whatever its rounding.
ON_ALPHA = 1 + 1e-9
PROPORTIONS = (("control_proportion",), ("treatment_proportion",))


def cohens_h(control: float, treatment: float) -> float:
    return 2 * (math.asin(math.sqrt(treatment)) - math.asin(math.sqrt(control)))


class TwoProportions(EffectTest):
    outcomes = ("binary",)
    designs: ClassVar[tuple[str, ...]] = ("parallel", "cluster")

    @classmethod
    def inputs(cls, question: Question) -> Inputs:
        return Inputs(PROPORTIONS, nonadherence.NAMES if question.design.type == "parallel" else ())

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.nonadherence = nonadherence.nonadherence_in(question)
        self.stated = control, treatment = (
            question.values["control_proportion"],
            question.values["treatment_proportion"],
        )
        self.proportions = self.nonadherence.mixed(control, treatment)
        if all(p in (0, 1) for p in self.proportions):
            raise refusal(
                "with both proportions at 0 or 1 there is nothing to estimate.", "assume", "treatment_proportion"
            )
        kept = self.nonadherence.kept
        self.locate((treatment - control) * kept, self.nonadherence.blamed("treatment_proportion"), kept)

    def error_at(self, proportions: tuple[float, float], size: Size) -> float:
        return math.sqrt(sum(p * (1 - p) / n for p, n in zip(proportions, self.effective(size), strict=True)))

    def standard_error(self, size: Size) -> float:
        return self.error_at(self.proportions, size)

    def pooled(self, size: Size) -> float:
        return sum(p * n for p, n in zip(self.proportions, size.groups, strict=True)) / sum(size.groups)

    def details(self, size: Size) -> dict[str, Any]:
        return super().details(size) | {
            "control_proportion": self.proportions[0],
            "treatment_proportion": self.proportions[1],
            "standardised_effect": cohens_h(*self.stated),
        }

    def notices(self, size: Size) -> list[Notice]:
        return super().notices(size) + self.nonadherence.notices(self.question)
