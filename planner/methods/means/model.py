"""The effect and variances that every test of means starts from."""

import math
from typing import Any, ClassVar

from planner.evidence.variability import variance_of
from planner.methods.base import Inputs, Question
from planner.methods.comparison import EffectTest
from planner.methods.sizes import Size
from planner.plan.designs.trials import Trial
from planner.plan.problems import Problem

_EFFECTS = ("ratio", "difference", "effect_size")
_SPREADS = ("cv", "sd", "within_sd", "difference_sd")
_WITHIN_ADVICE = {
    "sd": "an sd is ambiguous in a paired or crossover design. "
    "Give within_sd, or difference_sd, the SD of the paired differences, which is √2 times as large.",
    "effect_size": "an effect_size is ambiguous in a paired or crossover design. "
    "Give difference, with within_sd or difference_sd.",
}
_TOTAL_ADVICE = dict.fromkeys(
    ("within_sd", "difference_sd"), "within-subject variability is too small for this design. Give the total, as sd."
)
_MARGIN_ADVICE = {"effect_size": "a margin or limits are in the endpoint's unit. Give difference and sd instead."}


class MeanTest(EffectTest):
    outcomes: ClassVar[tuple[str, ...]] = ("continuous", "lognormal")
    designs: ClassVar[tuple[str, ...]] = ("parallel", "single_arm", "paired", "crossover")

    @classmethod
    def inputs(cls, question: Question) -> Inputs:
        design, hypothesis = question.design, question.hypothesis
        assert isinstance(design, Trial)
        if hypothesis.outcome == "lognormal":
            return Inputs((("ratio",), ("cv",)))
        if design.structure.within_subjects:
            return Inputs((("difference",), ("within_sd", "difference_sd")), (), _WITHIN_ADVICE)
        if hypothesis.margin or hypothesis.limits:
            return Inputs((("difference",), ("sd",)), (), _TOTAL_ADVICE | _MARGIN_ADVICE)
        if "effect_size" in question.values and "difference" not in question.values:
            return Inputs(
                (("effect_size",),), (), {"sd": "effect_size already holds the SD. Remove sd, or give difference."}
            )
        return Inputs((("difference", "effect_size"), ("sd",)), (), _TOTAL_ADVICE)

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        assert isinstance(question.design, Trial)
        self.design = question.design
        values = question.values
        name = next(name for name in _EFFECTS if name in values)
        self.spread_name = next((name for name in _SPREADS if name in values), None)
        self.variance = variance_of(self.spread_name, values[self.spread_name]) if self.spread_name else 1.0
        self.locate(math.log(values[name]) if name == "ratio" else values[name], name)

    def standard_error(self, size: Size) -> float:
        return math.sqrt(self.variance * self.design.structure.variance_factor(size.groups))

    def df(self, size: Size) -> float:
        return self.design.df(sum(size.groups))

    def unusable(self, size: Size) -> Problem | None:
        if self.df(size) < 1:
            return Problem("this size leaves no degrees of freedom. Enlarge it.", ("design",))
        return None

    def details(self, size: Size) -> dict[str, Any]:
        return {
            "effect": self.comparison.effect,
            "sigma": math.sqrt(self.variance),
            "standardised_effect": self.comparison.effect / math.sqrt(self.variance),
            "standard_error": self.standard_error(size),
        }
