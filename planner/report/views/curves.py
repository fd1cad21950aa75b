"""The plots of power, or of an interval's half-width, against size."""

from collections.abc import Sequence

from planner.frozen import Frozen
from planner.plan.numbers import percent
from planner.report.charts import Curves, Line, Point, Rule
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.sizes import Amount
from planner.report.views.widths import WidthView
from planner.report.views.wording import count

_MOST_HYPOTHESES, _MOST_TESTS = 6, 7


class PowerPlot(Frozen):
    names: list[str]
    has_several: bool
    chart: Curves
    has_members: bool = False


class TestsPlot(Frozen):
    """Of the tests of one hypothesis. `only` names the test, if there is just one."""

    name: str
    only: str | None
    is_cut: bool
    chart: Curves


def _target(goal: float) -> Rule:
    return Rule(goal, f"target {percent(goal)}")


def _power_plot(alike: Sequence[HypothesisView], design: DesignView) -> PowerPlot:
    plotted = sorted(alike, key=lambda h: not h.sets_size)[:_MOST_HYPOTHESES]
    by_events, weakest = plotted[0].by_events, min(plotted, key=lambda h: h.power)

    def extent(size: Amount) -> float:
        return (size.events if by_events else design.along_axis(size)) or 0

    lines = [Line(h.name, [extent(at.size) for at in h.curve], [at.power for at in h.curve]) for h in plotted]
    points = [
        Point(extent(h.size), h.power, f"{h.power_text} at {count(extent(h.size))}" if h is weakest else "")
        for h in plotted
    ]
    rules = [_target(goal) for goal in dict.fromkeys(h.goal for h in plotted)]
    chart = Curves(lines, "Events" if by_events else design.axis, "Power", points, rules, y_percent=True, x_whole=True)
    return PowerPlot([h.name for h in plotted], len(plotted) > 1, chart, any(h.standing for h in plotted))


def power_plots(hypotheses: Sequence[HypothesisView], design: DesignView) -> list[PowerPlot]:
    """One against subjects, and one against events."""
    kinds = (
        [h for h in hypotheses if not (h.tests or h.width) and h.by_events == by_events] for by_events in (False, True)
    )
    return [_power_plot(alike, design) for alike in kinds if alike]


def _width_plot(alike: Sequence[tuple[HypothesisView, WidthView]], design: DesignView) -> PowerPlot:
    plotted = sorted(alike, key=lambda each: not each[0].sets_size)[:_MOST_HYPOTHESES]
    lines, points = [], []
    for h, width in plotted:
        size = design.along_axis(h.size) or 0
        sizes = [design.along_axis(at.size) or 0 for at in h.curve]
        lines.append(Line(h.name, sizes, [at.half_width and width.scale * at.half_width for at in h.curve]))
        label = f"{width.text} at {count(size)}" * (len(lines) == 1)
        points.append(Point(size, width.scale * width.half_width, label, above=True))
    targets = {width.scale * width.target: f"target {width.target_text}" for _, width in plotted if width.target}
    rules = [Rule(value, label, above=True) for value, label in targets.items()]
    title = f"Half-width{plotted[0][1].in_brackets}"
    chart = Curves(lines, design.axis, title, points, rules, x_whole=True, y_from_zero=True)
    return PowerPlot([h.name for h, _ in plotted], len(plotted) > 1, chart)


def width_plots(hypotheses: Sequence[HypothesisView], design: DesignView) -> list[PowerPlot]:
    """Those in one unit share a plot."""
    alike: dict[object, list[tuple[HypothesisView, WidthView]]] = {}
    for h in hypotheses:
        if h.width:
            alike.setdefault((h.outcome, h.width.unit_name or h.endpoint), []).append((h, h.width))
    return [_width_plot(some, design) for some in list(alike.values())[:_MOST_HYPOTHESES]]


def _tests_plot(h: HypothesisView, design: DesignView) -> TestsPlot:
    counted = [(index, test) for index, test in enumerate(h.tests) if test.counts]
    shown = sorted(counted, key=lambda each: each[1].power)[:_MOST_TESTS]
    sizes = [design.along_axis(at.size) or 0 for at in h.curve]
    lines = [Line(test.description, sizes, [at.tests[index] for at in h.curve]) for index, test in shown]
    points = [
        Point(design.along_axis(h.size) or 0, test.power, "" if rank else h.power_text)
        for rank, (_, test) in enumerate(shown)
    ]
    chart = Curves(lines[::-1], design.axis, "Power", points, [_target(h.goal)], y_percent=True, x_whole=True)
    return TestsPlot(h.name, lines[0].label if len(lines) == 1 else None, len(counted) > _MOST_TESTS, chart)


def tests_plots(hypotheses: Sequence[HypothesisView], design: DesignView) -> list[TestsPlot]:
    return [_tests_plot(h, design) for h in hypotheses if h.tests and len(h.curve) > 1]
