"""Williams' (1971) test of a monotone dose response, with the power of Chow, Shao and Wang (2008)."""

import math
from typing import Any, ClassVar

from planner.methods.base import Question
from planner.methods.means.model import MeanTest
from planner.methods.sizes import Size
from planner.numerics.critical_values import williams_critical
from planner.numerics.distributions import normal_cdf
from planner.plan.problems import Problem


class Williams(MeanTest):
    name = "williams"
    title = "Williams' test"
    outcomes = ("continuous",)
    tests = ("dose_response",)
    designs = ("parallel",)
    chosen_when: ClassVar[str | None] = "by default"

    @classmethod
    def objection(cls, question: Question) -> Problem | None:
        return None

    def standard_error(self, size: Size) -> float:
        return math.sqrt(self.variance * (1 / size.groups[0] + 1 / size.groups[-1]))

    def critical_value(self, size: Size) -> float:
        return williams_critical(len(size.groups) - 1, self.question.alpha, self.df(size))

    def power(self, size: Size) -> float:
        return float(normal_cdf(self.noncentrality(size) - self.critical_value(size)))

    def unusable(self, size: Size) -> Problem | None:
        if len(size.groups) > 2 and max(size.groups) - min(size.groups) > 1:
            return Problem("Williams' critical value is for equal groups. Give n_per_group.", ("design", "n"))
        return None

    def details(self, size: Size) -> dict[str, Any]:
        df = self.df(size)
        return super().details(size) | {
            "doses": len(size.groups) - 1,
            "df": df if math.isfinite(df) else None,
            "critical_value": self.critical_value(size),
        }


class WilliamsAsymptotic(Williams):
    name = "williams_asymptotic"
    title = "Williams' test, with the SD taken as known"
    chosen_when = None

    def df(self, size: Size) -> float:
        return math.inf
