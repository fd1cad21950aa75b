"""The value that a plan leaves to be solved. The words are in `templates/solved.html.j2`."""

import math
from typing import NamedTuple

from planner.designs.sizes import Sizes
from planner.evaluation.findings import Answer, Findings
from planner.evaluation.hypotheses import PreparedHypothesis
from planner.evaluation.hypothesis_solving import with_value
from planner.evaluation.needs import needs
from planner.evaluation.solving import Kind, kind_of, value_in
from planner.frozen import Frozen
from planner.methods.effect import EffectTest
from planner.plan.numbers import power_percent
from planner.plan.problems import PlanError
from planner.plan.terms import TYPED_DIGITS

_TIME_DIGITS = 4


def _neighbours(value: float, digits: int) -> list[float]:
    """The nearest numbers with so many digits, below and above."""
    unit = 10.0 ** (math.floor(math.log10(abs(value) or 1)) - digits + 1)
    return [float(f"{whole(value / unit) * unit:.{digits + 1}g}") for whole in (math.floor, math.ceil)]


def rounded_up(time: float) -> float:
    return _neighbours(time, _TIME_DIGITS)[1]


def as_quoted(answer: Answer, sizes: Sizes) -> PreparedHypothesis:
    """With its solved value in few digits, rounded to the side that keeps the power, and what follows from that."""
    prepared, goal = answer.prepared, answer.prepared.calculator.goal
    if prepared.unknown is None:
        return prepared
    value, printed = value_in(prepared.calculator, prepared.unknown), power_percent(answer.score, goal)
    for digits in range(3, TYPED_DIGITS + 1):
        for near in _neighbours(value, digits):
            try:
                other = with_value(prepared, near)
            except PlanError:
                continue
            power = other.calculator.power(answer.planned)
            if power >= goal and (
                digits == TYPED_DIGITS
                or (power_percent(power, goal) == printed and needs([other.calculator], sizes)[0] == answer.need)
            ):
                return other
    return prepared


class SolvedView(Frozen):
    """`exact` is the answer, and `quoted` as the report gives it. `part` is a name inside the assumption `name`.

    `lowers` says whether a solved effect lowers what is measured, such as the hazard. It is None for no effect.
    """

    name: str
    part: str
    kind: Kind | None
    exact: float
    quoted: float
    lowers: bool | None

    @property
    def is_effect(self) -> bool:
        return self.kind == "effect"

    @property
    def is_margin(self) -> bool:
        return self.kind == "margin"


def solved_view(answer: Answer, quoted: PreparedHypothesis) -> SolvedView | None:
    if (unknown := quoted.unknown) is None:
        return None
    calculator, (name, _, part) = answer.prepared.calculator, unknown.partition(".")
    effect = calculator.test.comparison.effect if isinstance(calculator.test, EffectTest) else 0
    exact, shown = value_in(calculator, unknown), value_in(quoted.calculator, unknown)
    return SolvedView(name, part, kind_of(calculator, unknown), exact, shown, effect < 0 if effect else None)


class DesignSolved(NamedTuple):
    """`by_events` is for a time that gives the plan's own events, whatever their power."""

    name: str
    exact: float
    quoted: float
    by_events: bool


def design_solved(findings: Findings) -> DesignSolved | None:
    for name, value in findings.solved.items():
        counts = [findings.sizing.counts.get(answer.prepared.index) for answer in findings.primaries]
        by_events = any(count and count.basis == "given" for count in counts)
        return DesignSolved(name, value, value if isinstance(value, int) else rounded_up(value), by_events)
    return None
