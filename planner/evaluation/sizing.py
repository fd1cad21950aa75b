"""The size of a study with several hypotheses."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from planner.designs.sizes import DesignSizes, Size
from planner.evaluation import peaks
from planner.evaluation.events import Count, Endpoint, Member, endpoints_of, events_by_size, shared_out
from planner.evaluation.family import Family
from planner.evaluation.family_size import FamilySearch
from planner.evaluation.hypotheses import PreparedHypothesis, under
from planner.evaluation.needs import Need
from planner.plan.fields import MOST_SUBJECTS
from planner.plan.problems import Notice, PlanError, Problem, listed, refusal

# What fixes the subjects, or where there are none the events: the plan's own figure, the events that it gives, the
# target power, or `minimum_n`.
Cause = Literal["given", "events", "power", "minimum"]

_NO_SUBJECTS = Problem(
    "this needs a number of subjects, but the plan fixes only events. Add an event probability, or n."
)
_TOO_MANY = (
    f"the target power needs more than the limit of {MOST_SUBJECTS:,} subjects or events. "
    "Check the effect and the variability, and their units."
)


class Sizing(NamedTuple):
    """`solved` is false if no target power had a say. `planned` and `counts` are by the index of the hypothesis."""

    size: Size
    solved: bool
    cause: Cause
    set_by: list[PreparedHypothesis]
    leader: PreparedHypothesis | None
    planned: list[Size]
    counts: dict[int, Count]
    notices: list[Notice]


class _Claim(NamedTuple):
    """The step of the design's sizes that a hypothesis asks for."""

    prepared: PreparedHypothesis
    step: int
    cause: Cause


def endpoints_in(
    prepared: Sequence[PreparedHypothesis], alone: Sequence[Need | None], sizes: DesignSizes
) -> list[Endpoint]:
    members = [Member(*pair) for pair in zip(prepared, alone, strict=True) if pair[0].calculator.counter]
    return endpoints_of(members, sizes.given.events if sizes.given else None) if members else []


def without_events(prepared: Sequence[PreparedHypothesis], endpoints: Sequence[Endpoint]) -> list[PreparedHypothesis]:
    """The primaries that are left to be solved."""
    given = {member.prepared.index for endpoint in endpoints if endpoint.events for member in endpoint.members}
    return [one for one in prepared if one.is_primary and one.index not in given]


def obstacles(prepared: Sequence[PreparedHypothesis], sizes: DesignSizes) -> Iterator[Problem]:
    for one in prepared:
        if obstacle := one.calculator.obstacle(sizes):
            message = obstacle.message
            if one.is_member and one.calculator.test.obstacle():
                message += f" The power for {one.id} is at most its level, which is a share of the family's alpha."
            yield from under(("hypotheses", one.index), [Problem(message, obstacle.path, absence=True)])


def _unreached(one: PreparedHypothesis, sizes: DesignSizes, lowest: int) -> Problem:
    has_peak = peaks.may_peak(one.calculator)
    problem = peaks.shortfall(one.calculator, sizes, lowest) if has_peak else Problem(_TOO_MANY, ("assume",))
    return Problem(problem.message, ("hypotheses", one.index, *problem.path))


def study_size(
    prepared: Sequence[PreparedHypothesis],
    alone: Sequence[Need | None],
    sizes: DesignSizes,
    family: Family | None = None,
) -> Sizing:
    endpoints = endpoints_in(prepared, alone, sizes)
    if sizes.given and sizes.given.total:
        return _completed(prepared, endpoints, sizes.given._replace(events=None), "given", [], solved=False)
    claims = [claim for endpoint in endpoints for claim in _claims_of(endpoint, sizes)]
    try:
        return _from_claims(prepared, alone, endpoints, claims, sizes, family)
    except PlanError:
        if sizing := _from_secondaries(prepared, endpoints, claims, sizes):
            return sizing
        raise


def _claims_of(endpoint: Endpoint, sizes: DesignSizes) -> Iterator[_Claim]:
    if endpoint.events and (endpoint.is_primary or endpoint.has_design_events):
        for member in endpoint.forecasters:
            if step := member.step_giving(endpoint.events, sizes):
                yield _Claim(member.prepared, step, "events")
            elif not endpoint.has_design_events:
                raise refusal(f"these need more than the limit of {MOST_SUBJECTS:,} subjects.", *endpoint.key)


def _from_claims(
    prepared: Sequence[PreparedHypothesis],
    alone: Sequence[Need | None],
    endpoints: Sequence[Endpoint],
    claims: list[_Claim],
    sizes: DesignSizes,
    family: Family | None,
) -> Sizing:
    by_design = {member.prepared.index for e in endpoints if e.has_design_events for member in e.forecasters}
    if by_design and not any(claim.prepared.index in by_design for claim in claims):
        raise refusal(f"these need more than the limit of {MOST_SUBJECTS:,} subjects.", "design", "events")
    unsolved = [] if by_design else without_events(prepared, endpoints)
    search = _family_search(prepared, endpoints, sizes, family) if family and unsolved else None
    singly = [one for one in unsolved if not (search and one.is_member and search.grows(one))]
    if hopeless := [one for one in singly if alone[one.index] is None]:
        raise PlanError(list(obstacles(hopeless, sizes)) or [_unreached(one, sizes, sizes.lowest) for one in hopeless])
    claims = claims + [_Claim(one, need.step, "power") for one in singly if (need := alone[one.index]) and need.step]
    if search and len(singly) < len(unsolved):
        floor = max([sizes.least_allowed, *(claim.step for claim in claims)])
        step, setters = search.solved(floor, alone)
        claims += [_Claim(one, step if step > floor else sizes.lowest, "power") for one in setters]
    if not claims:
        return _completed(prepared, endpoints, Size(), "power" if unsolved else "given", [], solved=bool(unsolved))
    return _at_claims(prepared, endpoints, claims, sizes, solved=bool(unsolved))


