"""From a checked plan to its findings."""

from dataclasses import replace

from planner.evaluation.comparisons import beside_fixed, beside_stable
from planner.evaluation.ladders import DesignLadder
from planner.evaluation.posing import Posed
from planner.evaluation.preparation import prepared
from planner.evaluation.results import Answer, Findings
from planner.evaluation.sensitivity import grid
from planner.evaluation.sizing import Need, check_usable, given_size, needs, own_sizes, study_need
from planner.methods.sizes import Size
from planner.plan.model import Plan, source_of
from planner.plan.numbers import percent, power_percent
from planner.plan.problems import Notice, PlanError


def calculate(plan: Plan) -> Findings:
    work, source = prepared(plan), source_of(plan)
    ladder, posed = work.ladder, work.posed
    try:
        alone = [needs([one.method], ladder)[0] for one in posed]
        need = None if ladder.given else study_need(posed, alone, ladder)
        size = need.size(ladder) if need else given_size(posed, ladder)
        sizes = own_sizes(posed, alone, size, solved=need is not None)
        check_usable(posed, sizes)
        answers = [_answer(*each, ladder) for each in zip(posed, alone, sizes, strict=True)]
    except PlanError as error:
        raise source.error(error.problems) from None
    enrolled = ladder.enrolled(size)
    if size.events is None:
        expected = (answer.size.events for answer in sorted(answers, key=lambda answer: not answer.posed.is_primary))
        size = size._replace(events=next(filter(None, expected), None))
    notices = [*source.notices, *work.notices, *_once([notice for answer in answers for notice in answer.notices])]
    if size.total is None and (ladder.design.dropout or ladder.design.minimum_n):
        message = "The plan fixes only the events, so dropout and minimum_n have no effect. Add an event probability."
        notices.append(Notice("no_subjects", message))
    return Findings(plan, ladder, need, size, enrolled, answers, notices)


def _answer(posed: Posed, need: Need | None, planned: Size, ladder: DesignLadder) -> Answer:
    method = posed.method
    size = method.completed(planned)
    power = method.searched.get(size) or method.power(size)
    details, notices = method.details(size), posed.notices + method.notices(size)
    for compare in (beside_stable, beside_fixed):
        more_details, more_notices = compare(method, need, ladder)
        details |= more_details
        notices += more_notices
    if posed.is_primary and power < method.goal:
        message = (
            f"At this size the power for {posed.hypothesis.endpoint} is {power_percent(power, method.goal)}, "
            f"below the {percent(method.goal)} that it should reach."
        )
        notices.append(Notice("underpowered", message))
    cells = grid(method, posed.hypothesis.sensitivity or {}, ladder, planned)
    notices = [replace(notice, hypothesis=posed.id) for notice in notices]
    return Answer(posed, planned, size, power, need, details, method.test_table(size), cells, notices)


def _once(notices: list[Notice]) -> list[Notice]:
    """A warning that several hypotheses share is given once, as the study's."""
    merged: dict[tuple[str, str], Notice] = {}
    for notice in notices:
        earlier = merged.setdefault((notice.code, notice.message), notice)
        if earlier.hypothesis != notice.hypothesis:
            merged[notice.code, notice.message] = replace(notice, hypothesis=None)
    return list(merged.values())
