"""Where a label goes, so that it covers no other label and no reference line."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from planner.report.drawing.text import width_of
from planner.report.marks import Label

_SHARE_BEFORE_ANCHOR = {"start": 0.0, "middle": 0.5, "end": 1.0}


class Extent(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def meets(self, other: "Extent") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )

    def holds(self, other: "Extent") -> bool:
        return (
            self.left <= other.left
            and other.right <= self.right
            and self.top <= other.top
            and other.bottom <= self.bottom
        )


def extent_of(label: Label) -> Extent:
    """Of a level label, from the top of its digits to the foot of a g."""
    width = width_of(label.text, label.size)
    left = label.x - width * _SHARE_BEFORE_ANCHOR[label.anchor]
    return Extent(left, label.y - 0.72 * label.size, left + width, label.y + 0.22 * label.size)


class Placing:
    def __init__(self, room: Extent, lines: Iterable[Extent]) -> None:
        self._room, self._lines = room, list(lines)
        self._labels: list[Extent] = []

    def best_of(self, choices: Sequence[Label]) -> Label:
        """The first with the least faults. It then stands in the way of later ones."""

        def faults(label: Label) -> tuple[bool, bool, bool]:
            extent = extent_of(label)
            return (
                not self._room.holds(extent),
                any(map(extent.meets, self._labels)),
                any(map(extent.meets, self._lines)),
            )

        self._labels.append(extent_of(best := min(choices, key=faults)))
        return best
