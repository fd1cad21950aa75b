"""Everything that can be checked before a size is calculated."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from operator import is_

from planner.designs.periods import COHORT
from planner.designs.populations import check_population, population_of
from planner.designs.registry import sizes_of
from planner.designs.sizes import DesignSizes, Size
from planner.evaluation.counted_looks import with_counts_as_sizes
from planner.evaluation.family import Family
from planner.evaluation.hypotheses import PreparedHypothesis, Preparer
from planner.evaluation.sizing import endpoints_in, obstacles, without_events
from planner.evaluation.solving import path_of
from planner.evaluation.strategy_notices import strategy_notices
from planner.evidence.library import Library
from planner.frozen import Frozen
from planner.plan.designs.base import Design
from planner.plan.designs.calendar import ENTRY_KEYS
from planner.plan.designs.experiments import Experiment
from planner.plan.hypotheses import Hypothesis
from planner.plan.loading import Draft, PlanInput, draft_from, read_literally, read_source
from planner.plan.model import Plan, source_of
from planner.plan.prior_studies import PriorStudy
from planner.plan.problems import Notice, PlanError, Problem
from planner.plan.testing import Testing
from planner.plan.unknowns import unknowns_in

# Keys of a design that only some methods read.
_DESIGN_OPTIONS = ("events", *ENTRY_KEYS, "follow_up", "time_unit")


class PreparedPlan(Frozen):
    sizes: DesignSizes
    hypotheses: list[PreparedHypothesis]
    notices: list[Notice]
    family: Family | None = None


def load_plan(source: PlanInput) -> Plan:
    """Reads and checks a plan, from the path of a YAML file or from a mapping.

    Raises a `PlanError` that lists every problem found.
    """
    return checked(draft_from(*read_source(source)))


def checked(draft: Draft) -> Plan:
    try:
        return _checked(draft)
    except PlanError as error:
        # A plan that version 0.1.0 accepted stays accepted, even if only because it was misread.
        if draft.literally:
            with suppress(PlanError):
                plan = _checked(draft.literally())
                source_of(plan).notices.insert(0, read_literally(error))
                return plan
        raise


def _checked(draft: Draft) -> Plan:
    try:
        result = _prepare(draft.design, draft.rows, draft.hypotheses, draft.testing)
    except PlanError as error:
        from planner.plan.hints.problems import with_other_names

        further = with_other_names([one for one in error.problems if not _may_follow(one, draft)], draft.source)
        raise draft.source.error([*draft.problems, *further]) from None
    if draft.plan is None:
        raise draft.source.error(draft.problems)
    if draft.plan.stated:
        from planner.evaluation.stated.figures import foreseen

        if problems := foreseen(draft.plan.stated, result.sizes, result.hypotheses):
            raise draft.source.error(problems)
    draft.source.prepared = (_parts(draft.plan), result)
    return draft.plan


def _parts(plan: Plan) -> tuple[Design, Sequence[PriorStudy], Sequence[Hypothesis], Testing | None]:
    return plan.design, plan.prior_studies, plan.hypotheses, plan.testing


def prepared_plan(plan: Plan) -> PreparedPlan:
    source, parts = source_of(plan), _parts(plan)
    # A copy of a plan shares its source, but may differ from it.
    if source.prepared and all(map(is_, source.prepared[0], parts)):
        result: PreparedPlan = source.prepared[1]
        return result
    try:
        return _prepare(*parts)
    except PlanError as error:
        raise source.error(error.problems) from None


def _may_follow(problem: Problem, draft: Draft) -> bool:
    """Whether a problem may only be the echo of a key that could not be read."""
    hypotheses = draft.hypotheses
    index = problem.path[1] if problem.path[:1] == ("hypotheses",) and len(problem.path) > 1 else None
    hypothesis = hypotheses[index] if isinstance(index, int) else None
    inherits = bool(hypothesis and hypothesis.assume and hypothesis.assume.same_as)
    for earlier in draft.problems:
        part = earlier.path[0] if earlier.path else None
        if earlier.path == problem.path:
            return True
        if part == "testing":
            related = True
        elif part == "hypotheses":
            related = index is None or inherits or earlier.path[:2] == problem.path[:2]
        elif part == "design":
            related = problem.path[:1] == ("design",) or earlier.path[1:2] in (("layout",), ("arms",))
        else:
            is_evidence = part == "prior_studies" or (part is None and earlier.file != draft.source.file)
            related = is_evidence and (problem.path[-1:] == ("from",) or problem.path[:1] == ("prior_studies",))
        if problem.absence and related:
            return True
    return False


def _prepare(
    design: Design | None, rows: Sequence[PriorStudy], hypotheses: Sequence[Hypothesis | None], testing: Testing | None
) -> PreparedPlan:
    library = Library(rows)
    sizes, problems = None, list(library.problems)
    try:
        if design:
            design, hypotheses = with_counts_as_sizes(design, hypotheses)
        sizes = sizes_of(design, hypotheses) if design else None
    except PlanError as error:
        problems += error.problems
    # An experiment's table cannot be built from a faulty design.
    preparer = Preparer(design if sizes or not isinstance(design, Experiment) else None, library, hypotheses, testing)
    prepared = preparer.prepare_all()
    problems += [*preparer.problems, *_left_out_of_cohort(prepared)]
    if sizes:
        problems += _sizing_problems(sizes, prepared, testing, complete=len(prepared) == len(hypotheses) > 0)
    if problems or sizes is None:
        raise PlanError(problems)
    notices = library.overlooked([one.hypothesis.endpoint for one in prepared]) if rows else []
    if not (strategy := preparer.strategy):
        return PreparedPlan(sizes, prepared, notices)
    family = Family(strategy, prepared, sizes)
    return PreparedPlan(sizes, prepared, [*notices, *strategy_notices(family)], family)


def _unsized(
    sizes: DesignSizes, prepared: list[PreparedHypothesis], without_own_events: list[PreparedHypothesis]
) -> Iterator[Problem]:
    """A `solve` that has no size to be solved at."""
    given = sizes.given or Size()
    for name in unknowns_in(sizes.design):
        needed = "`clusters`" if name == "cluster_size" else "the subjects, as `n` or `enrolled`"
        if not given.total:
            yield Problem(f"`solve` needs the size to be given. Give {needed}.", ("design", name), absence=True)
        elif prepared and not any(one.is_primary for one in prepared):
            message = "`solve` here meets the targets of the primary hypotheses, and there are none. Make one primary."
            yield Problem(message, ("design", name), absence=True)
    by_events = given.events and any(one.calculator.counter and one.calculator.sizes_subjects for one in prepared)
    for one in without_own_events:
        if one.unknown and not (given.total or by_events):
            message = (
                f"`solve` needs the size to be given: with neither, any {one.unknown} has its own size. "
                "Give the size under `design`, or give a value here."
            )
            yield Problem(message, ("hypotheses", one.index, *path_of(one.unknown)), absence=True)


def _left_out_of_cohort(prepared: list[PreparedHypothesis]) -> list[Problem]:
    without = [one for one in prepared if COHORT not in one.assumptions]
    if len(without) == len(prepared):
        return []
    message = f"another hypothesis gives {COHORT}, so the same subjects are measured in every period. Give it here too."
    return [Problem(message, ("hypotheses", one.index, "assume"), absence=True) for one in without]


def _sizing_problems(
    sizes: DesignSizes, prepared: list[PreparedHypothesis], testing: Testing | None, complete: bool
) -> Iterator[Problem]:
    try:
        if sizes.given:
            check_population(sizes.given, sizes)
        endpoints = endpoints_in(prepared, [None] * len(prepared), sizes)
    except PlanError as error:
        yield from error.problems if complete else ()
        return
    left = without_events(prepared, endpoints)
    if sizes.given is None:
        # Where any primary will do, one with no effect is no obstacle.
        spared = testing and testing.success == "any"
        yield from obstacles([one for one in left if not (one.unknown or (spared and one.is_member))], sizes)
    yield from _unsized(sizes, prepared, left)
    if not complete:
        return
    if sizes.given is None and not any(one.is_primary for one in prepared):
        yield Problem(
            "no hypothesis is primary, so none sets the size. Make one primary, or give the size.", ("hypotheses",)
        )
    if population_of(sizes.design) and not any(one.hypothesis.is_precision for one in prepared):
        message = "no hypothesis uses population_size: it is for `test: precision`."
        yield Problem(message, ("design", "population_size"), absence=True)
    if endpoints or not sizes.design.model_fields_set.isdisjoint(_DESIGN_OPTIONS):
        yield from _unused_times(sizes.design, prepared)


def _unused_times(design: Design, prepared: list[PreparedHypothesis]) -> Iterator[Problem]:
    counting = [one for one in prepared if one.calculator.counter]
    curves = [one for one in counting if "control_median" in one.calculator.values]
    for one in counting:
        if one.hypothesis.follow_up is not None and one not in curves:
            message = "follow_up needs the control's curve, such as control_median. Add it, or remove this."
            yield Problem(message, ("hypotheses", one.index, "follow_up"), absence=True)
    for key in filter(design.model_fields_set.__contains__, _DESIGN_OPTIONS):
        if key == "time_unit" and any(one.hypothesis.visits for one in prepared):
            continue
        if not (counting if key == "events" else curves):
            curve = " with control_median or another curve. Counts take `exposure`"
            purpose = "a time_to_event outcome" + curve * (key != "events")
            yield Problem(f"no hypothesis uses {key}: it is for {purpose}.", ("design", key), absence=True)
