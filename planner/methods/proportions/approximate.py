"""Normal approximations for two proportions. They differ in the standard error that the test uses."""

import math
from typing import Any, ClassVar

from planner.methods.proportions.model import TwoProportions
from planner.methods.sizes import Size
from planner.numerics.distributions import normal_cdf, normal_critical
from planner.plan.problems import Notice

_FEWEST_EXPECTED = 5


class Wald(TwoProportions):
    name = "wald"
    title = "Wald test of two proportions"
    tests: ClassVar[tuple[str, ...]] = ("superiority", "non_inferiority", "equivalence")
    options: ClassVar[tuple[str, ...]] = ("margin", "limits")

    def null_proportions(self, boundary: float, size: Size) -> tuple[float, float]:
        """Those at which the test calculates its standard error."""
        return self.proportions

    def correction(self, size: Size) -> float:
        return 0.0

    def _null_errors(self, size: Size) -> dict[float, float]:
        boundaries = (self.comparison.lower, self.comparison.upper)
        return {b: self.error_at(self.null_proportions(b, size), size) for b in boundaries if math.isfinite(b)}

    def power(self, size: Size) -> float:
        critical, error = normal_critical(self.question.tail), self.standard_error(size)
        effect, lower, _, _ = self.comparison
        miss = 0.0
        for boundary, null_error in self._null_errors(size).items():
            distance = effect - boundary if boundary == lower else boundary - effect
            miss += float(normal_cdf((critical * null_error + self.correction(size) - distance) / error))
        return max(1 - miss, 0.0)

    def details(self, size: Size) -> dict[str, Any]:
        errors = self._null_errors(size)
        return super().details(size) | {
            "critical_value": normal_critical(self.question.tail),
            "null_standard_errors": list(errors.values()),
            "null_proportions": [self.null_proportions(boundary, size) for boundary in errors],
            "continuity_correction": self.correction(size) or None,
        }

    def notices(self, size: Size) -> list[Notice]:
        fewest = min(n * min(p, 1 - p) for p, n in zip(self.proportions, size.groups, strict=True))
        if fewest >= _FEWEST_EXPECTED:
            return super().notices(size)
        message = (
            f"Only {fewest:.1f} subjects are expected in the smallest cell of the 2×2 table, so the normal "
            "approximation may be off by more than two points of power."
        )
        return [*super().notices(size), Notice("rough_approximation", message)]
