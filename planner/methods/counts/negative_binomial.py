"""The Wald test of a rate ratio, with its variance at the assumed rates (Zhu and Lakkis 2014)."""

import math
from typing import Any

from planner.methods.base import Inputs, Question
from planner.methods.comparison import ONE_BOUNDARY, EffectTest
from planner.methods.roughness import rough
from planner.methods.sizes import Size
from planner.numerics.distributions import normal_cdf, normal_critical
from planner.plan.problems import Notice

_FEWEST_EVENTS = 25


class NegativeBinomial(EffectTest):
    name = "negative_binomial"
    title = "Wald test of a negative binomial rate ratio"
    outcomes = ("count",)
    tests = ONE_BOUNDARY
    designs = ("parallel", "cluster")
    normal_statistic = True
    chosen_when = "by default"
    options = ("margin_ratio",)

    @classmethod
    def inputs(cls, question: Question) -> Inputs:
        return Inputs((("control_rate",), ("treatment_rate", "rate_ratio")), ("exposure", "dispersion"))

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        values = self.defaults() | dict(question.values)
        control = values["control_rate"]
        self.ratio = values.get("rate_ratio") or values["treatment_rate"] / control
        self.rates = control, values.get("treatment_rate") or control * self.ratio
        self.exposure, self.dispersion = values["exposure"], values["dispersion"]
        self.variances = [1 / (self.exposure * rate) + self.dispersion for rate in self.rates]
        self.locate(math.log(self.ratio), "rate_ratio" if "rate_ratio" in values else "treatment_rate")

    def standard_error(self, size: Size) -> float:
        return math.sqrt(sum(variance / n for variance, n in zip(self.variances, self.effective(size), strict=True)))

    def power(self, size: Size) -> float:
        return float(normal_cdf(self.noncentrality(size) - normal_critical(self.question.tail)))

    def defaults(self) -> dict[str, float]:
        return {k: v for k, v in (("exposure", 1.0), ("dispersion", 0.0)) if k not in self.question.values}

    def derived(self) -> dict[str, float]:
        return {"treatment_rate": self.rates[1]} if self.effect_name == "rate_ratio" else {"rate_ratio": self.ratio}

    def details(self, size: Size) -> dict[str, Any]:
        return super().details(size) | {
            "control_variance": self.variances[0],
            "treatment_variance": self.variances[1],
            "critical_value": normal_critical(self.question.tail),
        }

    def notices(self, size: Size) -> list[Notice]:
        worth = min(n / variance for n, variance in zip(self.effective(size), self.variances, strict=True))
        unequal = max(size.groups) > 1.1 * min(size.groups)
        reason = (
            f"One arm's counts are worth only {worth:.0f} independent events, which is few for a normal approximation."
        )
        notices = super().notices(size) + rough(reason, worth < _FEWEST_EVENTS * (2 if unequal else 1))
        if "dispersion" in self.question.values:
            return notices
        message = (
            "No dispersion is given, so the counts are taken to be Poisson. Real counts usually vary more, "
            "and need more subjects. Give dispersion, or 0 if Poisson is meant."
        )
        return [*notices, Notice("assumed_poisson", message)]
