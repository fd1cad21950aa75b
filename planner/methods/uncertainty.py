"""What the methods that size from an uncertain estimate share."""

from planner.methods.base import Question
from planner.plan.numbers import percent, power_percent
from planner.plan.problems import Problem, listed, refusal


def nominal_power(question: Question, published: dict[float, float]) -> float:
    """The averaged power that a conservative method must reach (Fay, Halloran and Follmann 2007)."""
    hypothesis = question.hypothesis
    nominal = hypothesis.nominal_power or published.get(hypothesis.power)
    if nominal is None:
        pairs = listed((f"{percent(low)} for {percent(target)}" for target, low in published.items()), "and")
        message = f"the nominal power is published only as {pairs}. For this target, give nominal_power yourself."
        raise refusal(message, "power")
    if not question.alpha < nominal <= hypothesis.power:
        raise refusal("this must lie above alpha and not above the target power.", "nominal_power", absence=True)
    return nominal


def beyond_ceiling(ceiling: float, goal: float) -> Problem | None:
    if ceiling > goal:
        return None
    message = (
        f"the prior studies leave the effect so uncertain that the power cannot exceed {power_percent(ceiling, goal)} "
        f"at any size, and it must reach {percent(goal)}. Lower the target, add evidence, or assume a fixed effect."
    )
    return Problem(message, ("power",))
