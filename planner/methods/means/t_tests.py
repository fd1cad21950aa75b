"""Superiority and non-inferiority of means: Student's t, Welch's t and the normal approximation."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np

from planner.methods.comparison import MARGINS, ONE_BOUNDARY
from planner.methods.means.model import ANCOVA, UNEQUAL, MeanTest
from planner.methods.roughness import variance_taken_as_known
from planner.methods.sizes import Size
from planner.numerics.distributions import noncentral_t_sf, normal_cdf, normal_critical, t_critical
from planner.plan.problems import Notice


class TTest(MeanTest):
    name = "t_test"
    title = "Student's t test"
    tests = ONE_BOUNDARY
    chosen_when = "by default"
    options = (*MARGINS, "both_tails")
    refinements = ANCOVA
    normal_statistic = True

    def power(self, size: Size) -> float:
        return self.powers([self], [size])[0]

    @classmethod
    def powers(cls, methods: Sequence[Self], sizes: Sequence[Size]) -> Sequence[float]:
        rows = [
            (method.noncentrality(size), method.df(size), method.question.tail, method.question.counts_far_tail)
            for method, size in zip(methods, sizes, strict=True)
        ]
        shift, df, tail, far = np.array(rows).T
        usable, df = df >= 1, np.maximum(df, 1)
        near_tail, far_tail = noncentral_t_sf(t_critical(tail, df), df, np.stack([shift, -shift]))
        return list((np.minimum(near_tail + far * far_tail, 1) * usable).tolist())

    def details(self, size: Size) -> dict[str, Any]:
        df = self.df(size)
        return super().details(size) | {"df": df, "critical_value": float(t_critical(self.question.tail, df))}


class Welch(TTest):
    name = "welch"
    title = "Welch's t test"
    designs = ("parallel",)
    chosen_when = "with a treatment SD or CV, or nonadherence"
    refinements = UNEQUAL

    def df(self, size: Size) -> float:
        return self.welch_df(size)


class ZTest(MeanTest):
    name = "z_test"
    title = "Normal approximation"
    tests = ONE_BOUNDARY
    options = MARGINS
    refinements = (*ANCOVA, *UNEQUAL)
    normal_statistic = True

    def power(self, size: Size) -> float:
        return float(normal_cdf(self.noncentrality(size) - normal_critical(self.question.tail)))

    def details(self, size: Size) -> dict[str, Any]:
        return super().details(size) | {"critical_value": normal_critical(self.question.tail)}

    def notices(self, size: Size) -> list[Notice]:
        df = self.df(size) if self.variances[0] == self.variances[1] else self.welch_df(size)
        return super().notices(size) + variance_taken_as_known(self.power(size), self.question.tail, df)