def planned_by_size(
    prepared: Sequence[PreparedHypothesis], endpoints: Sequence[Endpoint], ample: Size
) -> tuple[dict[int, float], Callable[[Size], Sequence[Size]]]:
    """By index, the events that no size moves; and each hypothesis's size for any number of subjects."""
    fixed, events_at = events_by_size(endpoints, ample)

    def planned(subjects: Size) -> list[Size]:
        events = events_at(subjects)
        return [subjects._replace(events=events.get(one.index)) for one in prepared]

    return fixed, planned


def _family_search(
    prepared: Sequence[PreparedHypothesis], endpoints: Sequence[Endpoint], sizes: DesignSizes, family: Family
) -> FamilySearch:
    fixed, planned = planned_by_size(prepared, endpoints, sizes.at(sizes.highest))
    return FamilySearch(family, sizes, planned, fixed)


def _at_claims(
    prepared: Sequence[PreparedHypothesis],
    endpoints: Sequence[Endpoint],
    claims: list[_Claim],
    sizes: DesignSizes,
    *,
    solved: bool,
) -> Sizing:
    most = max(claim.step for claim in claims)
    step = _holding(claims, max(most, sizes.least_allowed), sizes)
    largest = [claim for claim in claims if claim.step == most and most >= sizes.least_allowed]
    # Of a power and given events that ask the same, the power is the better reason.
    causes = {claim.cause for claim in largest}
    cause: Cause = "power" if "power" in causes else "events" if causes else "minimum"
    setters = [claim.prepared for claim in largest if claim.cause == cause]
    return _completed(prepared, endpoints, sizes.at(step), cause, setters, solved=solved)


def _holding(claims: Sequence[_Claim], step: int, sizes: DesignSizes) -> int:
    """Power can fall as the size grows, so a size beyond a hypothesis's own is checked, not trusted."""
    while step < sizes.highest and any(claim.step != step for claim in claims):
        size = sizes.at(step)
        singly = (claim for claim in claims if claim.cause == "power" and not claim.prepared.is_member)
        others = (claim.prepared for claim in singly if claim.step != step)
        short = [other for other in others if other.calculator.power(size) < other.calculator.goal]
        # A method that is past its own limit stays so, and will be refused for that.
        if not short or any(other.calculator.unusable(size) for other in short):
            break
        step = max(_regained(other, step, sizes) for other in short)
    return step


def _regained(one: PreparedHypothesis, step: int, sizes: DesignSizes) -> int:
    """The next step at which a hypothesis that misses its target at this one may reach it."""
    if not peaks.may_peak(one.calculator):
        return step + 1
    found = peaks.climb(one.calculator, sizes, step)
    if not found.reaches:
        raise PlanError([_unreached(one, sizes, step)])
    return found.step


def _from_secondaries(
    prepared: Sequence[PreparedHypothesis], endpoints: Sequence[Endpoint], claims: list[_Claim], sizes: DesignSizes
) -> Sizing | None:
    """The last resort for a plan with too few subjects, or none: the secondaries turn the design's events into them."""
    if not (sizes.given and (events := sizes.given.events)):
        return None
    able = [
        member for e in endpoints for member in e.members if member.has_probabilities and not member.prepared.is_primary
    ]
    more = [_Claim(member.prepared, step, "events") for member in able if (step := member.step_giving(events, sizes))]
    if not more:
        return None
    sizing = _at_claims(prepared, endpoints, claims + more, sizes, solved=False)
    names = listed(sorted({claim.prepared.hypothesis.endpoint for claim in more}), "and")
    message = (
        f"The subjects are those expected to give the design's events in {names}, as nothing else gives enough. "
        "Give the primary endpoint an event probability or median, or give n."
    )
    return sizing._replace(notices=[Notice("events_not_planned", message), *sizing.notices])


def _completed(
    prepared: Sequence[PreparedHypothesis],
    endpoints: Sequence[Endpoint],
    subjects: Size,
    cause: Cause,
    setters: list[PreparedHypothesis],
    *,
    solved: bool,
) -> Sizing:
    shares = shared_out(endpoints, subjects, solved=solved, subjects_given=bool(subjects.total) and cause == "given")
    counts = shares.counts
    planned = [
        subjects._replace(events=count.events, by_date=count.basis == "dated")
        if (count := counts.get(one.index))
        else subjects
        for one in prepared
    ]
    _check_usable(prepared, planned)
    if solved and not subjects.total and shares.leader:
        cause = "events" if counts[shares.leader.index].basis == "given" else "power"
        setters = [
            member.prepared
            for endpoint in endpoints
            for member in endpoint.members
            if member.prepared.is_primary and (endpoint.events or (member.need and member.need.events)) == shares.events
        ]
    setters = sorted(setters, key=lambda one: one.index)
    return Sizing(
        subjects._replace(events=shares.events), solved, cause, setters, shares.leader, planned, counts, shares.notices
    )


def _check_usable(prepared: Sequence[PreparedHypothesis], sizes: Sequence[Size]) -> None:
    problems = []
    for one, size in zip(prepared, sizes, strict=True):
        problem = one.calculator.unusable(size) if size.total or one.calculator.counter else _NO_SUBJECTS
        if problem:
            problems += under(("hypotheses", one.index), [problem])
    if problems:
        raise PlanError(problems)
