"""The size of a study, and the sizes that a design can take."""

from abc import ABC, abstractmethod
from typing import NamedTuple


class Size(NamedTuple):
    """Evaluable units. What does not apply is None, or for `groups` and `clusters` empty."""

    total: int | None = None
    groups: tuple[int, ...] = ()
    events: float | None = None
    clusters: tuple[int, ...] = ()
    replicates: int | None = None
    observations: int | None = None


def of_groups(groups: tuple[int, ...]) -> Size:
    return Size(sum(groups), groups)


class Ladder(ABC):
    """A design's sizes in rising order. A step is one allocation block, one event or one replicate."""

    lowest: int
    highest: int

    @abstractmethod
    def at(self, step: int) -> Size: ...
