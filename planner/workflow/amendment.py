"""What changed between two plans, and what it did to the size."""

from dataclasses import dataclass
from typing import NamedTuple

from planner.evaluation.calculation import calculate
from planner.evaluation.results import Answer, Findings
from planner.plan.model import Plan
from planner.plan.problems import PlanError
from planner.workflow.changes import Change, changes_between, paired_hypotheses

# Each change costs a whole calculation.
MOST_TRIED_ALONE = 200


class Effect(NamedTuple):
    """`alone` is None if the change was not tried, or does not give a valid plan by itself."""

    change: Change
    tried: bool
    alone: Findings | None


@dataclass(frozen=True)
class Amendment:
    old: Findings
    new: Findings
    effects: list[Effect]
    answers: list[tuple[Answer | None, Answer | None]]


def _alone(change: Change, old: Plan, tried: bool) -> Effect:
    try:
        return Effect(change, tried, calculate(change.edit(old)) if tried and change.edit else None)
    except PlanError:
        return Effect(change, tried, None)


def amendment(old: Plan, new: Plan) -> Amendment:
    before, after = calculate(old), calculate(new)
    by_identity = {id(answer.posed.hypothesis): answer for answer in after.answers}
    answers = [
        (None if index is None else before.answers[index], by_identity.get(id(hypothesis)))
        for index, hypothesis in paired_hypotheses(old, new)
    ]
    effects = [
        _alone(change, old, position < MOST_TRIED_ALONE) for position, change in enumerate(changes_between(old, new))
    ]
    return Amendment(before, after, effects, answers)
