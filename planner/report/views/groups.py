"""Hypotheses that differ only in their endpoint and values, and so can share a sentence or a table."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from planner.frozen import Frozen
from planner.report.views import protocol
from planner.report.views.assumptions import AssumptionView
from planner.report.views.hypotheses import HypothesisView, Sample
from planner.report.views.registry import Layer, Member
from planner.report.views.wording import MOST_QUOTED

_MOST_COLUMNS = 4
_TIMING = ("looks", "boundaries", "futility_boundaries", "binding", "duration")


class Valued(NamedTuple):
    name: str
    value: Any


class Group(Frozen):
    members: Sequence[Member]
    layers: Sequence[Layer]

    @property
    def first(self) -> Member:
        return self.members[0]

    @property
    def others(self) -> Sequence[Member]:
        return self.members[1:]

    @property
    def names(self) -> list[str]:
        return [h.name for h in self.members]

    @property
    def titles(self) -> list[str]:
        """Of the columns of a table of their values."""
        return self.names if self.others else ["Value"]

    @property
    def below(self) -> Sample | None:
        """The next smaller size, if they share one."""
        samples = [h.below for h in self.members if h.below]
        is_shared = len(samples) == len(self.members) and len({sample.size.events for sample in samples}) == 1
        return samples[0] if is_shared else None

    @property
    def assumed(self) -> list[protocol.Fact]:
        return protocol.assumed(self.members)

    @property
    def assumed_numbers(self) -> list[protocol.Fact]:
        """Without those that are structures, such as an experiment's means."""
        return [fact for fact in self.assumed if fact.a.text]

    @property
    def derived(self) -> list[protocol.Fact]:
        return protocol.derived(self.members)

    @property
    def losses(self) -> list[protocol.Fact]:
        return protocol.losses(self.members)

    @property
    def tabled(self) -> list[AssumptionView]:
        return protocol.tabled(self.members)

    @property
    def tables_uncertainty(self) -> bool:
        """Whether its uncertain effects are too many for sentences."""
        return len(self.members) > MOST_QUOTED and all(h.details.get("prior_standard_error") for h in self.members)

    @property
    def has_table(self) -> bool:
        return self.tables_uncertainty or bool(self.tabled)

    @property
    def powers(self) -> list[str]:
        """As printed, each once and the lowest first."""
        return list(dict.fromkeys(h.power_text for h in sorted(self.members, key=lambda h: h.power)))

    @property
    def is_moved_by_others(self) -> bool:
        return bool(self.first.standing) and any(h.is_moved_by_others for h in self.members)

    @property
    def aiming_names(self) -> list[str]:
        """Of those that a calculated size was chosen to serve."""
        alone = (h for h in self.members if not h.standing or h.events_basis in ("needed", "unplanned"))
        return [h.name for h in alone if h.is_primary and h.events_basis != "given" and not h.misses_target]

    def derived_without(self, *names: str) -> list[protocol.Fact]:
        return [fact for fact in self.derived if fact.a.name not in names]

    def has(self, detail: str) -> bool:
        return any(h.has(detail) for h in self.members)

    def each(self, detail: str) -> list[Valued]:
        return [Valued(h.name, h.details[detail]) for h in self.members]

    def differing(self, detail: str) -> list[Valued]:
        """The first alone, if they share the value."""
        return self.each(detail)[: len(self.values(detail))]

    def values(self, detail: str) -> list[Any]:
        """One, if they share it."""
        values = [h.details[detail] for h in self.members]
        return values if len(set(values)) > 1 else values[:1]


class TextGroups(list[Group]):
    """The groups of the protocol text, and those at which a sentence about them all is said."""

    @property
    def aiming(self) -> list[Group]:
        return [group for group in self if group.aiming_names]

    @property
    def first_of_precision(self) -> Group | None:
        return next((group for group in self if group.first.width), None)

    @property
    def last_with_losses(self) -> Group | None:
        return next((group for group in reversed(self) if group.losses), None)


def _signature(h: HypothesisView) -> object:
    claim = h.method, h.role, h.outcome, h.test, h.better, h.boundary, h.is_bioequivalence, h.unit
    rule = h.alpha, h.sides, h.target_power, h.both_tails, h.written.get("baseline"), h.details.get("subgroup_share")
    level = h.standing and h.standing.level_is
    origins = tuple((a.name, a.origin, a.use, a.confidence, a.weights) for a in h.assumptions.values())
    aim = [h.written[key] for key in ("half_width", "confidence", "width_probability", "at_least", "scores")]
    timing = repr([h.details.get(key) for key in _TIMING])
    is_alone = h.tests or h.solved or h.has("visits") or any(a.by_time or a.listing for a in h.assumptions.values())
    question = claim, rule, level, *aim, h.arms and h.arms.question
    return question, origins, timing, h.events_basis, h.size, h.id if is_alone else None


def grouped(hypotheses: Sequence[HypothesisView], most: int | None = _MOST_COLUMNS) -> list[list[HypothesisView]]:
    """Primary ones come first, led by the size's setter."""
    groups: list[list[HypothesisView]] = []
    filling: dict[object, list[HypothesisView]] = {}
    for h in sorted(hypotheses, key=lambda h: (not h.is_primary, not h.sets_size)):
        if len(filling.get(signature := _signature(h), ())) in (0, most):
            groups.append([])
            filling[signature] = groups[-1]
        filling[signature].append(h)
    return groups
