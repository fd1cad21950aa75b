"""Each hypothesis's own unknown, solved at the size that the study gives it."""

from collections.abc import Sequence
from dataclasses import replace

from planner.designs.sizes import DesignSizes, Size
from planner.evaluation.calculator import Calculator
from planner.evaluation.family import Family
from planner.evaluation.hypotheses import PreparedHypothesis, under
from planner.evaluation.needs import needs
from planner.evaluation.sizing import endpoints_in, study_size
from planner.evaluation.solving import path_of, solved_for, varied_in
from planner.plan.problems import PlanError, gathered, refusal

_MOST_ROUNDS = 8
_NO_EVENTS = "nothing fixes the events at which to solve. Give `events`, or the subjects and an event probability."


def with_unknowns_solved(
    prepared: Sequence[PreparedHypothesis], sizes: DesignSizes, family: Family | None
) -> list[PreparedHypothesis]:
    # Given events fix the effect, which then says how many subjects they take.
    subjects = sizes.given or Size()
    at_events = {
        member.prepared.index: subjects._replace(events=endpoint.events)
        for endpoint in endpoints_in(prepared, [None] * len(prepared), sizes)
        for member in endpoint.members
        if endpoint.events and (endpoint.is_primary or not endpoint.has_design_events)
    }
    prepared = gathered(lambda one: _solved(one, at_events[one.index]) if one.index in at_events else one, prepared)
    alone = [
        None if one.unknown and one.index not in at_events else needs([one.calculator], sizes)[0] for one in prepared
    ]
    sizing = study_size(prepared, alone, sizes)
    for one in prepared:
        if one.unknown and one.index in sizing.counts and sizing.counts[one.index].basis == "unplanned":
            raise refusal(_NO_EVENTS, "hypotheses", one.index, *path_of(one.unknown))
    planned = sizing.planned
    solved = _all_solved(prepared, planned)
    # A family's size depends on every member, and so on the answer. A few rounds settle both.
    for _ in range(_MOST_ROUNDS if family and sizing.solved else 0):
        assert family
        alone = [needs([one.calculator], sizes)[0] for one in solved]
        before, planned = planned, study_size(solved, alone, sizes, Family(family.strategy, solved, sizes)).planned
        if planned == before:
            break
        solved = _all_solved(prepared, planned)
    return solved


def _all_solved(prepared: Sequence[PreparedHypothesis], planned: Sequence[Size]) -> list[PreparedHypothesis]:
    return gathered(lambda one: _solved(one, planned[one.index]), prepared)


def _solved(one: PreparedHypothesis, size: Size) -> PreparedHypothesis:
    if (name := one.unknown) is None:
        return one
    try:
        return _answered(one, name, solved_for(one.calculator, name, size))
    except PlanError as error:
        raise PlanError(under(("hypotheses", one.index), error.problems)) from None


def with_value(one: PreparedHypothesis, value: float) -> PreparedHypothesis:
    """With another value for its unknown. Raises a PlanError if that is impossible."""
    assert one.unknown
    return _answered(one, one.unknown, varied_in(one.calculator, one.unknown, value))


def _answered(one: PreparedHypothesis, name: str, calculator: Calculator) -> PreparedHypothesis:
    written = {
        key: one.assumptions[key]._replace(value=value) if key == name.partition(".")[0] else one.assumptions[key]
        for key, value in calculator.request.values.items()
    }
    if "." in name:
        written[name.partition(".")[0]] = written[name.partition(".")[0]]._replace(origin="solved")
    return replace(one, calculator=calculator, assumptions=written | calculator.further_assumptions())
