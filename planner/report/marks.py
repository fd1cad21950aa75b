"""What a canvas holds. Lengths are in points, from the top left corner."""

from collections.abc import Sequence
from typing import Literal

from planner.frozen import Frozen

WIDTH = 446.0
INK, GREY, PALE = "#17365d", "#666666", "#e6e6e6"

Place = tuple[float, float]
Anchor = Literal["start", "middle", "end"]


class Stroke(Frozen):
    """A line through the points, which with a `fill` is closed. `dashes` are the lengths drawn and skipped."""

    points: Sequence[Place]
    colour: str = INK
    width: float = 1.0
    dashes: Sequence[float] = ()
    fill: str | None = None


class Disc(Frozen):
    x: float
    y: float
    radius: float
    colour: str = INK
    fill: str = "white"
    width: float = 1.0


class Label(Frozen):
    """One line of text, with its baseline at `y`. `angle` is in degrees, anticlockwise."""

    x: float
    y: float
    text: str
    anchor: Anchor = "start"
    size: float = 10
    bold: bool = False
    italic: bool = False
    angle: float = 0
    colour: str = "black"


Mark = Stroke | Disc | Label


class Canvas(Frozen):
    """As wide as the page's text. Later marks cover earlier ones."""

    height: float
    marks: Sequence[Mark]
    width: float = WIDTH


def box(left: float, top: float, right: float, bottom: float) -> list[Place]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]
