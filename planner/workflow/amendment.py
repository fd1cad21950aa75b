"""What changed between two plans, and what it did to the size."""

from typing import NamedTuple

from planner.evaluation.calculation import calculate
from planner.evaluation.findings import Answer, Findings
from planner.frozen import Frozen
from planner.plan.model import Plan
from planner.workflow.changes.change import Change
from planner.workflow.changes.plans import changes_between
from planner.workflow.counterparts import Counterparts

# Each change costs a whole calculation.
MOST_TRIED_ALONE = 200


class Effect(NamedTuple):
    """`alone` is None if the change was not tried, or does not give a valid plan by itself."""

    change: Change
    tried: bool
    alone: Findings | None


class Amendment(Frozen):
    old: Findings
    new: Findings
    effects: list[Effect]
    answers: list[tuple[Answer | None, Answer | None]]


def _alone(change: Change, old: Plan, tried: bool) -> Effect:
    try:
        # A stated size moves nothing, and its check would be repeated for each change.
        plan = change.edit(old).model_copy(update={"stated": None}) if tried and change.edit else None
        return Effect(change, tried, calculate(plan) if plan and plan.hypotheses else None)
    except (ValueError, ArithmeticError):
        # Not only refusals: a value was checked for its own plan, as limits are for their outcome.
        return Effect(change, tried, None)


def amendment(old: Plan, new: Plan) -> Amendment:
    before, after = calculate(old), calculate(new)
    pairs = Counterparts(before, after)
    answers = [
        (before.answers[first.position] if first else None, after.answers[second.position] if second else None)
        for first, second in pairs.hypotheses
    ]
    changes = changes_between(pairs)
    tried = [position for position, change in enumerate(changes) if change.edit][:MOST_TRIED_ALONE]
    effects = [_alone(change, old, position in tried) for position, change in enumerate(changes)]
    return Amendment(before, after, effects, answers)
