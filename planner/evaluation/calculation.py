"""From a checked plan to its findings."""

from dataclasses import replace

from planner.evaluation.ladders import DesignLadder
from planner.evaluation.posing import Posed
from planner.evaluation.preparation import prepared
from planner.evaluation.results import Answer, Findings
from planner.evaluation.sensitivity import grid
from planner.evaluation.sizing import Need, check_usable, needs, study_need
from planner.methods.sizes import Size
from planner.plan.model import Plan, source_of
from planner.plan.numbers import percent, power_percent
from planner.plan.problems import Notice, PlanError


def calculate(plan: Plan) -> Findings:
    work, source = prepared(plan), source_of(plan)
    ladder = work.ladder
    try:
        alone = [needs([one.method], ladder)[0] for one in work.posed]
        need = None if ladder.given else study_need(work.posed, alone, ladder)
        size = need.size(ladder) if need else ladder.given
        assert size is not None
        check_usable(work.posed, size)
        answers = [_answer(one, own, size, ladder) for one, own in zip(work.posed, alone, strict=True)]
    except PlanError as error:
        raise source.error(error.problems) from None
    notices = [*source.notices, *work.notices, *_once([notice for answer in answers for notice in _notices(answer)])]
    return Findings(plan, ladder, need, size, ladder.enrolled(size), answers, notices)


def _answer(posed: Posed, need: Need | None, size: Size, ladder: DesignLadder) -> Answer:
    method = posed.method
    cells = grid(method, posed.hypothesis.sensitivity or {}, ladder, size)
    return Answer(posed, size, method.power(size), need, method.details(size), method.test_table(size), cells)


def _notices(answer: Answer) -> list[Notice]:
    posed = answer.posed
    notices = posed.notices + posed.method.notices(answer.size)
    if posed.is_primary and answer.power < posed.method.goal:
        goal = posed.method.goal
        message = (
            f"At this size the power for {posed.hypothesis.endpoint} is {power_percent(answer.power, goal)}, "
            f"below the {percent(goal)} that it should reach."
        )
        notices.append(Notice("underpowered", message))
    return [replace(notice, hypothesis=posed.id) for notice in notices]


def _once(notices: list[Notice]) -> list[Notice]:
    """A warning that several hypotheses share is given once, as the study's."""
    merged: dict[tuple[str, str], Notice] = {}
    for notice in notices:
        earlier = merged.setdefault((notice.code, notice.message), notice)
        if earlier.hypothesis != notice.hypothesis:
            merged[notice.code, notice.message] = replace(notice, hypothesis=None)
    return list(merged.values())
