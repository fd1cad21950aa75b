"""Equivalence by two one-sided t tests (Schuirmann 1987), with exact power (Owen 1965; Phillips 1990)."""

import math
from collections.abc import Sequence
from typing import Self

from planner.designs.information import Information
from planner.methods import nonadherence
from planner.methods.means.model import ANCOVA, MeanTest
from planner.methods.means.t_tests import student_details
from planner.methods.protocols import Batched, Searching
from planner.methods.question import Assessment, Growth
from planner.numerics.distributions import normal_critical, t_critical
from planner.numerics.elementwise import for_each
from planner.numerics.owen import both_tests_reject
from planner.numerics.search import Search, bracketing
from planner.records import Detail


class Tost(Batched, MeanTest, Searching):
    name = "tost"
    title = "Two one-sided t tests, exact power"
    tests = ("equivalence",)
    chosen_when = "by default"
    options = ("limits",)
    takes_effective_sizes = takes_assurance = True
    refinements = (*ANCOVA, *nonadherence.NAMES)

    @classmethod
    def powers(cls, tests: Sequence[Self], information: Sequence[Information]) -> Sequence[float]:
        rows: list[tuple[float, ...]] = []
        # A grid has far fewer degrees of freedom than cells.
        critical: dict[float, float] = {}
        for test, at in zip(tests, information, strict=True):
            (effect, lower, upper, _, _), error, df = test.comparison, test.standard_error(at), float(test.df(at))
            if df < 1:
                # There is no test, and limits that coincide give it no power.
                lower, df = upper, 1.0
            if df not in critical:
                critical[df] = float(t_critical(test.question.alpha, df))
            rows.append(((lower - effect) / error, (upper - effect) / error, critical[df], df))
        return for_each(both_tests_reject, rows)

    def guess(self, growth: Growth) -> int:
        effect, lower, upper, _, _ = self.comparison
        z_alpha, miss = normal_critical(self.question.alpha), 1 - self.goal
        above, below = effect - lower, upper - effect
        farther = above / below if above > below else below / above
        # The farther test takes part of the type II error, up to half. Two rounds settle how much.
        reach = z_alpha + normal_critical(miss / (1 + math.exp(-7 * (farther - 1))))
        for _ in range(2):
            far_miss = math.erfc((farther * reach - z_alpha) / math.sqrt(2)) / 2
            reach = (reach + z_alpha + normal_critical(max(miss - far_miss, miss / 2))) / 2
        lowest = growth.at(growth.lowest)
        df_per_step = max(lowest.df + lowest.df_lost, 1) / growth.lowest
        return self.steps_for(reach, growth, extra=z_alpha**2 / (2 * df_per_step))

    def search(self, growth: Growth) -> Search:
        # TOST's power dips only where it is far below a half.
        return bracketing(growth.lowest, growth.highest, self.guess(growth), may_dip=self.goal < 0.5)

    def details(self, at: Assessment) -> list[Detail]:
        return super().details(at) + student_details(self.df(at.information), self.question.alpha)
