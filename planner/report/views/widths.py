"""The interval of a hypothesis that is sized for precision. Its words are in `templates/methods/_interval.html.j2`."""

import math

from planner.evaluation.findings import Answer
from planner.frozen import Frozen
from planner.methods.precision.interval import Width
from planner.plan.numbers import significant, width_text
from planner.report.views.assumptions import rate_unit, spaced
from planner.report.views.design import DesignView


class WidthView(Frozen):
    """Proportions are shown in percentage points. `is_adjusted` if the effective size is not the study's own."""

    found: Width
    is_in_points: bool
    is_difference: bool
    unit_name: str | None
    is_adjusted: bool

    @property
    def half_width(self) -> float:
        return self.found.half_width

    @property
    def target(self) -> float | None:
        return self.found.target_half_width

    @property
    def confidence(self) -> float:
        return self.found.confidence

    @property
    def tail(self) -> float:
        return (1 - self.confidence) / 2

    @property
    def scale(self) -> int:
        return 100 if self.is_in_points else 1

    @property
    def text(self) -> str:
        return self.shown(self.half_width)

    @property
    def target_text(self) -> str:
        return self.shown(self.target) if self.target else ""

    @property
    def in_brackets(self) -> str:
        """The unit, as it follows a title."""
        return f" ({self.unit_name})" * bool(self.unit_name)

    @property
    def limits(self) -> list[str]:
        """To the decimals that give the half-width two figures."""
        if self.found.lower is None or self.found.upper is None:
            return []
        decimals = 1 - math.floor(math.log10(self.scale * self.half_width)) if self.half_width > 0 else 6
        sign = "%" * (self.is_in_points and not self.is_difference)
        ends = (round(self.scale * end, max(decimals, 0)) + 0.0 for end in (self.found.lower, self.found.upper))
        return [
            (f"{end:,.{max(decimals, 0)}f}".replace("-", "−") if decimals < 7 else significant(end, 12)) + sign
            for end in ends
        ]

    def shown(self, half_width: float, digits: int = 3) -> str:
        return width_text(half_width, self.target, digits, self.scale)

    def with_unit(self, half_width: float, digits: int = 3) -> str:
        text = self.shown(half_width, digits)
        return text + (" percentage point" if self.is_in_points and text == "1" else spaced(self.unit_name))

    def in_full(self, half_width: float) -> str:
        """On the formulas' own scale."""
        return width_text(half_width, self.target, 5)

    def briefly(self, half_width: float) -> str:
        """For a table's cell."""
        return f"±{self.shown(half_width)}{'%' if self.is_in_points else spaced(self.unit_name)}"


def width_view(answer: Answer, design: DesignView) -> WidthView | None:
    if (found := answer.details.find(Width)) is None:
        return None
    hypothesis, groups = answer.prepared.hypothesis, answer.size.groups
    units = {"binary": "percentage points", "continuous": hypothesis.unit, "count": rate_unit(hypothesis.unit)}
    unit = units.get(hypothesis.outcome)
    if hypothesis.analysis == "slope":
        unit = f"{unit or ''}{design.per_time}".strip()
    is_adjusted = tuple(found.effective_sizes) != groups
    calculator = answer.prepared.calculator
    is_difference = calculator.sampling.setting.form != "single_arm" or "difference" in calculator.values
    return WidthView(found, hypothesis.outcome == "binary", is_difference, unit, is_adjusted)
