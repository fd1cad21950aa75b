"""What a chart shows, as plain data. A diagram is given directly as a `Canvas` of marks."""

from collections.abc import Sequence
from typing import Literal

from planner.frozen import Frozen
from planner.report.marks import Canvas


class Rule(Frozen):
    """A reference line at `value` on `axis`. A forest plot has one scale, so its rules are always upright."""

    value: float
    label: str = ""
    axis: Literal["x", "y"] = "y"
    # Where a level rule has its label.
    left: bool = False
    above: bool = False


class Interval(Frozen):
    label: str
    estimate: float
    lower: float | None
    upper: float | None
    note: str = ""
    pooled: bool = False
    # Of the weight. It is printed, and sets the size of the mark.
    share: float | None = None
    imputed: bool = False


class Forest(Frozen):
    """Estimates with their intervals, top to bottom. With `percent`, 0.25 is shown as 25%."""

    intervals: Sequence[Interval]
    x_label: str
    percent: bool = False
    log: bool = False
    rules: Sequence[Rule] = ()
    footnote: str = ""


class Line(Frozen):
    """A `None` in `y` leaves a gap."""

    label: str
    x: Sequence[float]
    y: Sequence[float | None]
    markers: bool = False


class Point(Frozen):
    x: float
    y: float
    label: str = ""
    # Where its label goes: a falling line leaves room above.
    above: bool = False


class Curves(Frozen):
    """Lines on shared axes. A percent axis takes fractions; `x_names` are categories at x = 0, 1, 2..."""

    lines: Sequence[Line]
    x_label: str
    y_label: str
    points: Sequence[Point] = ()
    rules: Sequence[Rule] = ()
    x_percent: bool = False
    y_percent: bool = False
    x_whole: bool = False
    y_whole: bool = False
    y_log: bool = False
    x_names: Sequence[str] = ()
    legend_title: str = ""
    y_from_zero: bool = False


class Panels(Frozen):
    """Charts side by side, which share one legend."""

    charts: Sequence[Curves]


class Node(Frozen):
    """Its `name` is shown where there is room."""

    title: str
    name: str
    note: str
    is_marked: bool = False


class Arrow(Frozen):
    """Between two nodes, by their places in the list."""

    start: int
    end: int
    label: str


class Diagram(Frozen):
    """With many arrows, their labels are left out."""

    nodes: Sequence[Node]
    arrows: Sequence[Arrow]


Chart = Forest | Curves | Panels | Diagram | Canvas
