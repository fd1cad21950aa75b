"""Several arms against one control, at Dunnett's (1955) exact critical value."""

import math
from typing import Any

from planner.methods.base import Question
from planner.methods.comparison import MARGINS, ONE_BOUNDARY
from planner.methods.means.model import MeanTest
from planner.methods.sizes import Ladder, Size
from planner.numerics.critical_values import dunnett_critical
from planner.numerics.distributions import noncentral_t_sf, normal_critical
from planner.plan.problems import Problem


class Dunnett(MeanTest):
    """The power is that of one comparison: the smallest arm's."""

    name = "dunnett"
    title = "Dunnett's test"
    tests = ONE_BOUNDARY
    designs = ("parallel",)
    chosen_when = "with more than two arms"
    options = (*MARGINS, "both_tails")

    @classmethod
    def objection(cls, question: Question) -> Problem | None:
        several = len(question.design.get("arms") or ()) > 2
        return None if several else Problem("dunnett compares several arms with a control.", ("design", "arms"))

    def standard_error(self, size: Size) -> float:
        return math.sqrt(self.variance * (1 / size.groups[0] + 1 / min(size.groups[1:])))

    def critical_value(self, size: Size) -> float:
        return dunnett_critical(size.groups, self.question.alpha, self.question.sides)

    def power(self, size: Size) -> float:
        shift, question = self.noncentrality(size), self.question
        near, far = (float(noncentral_t_sf(self.critical_value(size), self.df(size), s)) for s in (shift, -shift))
        return min(near + far * question.counts_far_tail, 1.0)

    def guess(self, ladder: Ladder) -> int:
        return self.steps_for(self.critical_value(ladder.at(100)) + normal_critical(1 - self.goal), ladder)

    def details(self, size: Size) -> dict[str, Any]:
        return super().details(size) | {"df": self.df(size), "critical_value": self.critical_value(size)}
