"""Looks that are given as counts: the last stands for the size, and all become fractions of it."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.plan.designs.base import Design
from planner.plan.designs.interim import Interim
from planner.plan.designs.trials import Timed
from planner.plan.hypotheses import Hypothesis
from planner.plan.numbers import significant
from planner.plan.problems import KeyPath, refusal

_DESIGN_LOOKS = ("design", "interim", "looks")


class Uncounted(NamedTuple):
    """A plan's parts with fractions for counts. `subjects` are the totals that looks stand for, by their key."""

    design: Design
    hypotheses: list[Hypothesis | None]
    subjects: dict[KeyPath, int]


def _counts_events(hypothesis: Hypothesis) -> bool:
    return hypothesis.outcome == "time_to_event"


def _as_fractions(interim: Interim) -> Interim:
    return interim.changed(looks=interim.fractions)


def _agreed(events: float | None, last: int, path: KeyPath) -> float:
    if events not in (None, last):
        message = f"the last look is at {last:,} events, but `events` is {significant(events or 0, 7)}. Change one."
        raise refusal(message, *path)
    return float(last)


def uncounted(design: Design, hypotheses: Sequence[Hypothesis | None]) -> Uncounted:
    """Raises a PlanError if a count contradicts `events`. A hypothesis is None where it could not be read."""
    found = list(hypotheses)
    subjects: dict[KeyPath, int] = {}
    if not isinstance(design, Timed):
        return Uncounted(design, found, subjects)
    for index, own in enumerate(hypotheses):
        if own and isinstance(own.interim, Interim) and (last := own.interim.last_count):
            path = ("hypotheses", index, "interim", "looks")
            events = _agreed(own.events, last, path) if _counts_events(own) else own.events
            found[index] = own.changed(interim=_as_fractions(own.interim), events=events)
            subjects |= {} if _counts_events(own) else {path: last}
    if not (design.interim and (last := design.interim.last_count)):
        return Uncounted(design, found, subjects)
    design = design.changed(interim=_as_fractions(design.interim))
    sharing = {index: one for index, one in enumerate(found) if one and one.interim is None}
    kinds = {_counts_events(one): one.id or one.endpoint for one in sharing.values()}
    if len(kinds) == 2:
        message = (
            f"these looks would count events for {kinds[True]}, but subjects for {kinds[False]}. Give fractions, or "
            "give each hypothesis its own `interim`."
        )
        raise refusal(message, *_DESIGN_LOOKS)
    if False in kinds:
        subjects[_DESIGN_LOOKS] = last
    elif kinds and "events" not in type(design).model_fields:
        takers = {index: one for index, one in sharing.items() if one.role == "primary"} or sharing
        for index, one in takers.items():
            found[index] = one.changed(events=one.events or float(last))
    elif kinds:
        stated, own_events = vars(design)["events"], [one.events for one in found if one and _counts_events(one)]
        if stated is None and all(own_events):
            _agreed(last if last in own_events else own_events[0], last, _DESIGN_LOOKS)
        else:
            design = design.changed(events=_agreed(stated, last, _DESIGN_LOOKS))
    return Uncounted(design, found, subjects)
