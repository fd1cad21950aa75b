"""Lines on axes, alone or side by side. They differ in dash and marker, so that they read in greyscale."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from planner.report.charts import Curves, Line
from planner.report.drawing.frame import RULE_DASHES, SMALL, TICK, Frame, axis_line, centred
from planner.report.drawing.placing import Extent, Placing
from planner.report.drawing.scales import Scale, can_show, scale_around, tick_text
from planner.report.drawing.text import cut_to, widest, width_of, wrapped
from planner.report.marks import GREY, INK, PALE, WIDTH, Anchor, Canvas, Disc, Label, Mark, Place, Stroke

_COLOURS = (INK, "#a4501b", "#2b6a4f", "#6b3f82", "#444444", "#8a6d00", "#00688b")
_DASHES = ((), (7, 2.8), (1.4, 2), (8.4, 2.8, 1.4, 2.8), (12.6, 4.2), (5.6, 2.1, 1.4, 2.1, 1.4, 2.1))
# The corners of a regular polygon, and the angle of its first. None is a disc.
_MARKERS = (None, (4, 45), (4, 0), (3, 90), (3, 270), (5, 90), (3, 0))
_LINE_HEIGHT, _SAMPLE, _LEGEND_ROOM, _NAME_ROOM = 11, 25, 115, 85


def _marker(index: int, x: float, y: float) -> Mark:
    colour = _COLOURS[index % len(_COLOURS)]
    if (shape := _MARKERS[index % len(_MARKERS)]) is None:
        return Disc(x, y, 2, colour, colour)
    corners, first = shape
    angles = (math.radians(first + 360 * corner / corners) for corner in range(corners))
    return Stroke([(x + 2.7 * math.cos(a), y - 2.7 * math.sin(a)) for a in angles], colour, fill=colour)


def _stroke(index: int, points: Sequence[Place]) -> Stroke:
    return Stroke(points, _COLOURS[index % len(_COLOURS)], 1.4, _DASHES[index % len(_DASHES)])


def _line(frame: Frame, index: int, line: Line) -> Iterator[Mark]:
    pairs = zip(line.x, line.y, strict=True)
    for shown, run in groupby(pairs, lambda pair: can_show(pair[0]) and can_show(pair[1], frame.up.log)):
        if shown:
            points = [(frame.x(x), frame.y(y)) for x, y in run if y is not None]
            yield _stroke(index, points)
            yield from (_marker(index, *point) for point in points if line.markers or len(points) == 1)


def _legend(chart: Curves, height: float) -> tuple[list[Mark], float]:
    """Its marks, at the right of the canvas, and the width that they take."""
    title = wrapped(chart.legend_title, _SAMPLE + 70, SMALL)
    labels = [wrapped(line.label, _LEGEND_ROOM, SMALL) or [""] for line in chart.lines]
    width = max(_SAMPLE + 6 + widest((text for label in labels for text in label), SMALL), widest(title, SMALL))
    tall = _LINE_HEIGHT * (len(title) + sum(map(len, labels))) + 3 * len(labels)
    left, y = WIDTH - width, max((height - 24 - tall) / 2, 0) + SMALL
    marks: list[Mark] = [
        Label(left + width / 2, y + _LINE_HEIGHT * row, text, "middle", SMALL) for row, text in enumerate(title)
    ]
    y += _LINE_HEIGHT * len(title)
    for index, (line, label) in enumerate(zip(chart.lines, labels, strict=True)):
        y += 3
        marks.append(_stroke(index, [(left, y - 3), (left + _SAMPLE, y - 3)]))
        marks += [_marker(index, left + _SAMPLE / 2, y - 3)] * line.markers
        for text in label:
            marks.append(Label(left + _SAMPLE + 6, y, text, size=SMALL))
            y += _LINE_HEIGHT
    return marks, width + 8


class _Panel:
    """What does not depend on its width."""

    def __init__(self, chart: Curves, height: float) -> None:
        self.chart = chart
        xs = [x for line in chart.lines for x in line.x] + [point.x for point in chart.points]
        ys = [y for line in chart.lines for y in line.y] + [point.y for point in chart.points] + [0] * chart.y_from_zero
        self.upright = [rule for rule in chart.rules if rule.axis == "x"]
        self.level = [rule for rule in chart.rules if rule.axis == "y" and can_show(rule.value, chart.y_log)]
        self.across = scale_around([*xs, *(rule.value for rule in self.upright), *range(len(chart.x_names))])
        self.up = scale_around([*ys, *(rule.value for rule in self.level)], chart.y_log)
        if chart.y_percent and not chart.y_log:
            self.up = Scale(0, 1.02)
        self.ticks = [(value, tick_text(value, chart.y_percent)) for value in self.up.ticks(6, chart.y_whole)]
        self.title = wrapped(chart.y_label, height - 20, most=2)
        self.names = [cut_to(name, _NAME_ROOM) for name in chart.x_names]
        self.margin = _LINE_HEIGHT * len(self.title) + widest(text for _, text in self.ticks) + TICK + 7

    def is_crowded(self, width: float) -> bool:
        return len(self.names) * (widest(self.names) + 3) > width

    def marks(self, frame: Frame, most_ticks: int, foot: float) -> Iterator[Mark]:
        chart, width = self.chart, frame.right - frame.left
        for value, text in self.ticks:
            y = frame.y(value)
            yield Stroke([(frame.left, y), (frame.right, y)], PALE, 0.5)
            yield axis_line((frame.left - TICK, y), (frame.left, y))
            yield Label(frame.left - TICK - 3, y + 3.4, text, "end")
        yield axis_line((frame.left, frame.top), (frame.left, frame.bottom))
        named = list(enumerate(self.names))[:: math.ceil(len(self.names) * 12 / width) or 1]
        ticks = named or frame.numbered(most_ticks, chart.x_percent, chart.x_whole)
        yield from frame.bottom_axis(ticks, self.is_crowded(width))
        yield centred((frame.left + frame.right) / 2, foot, cut_to(chart.x_label, width + self.margin))
        for row, text in enumerate(self.title):
            middle = max((frame.top + frame.bottom) / 2, width_of(text) / 2)
            yield Label(frame.left - self.margin + 8.5 + _LINE_HEIGHT * row, middle, text, "middle", angle=90)
        yield from frame.upright(self.upright)
        levels = [Extent(frame.left, y, frame.right, y) for y in (frame.y(rule.value) for rule in self.level)]
        placing = Placing(Extent(frame.left, 0, frame.right + 1e-6, frame.bottom), levels)
        yield from self._levels(frame, placing)
        for index, line in enumerate(chart.lines):
            yield from _line(frame, index, line)
        yield from self._points(frame, placing)

    def _levels(self, frame: Frame, placing: Placing) -> Iterator[Mark]:
        ends: list[tuple[float, Anchor]] = [(frame.right, "end"), (frame.left + 3, "start")]
        for rule in self.level:
            y, text = frame.y(rule.value), cut_to(rule.label, frame.right - frame.left - 3, SMALL)
            yield Stroke([(frame.left, y), (frame.right, y)], GREY, 0.7, RULE_DASHES)
            across, rows = ends[:: -1 if rule.left else 1], [y + 10, y - 3][:: -1 if rule.above else 1]
            yield placing.best_of([Label(x, row, text, anchor, SMALL) for x, anchor in across for row in rows])

    def _points(self, frame: Frame, placing: Placing) -> Iterator[Mark]:
        for point in self.chart.points:
            if can_show(point.x) and can_show(point.y, frame.up.log):
                x, y = frame.x(point.x), frame.y(point.y)
                yield Disc(x, y, 3, "black")
                sides: list[tuple[float, Anchor]] = [(x + 7, "start"), (x - 7, "end")]
                rows = [y + 14, y - 7][:: -1 if point.above else 1]
                yield placing.best_of(
                    [Label(at, row, point.label, anchor, SMALL) for row in rows for at, anchor in sides]
                )


def laid_out(charts: Sequence[Curves], height: float) -> Canvas:
    """The legend is that of the last chart with several lines."""
    keyed = [chart for chart in charts if len(chart.lines) > 1]
    marks, legend_width = _legend(keyed[-1], height) if keyed else ([], 4)
    lowest = max((mark.y for mark in marks if isinstance(mark, Label)), default=0)
    panels, gap = [_Panel(chart, height) for chart in charts], 10
    width = max((WIDTH - legend_width + gap - sum(panel.margin + gap for panel in panels)) / max(len(panels), 1), 20)
    top = 15 if any(rule.label for panel in panels for rule in panel.upright) else 5
    slant = max((0.72 * widest(panel.names) for panel in panels if panel.is_crowded(width)), default=0)
    left, bottom = 0.0, height - 32
    for panel in panels:
        left += panel.margin
        frame = Frame(left, top, left + width, bottom, panel.across, panel.up)
        marks += panel.marks(frame, max(12 // len(panels), 4), bottom + 28 + slant)
        left += width + gap
    return Canvas(max(height + slant, lowest + 4), marks)
