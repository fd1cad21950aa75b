"""The size of a study, and the sizes that a design can take."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from planner.plan.numbers import significant


class Size(NamedTuple):
    """Evaluable units. What does not apply is None, or for `groups` and `clusters` empty."""

    total: int | None = None
    groups: tuple[int, ...] = ()
    events: float | None = None
    clusters: tuple[int, ...] = ()
    replicates: int | None = None
    observations: int | None = None

    def __str__(self) -> str:
        parts = []
        if self.total is not None:
            within = f" ({' + '.join(map(str, self.groups))})" if len(self.groups) > 1 else ""
            parts.append(f"{self.total}{within}")
        if self.clusters:
            parts.append(f"in {sum(self.clusters)} clusters")
        if self.replicates:
            parts.append(f"in {self.replicates} replicate{'s' * (self.replicates > 1)}")
        if self.events is not None:
            parts.append(f"{'with ' * bool(parts)}{significant(self.events, 5)} events")
        return " ".join(parts)


def of_groups(groups: tuple[int, ...]) -> Size:
    return Size(sum(groups), groups)


class Ladder(ABC):
    """A design's sizes in rising order. A step is one allocation block, one event or one replicate."""

    lowest: int
    highest: int

    @abstractmethod
    def at(self, step: int) -> Size: ...
