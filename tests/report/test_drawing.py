"""Charts put each value where their axes say, and keep to the canvas."""

import math
from itertools import combinations
from xml.etree.ElementTree import fromstring

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.report.charts import Curves, Forest, Interval, Line, Panels, Point, Rule
from planner.report.drawing import canvas_of, draw
from planner.report.drawing.scales import Scale
from planner.report.drawing.text import width_of
from planner.report.marks import Disc, Label, Stroke

numbers = st.floats() | st.floats(0, 100)
texts = st.text(max_size=5) | st.just("a rather long name " * 8)
lines = st.lists(st.tuples(numbers, numbers | st.none()), max_size=4).flatmap(
    lambda pairs: st.builds(Line, texts, st.just([x for x, _ in pairs]), st.just([y for _, y in pairs]), st.booleans())
)
rules = st.lists(st.builds(Rule, numbers, texts, st.sampled_from("xy")), max_size=2)
curves = st.builds(Curves, st.lists(lines, max_size=3), texts, texts, rules=rules, y_log=st.booleans())
intervals = st.builds(Interval, texts, numbers, numbers, numbers, texts, st.booleans(), st.none() | st.floats(0, 1))
charts = st.one_of(
    curves,
    st.builds(Panels, st.lists(curves, min_size=2, max_size=2)),
    st.builds(Forest, st.lists(intervals, min_size=1, max_size=3), texts, log=st.booleans(), rules=rules),
)


@given(charts)
@settings(max_examples=150)
def test_any_chart_keeps_to_its_canvas_and_is_valid_svg(chart):
    canvas = canvas_of(chart)
    for mark in canvas.marks:
        places = mark.points if isinstance(mark, Stroke) else [(mark.x, mark.y)]
        if isinstance(mark, Label) and not mark.angle:
            width = width_of(mark.text, mark.size)
            left = mark.x - width * {"start": 0, "middle": 0.5, "end": 1}[mark.anchor]
            places = [(left, mark.y), (left + width, mark.y)]
        assert all(-1 <= x <= canvas.width + 1 and -1 <= y <= canvas.height + 1 for x, y in places), mark
    assert fromstring(draw(chart, "svg")).tag.endswith("svg")


@pytest.mark.parametrize("log", [False, True])
def test_a_point_lies_at_the_ticks_of_its_values(log):
    chart = Curves([Line("", [0, 8], [10, 900])], "x", "y", [Point(4, 200)], y_log=log)
    marks = canvas_of(chart).marks
    (disc,) = (mark for mark in marks if isinstance(mark, Disc))
    labels = {mark.text: mark for mark in marks if isinstance(mark, Label)}
    assert disc.x == pytest.approx(labels["4"].x)
    assert abs(disc.y - labels["200"].y) < 4


def test_ticks_are_round():
    assert Scale(-0.02, 1.02).ticks(6) == pytest.approx([0, 0.2, 0.4, 0.6, 0.8, 1])
    assert Scale(1.9, 4.1).ticks(11, whole=True) == [2, 3, 4]
    assert Scale(15, 600, log=True).ticks(6) == [20, 50, 100, 200, 500]


def test_a_missing_value_leaves_a_gap():
    marks = canvas_of(Curves([Line("", range(6), [1, 2, None, 3, 4, math.inf])], "x", "y")).marks
    assert [len(mark.points) for mark in marks if isinstance(mark, Stroke) and mark.width > 1] == [2, 2]


@given(st.lists(st.integers(50, 99), min_size=2, max_size=3, unique=True), st.floats(0.3, 0.99))
def test_the_labels_of_close_targets_and_of_the_size_stand_apart(targets, power):
    rules = [Rule(target / 100, f"target {target}%") for target in targets]
    line, point = Line("", [0, 100], [0, 1]), Point(90, power, "the size")
    marks = canvas_of(Curves([line], "Subjects", "Power", rules=rules, points=[point], y_percent=True)).marks
    labels = [mark for mark in marks if isinstance(mark, Label) and mark.text.startswith("t")]
    assert len(labels) == len(targets) + 1

    def span(label):
        width = width_of(label.text, label.size)
        return (label.x - width, label.x) if label.anchor == "end" else (label.x, label.x + width)

    for one, other in combinations(labels, 2):
        assert abs(one.y - other.y) >= 8 or span(one)[1] <= span(other)[0] or span(other)[1] <= span(one)[0]
