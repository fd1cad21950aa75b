"""The hypotheses together: which of them set the size, and how they share alpha."""

from collections.abc import Sequence

from planner.frozen import Frozen
from planner.report.views.registry import Member
from planner.report.views.strategy import StrategyView

_LONG_TABLE = 8


class Family(Frozen):
    """`members` are in the plan's order. `leader` has the study's events, and `sized_by` gave it its subjects."""

    members: Sequence[Member]
    leader: Member | None
    sized_by: Sequence[Member]
    rule: str
    strategy: StrategyView | None = None

    @property
    def fragment(self) -> str:
        """The words for how several primary hypotheses are tested."""
        if self.strategy and (procedure := self.strategy.result.procedure):
            return f"multiplicity/{'weighted_bonferroni' if procedure == 'bonferroni' else procedure}"
        return f"multiplicity/{self.rule}"

    @property
    def primaries(self) -> list[Member]:
        return [h for h in self.members if h.is_primary]

    @property
    def primary_count(self) -> int:
        """Of those that are tested, which precision and detection are not."""
        return sum(h.spends_alpha for h in self.primaries)

    @property
    def detected_names(self) -> list[str]:
        """Of the primaries that have a power but no test."""
        return [h.name for h in self.primaries if not (h.spends_alpha or h.width)]

    @property
    def measures(self) -> list[str]:
        return sorted({h.measure for h in self.members}, reverse=True)

    @property
    def has_several_counts_of_events(self) -> bool:
        return sum(h.counts_events for h in self.members) > 1

    @property
    def has_several(self) -> bool:
        return len(self.members) > 1

    @property
    def has_several_primaries(self) -> bool:
        return self.primary_count > 1

    @property
    def has_two_primaries(self) -> bool:
        return self.primary_count == 2

    @property
    def has_long_table(self) -> bool:
        return len(self.members) > _LONG_TABLE

    @property
    def setter_names(self) -> list[str]:
        """Of those whose power needs all of the size."""
        return [h.name for h in self.members if h.sets_size]

    @property
    def primary_endpoints(self) -> list[str]:
        return list(dict.fromkeys(h.endpoint for h in self.primaries))

    @property
    def has_idle_primaries(self) -> bool:
        """Whether some would do with a smaller study."""
        return not all(h.sets_size for h in self.primaries)

    @property
    def sized_by_names(self) -> list[str]:
        return [h.name for h in self.sized_by]

    @property
    def is_sized_by_a_secondary(self) -> bool:
        return any(not h.is_primary for h in self.sized_by)

    @property
    def is_sized_by_two_stages(self) -> bool:
        return any(h.sets_size and h.stages for h in self.members)

    @property
    def has_given_events(self) -> bool:
        return any(h.events and h.events.are_given for h in self.primaries)

    @property
    def solvers(self) -> list[Member]:
        """Those with a solved value, primaries first."""
        return sorted((h for h in self.members if h.solved), key=lambda h: not h.is_primary)

    @property
    def moves_a_solver(self) -> bool:
        """Whether the testing procedure changes the power of a hypothesis with a solved value."""
        return any(h.standing and h.is_moved_by_others for h in self.solvers)

    @property
    def headlined(self) -> Member | None:
        """The one whose solved value is what the plan asks for, if that is not the size."""
        first = next(iter(self.solvers), None)
        return first if first and not self.setter_names and (first.is_primary or not self.primaries) else None

    @property
    def weakest(self) -> Member:
        """Of those that matter most to the size."""
        if self.strategy and (claim := self.strategy.weakest):
            # Where any primary will do, the study rests on the strongest.
            pick = max if claim.whole == "any" else min
            return pick((h for h in self.members if h.name in claim.names), key=lambda h: h.achieved)
        setters = [h for h in self.members if h.sets_size]
        return min(
            setters or self.primaries or self.members, key=lambda h: (bool(h.width) and not h.misses_target, h.achieved)
        )
