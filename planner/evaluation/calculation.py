"""From a checked plan to its findings."""

from dataclasses import replace

from planner.designs.sizes import DesignSizes, Size
from planner.evaluation.arms import adjustments, allocation_notices, control_notices
from planner.evaluation.comparisons import COMPARISONS
from planner.evaluation.dates import calendar_notices
from planner.evaluation.design_solving import with_design_solved
from planner.evaluation.enrolment import enrolment_notices
from planner.evaluation.findings import Answer, Findings, Tested
from planner.evaluation.hypotheses import PreparedHypothesis
from planner.evaluation.interims import notices_of_keys, with_power_if_stopped
from planner.evaluation.needs import Need
from planner.evaluation.preparation import prepared_plan
from planner.evaluation.regulations import minimums, shortfall
from planner.evaluation.sensitivity import grid
from planner.evaluation.strategy_notices import of_the_member_alone
from planner.evaluation.study import study_of
from planner.methods.precision.interval import Interval
from planner.plan.designs.base import Design
from planner.plan.model import Plan, source_of
from planner.plan.numbers import percent, power_percent
from planner.plan.problems import Notice, PlanError, listed
from planner.plan.unknowns import unknowns_in
from planner.records import Details


def calculate(plan: Plan) -> Findings:
    findings = _own_answer(plan)
    if plan.stated is None:
        return findings
    from planner.evaluation.stated.check import with_stated_checked

    return with_stated_checked(findings, plan.stated, _own_answer)


def _own_answer(plan: Plan) -> Findings:
    work, source = prepared_plan(plan), source_of(plan)
    for name in unknowns_in(plan.design):
        try:
            plan = with_design_solved(plan, work, name)
        except PlanError as error:
            raise source.error(error.problems) from None
        work = prepared_plan(plan)
    sizes = work.sizes
    try:
        prepared, alone, sizing, family = study_of(work)
        answers = [_answer(*each, sizes) for each in zip(prepared, alone, sizing.planned, strict=True)]
    except PlanError as error:
        raise source.error(error.problems) from None
    tested = Tested(family, family.chances(sizing.planned)) if family else None
    answers = [_in_family(answer, tested) for answer in answers] if tested else with_power_if_stopped(answers)
    dated = calendar_notices(answers, sizing, sizes.design)
    own = _once([*sizing.notices, *(notice for answer in answers for notice in answer.notices), *dated])
    notices = [*source.notices, *work.notices, *own, *_unused_multiplicity(sizes.design, prepared)]
    notices += control_notices(sizes.design, plan.hypotheses)
    notices += allocation_notices(sizes.design) + enrolment_notices(sizes, sizing.size, answers, family)
    notices += tested.family.shortfalls(tested.chances) if tested else []
    notices += notices_of_keys(plan.design, plan.hypotheses)
    if sizing.size.total is None and (sizes.design.dropout or sizes.design.minimum_n):
        message = "The plan fixes only the events, so dropout and minimum_n have no effect. Add an event probability."
        notices.append(Notice("no_subjects", message))
    return Findings(plan, sizes, sizing, answers, notices, tested)


def _in_family(answer: Answer, tested: Tested) -> Answer:
    if not answer.prepared.is_member:
        return answer
    family, index = tested.family, answer.prepared.index
    details = Details((*answer.details.parts, family.details(index, answer.planned)))
    power, notices = tested.chances.each[family.strategy.members.index(index)], map(of_the_member_alone, answer.notices)
    return replace(answer, details=details, power_in_family=power, notices=list(notices))


def _unused_multiplicity(design: Design, prepared: list[PreparedHypothesis]) -> list[Notice]:
    if design.multiplicity != "bonferroni":
        return []
    primaries = [one for one in prepared if one.is_primary and one.hypothesis.spends_alpha]
    if len(primaries) > 1:
        return []
    message = (
        "`multiplicity` divides alpha among the primary hypotheses, and there "
        f"{'is only one' if primaries else 'are none'}, so it changes nothing."
    )
    if not all(one.hypothesis.spends_alpha for one in prepared if one.is_primary):
        message += " Precision and detection do not count."
    if titles := adjustments([one.calculator for one in primaries or prepared]):
        message += f" The comparisons of the arms are allowed for by {listed(titles, 'and')}."
    return [Notice("multiplicity_unused", message)]


def _answer(prepared: PreparedHypothesis, need: Need | None, planned: Size, sizes: DesignSizes) -> Answer:
    calculator = prepared.calculator
    size, power = calculator.completed(planned), calculator.power(planned)
    details = calculator.details(size, power)
    if calculator.counter:
        prepared = replace(prepared, assumptions=prepared.assumptions | calculator.assumptions_at(size))
    shortfalls = [notice for minimum in minimums(calculator, size) for notice in shortfall(minimum)]
    notices = prepared.notices + shortfalls + calculator.notices(size, power)
    for compare in COMPARISONS:
        more_details, more_notices = compare(calculator, need, sizes)
        details += more_details
        notices += more_notices
    interval = calculator.offering(Interval)
    if interval:
        notices += interval.too_wide(calculator.information(size)) if prepared.is_primary else []
    elif prepared.is_primary and not prepared.is_member and power < calculator.goal:
        message = (
            f"At this size the power for {prepared.hypothesis.endpoint} is {power_percent(power, calculator.goal)}, "
            f"below the {percent(calculator.goal)} that it should reach."
        )
        notices.append(Notice("underpowered", message))
    cells = grid(calculator, axes, sizes, planned) if (axes := prepared.hypothesis.sensitivity) else []
    notices = [replace(notice, hypothesis=prepared.id) for notice in notices]
    stated = None if interval else power
    return Answer(prepared, planned, size, stated, need, Details(tuple(details)), calculator.rows(size), cells, notices)


def _once(notices: list[Notice]) -> list[Notice]:
    """A warning that several hypotheses share is given once, as the study's."""
    merged: dict[tuple[str, str], Notice] = {}
    for notice in notices:
        earlier = merged.setdefault((notice.code, notice.message), notice)
        if earlier.hypothesis != notice.hypothesis:
            merged[notice.code, notice.message] = replace(notice, hypothesis=None)
    return list(merged.values())
