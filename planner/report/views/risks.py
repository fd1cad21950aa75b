"""What could make the first page's answer wrong."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.frozen import Frozen
from planner.report.views.assumptions import AssumptionView
from planner.report.views.front import ChecklistRow
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.robustness import Leeway, Robustness

_MOST_ROWS = 6


class Risk(NamedTuple):
    leeway: Leeway
    assumption: AssumptionView | None


class Risks(Frozen):
    robustness: Robustness
    rows: list[Risk]
    counts_the_lost: bool
    open_items: int
    is_under_procedure: bool


def _behind(name: str, h: HypothesisView) -> AssumptionView | None:
    """An experiment's effects are varied together, and its structures part by part."""
    names = ("means", "coefficients", "proportions") if name == "effect_scale" else (name.partition(".")[0],)
    return next((h.assumptions[one] for one in names if h.assumes(one)), None)


def risks_view(
    found: Robustness, checklist: Sequence[ChecklistRow], counts_the_lost: bool, is_under_procedure: bool
) -> Risks:
    """Effects come first, and then whatever can bring the power down, so that a cut spares them."""
    leeways = sorted(found.leeways, key=lambda one: (not one.is_effect, one.ranges[-1] == [("", "")]))
    rows = [Risk(one, _behind(one.varied.name, found.h)) for one in leeways[:_MOST_ROWS]]
    return Risks(found, rows, counts_the_lost, sum(bool(row.gaps) for row in checklist), is_under_procedure)
