"""Interim analyses, as a layer above any method."""

import math
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, ClassVar, NamedTuple

from planner.evaluation.findings import Findings
from planner.evaluation.interims import IfStopped
from planner.evaluation.names import name_of
from planner.frozen import Frozen
from planner.methods.looks import Stops
from planner.methods.protocols import ChangingEffect
from planner.plan.designs.interim import Interim
from planner.report.charts import Curves, Line, Panels
from planner.report.views.calendar import look_times
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.wording import EVENTS, Noun

_EFFECTS = {
    "continuous": "Difference in means",
    "lognormal": "Ratio of geometric means",
    "binary": "Difference in proportions",
    "count": "Rate ratio",
    "time_to_event": "Hazard ratio",
    "ordinal": "Odds ratio",
}
# The methods whose estimate is not their outcome's usual one.
_OWN_EFFECTS = {"wilcoxon": "Probability of superiority", "arcsine": "Cohen's h"}


class Spending(NamedTuple):
    kind: str
    gamma: float | None
    rho: float | None


class Look(NamedTuple):
    """One boundary at one analysis. Where the analysis lacks it, `z`, `p` and `effect` are None."""

    number: int
    information: float
    size: float
    time: float | None
    enrolled: float | None
    mean: float
    z: float | None
    p: float | None
    effect: float | None
    chance: float
    alpha_spent: float | None


class Boundaries(Frozen):
    """Those of one hypothesis. `if_stopped` is its power if the study ends with the primary.

    `has_other_dates` says that the primary's looks are expected at other times.
    """

    h: HypothesisView
    benefit: list[Look]
    futility: list[Look]
    is_timed: bool
    chart: Panels
    if_stopped: float | None
    has_other_dates: bool

    @property
    def rows(self) -> list[tuple[Look, Look | None]]:
        """Each analysis's boundary for benefit, and any for futility."""
        return list(zip_longest(self.benefit, self.futility))

    @property
    def has_undated(self) -> bool:
        return self.is_timed and any(look.time is None for look in self.benefit)

    @staticmethod
    def lacks_one(shown: Sequence[Look]) -> bool:
        return any(look.z is None for look in shown)


class Timetable(NamedTuple):
    """Endpoints that have this many analyses."""

    names: list[str]
    analyses: int


class LooksView(Frozen):
    """`shape` says how the efficacy boundaries are found: `spent` by `alpha`, the classical `obrien_fleming` or
    `pocock`, `haybittle_peto`, `listed`, or `none`. Futility is spent by `beta`, or else listed.

    `timetables` is empty if every hypothesis has these looks.
    """

    fragment: ClassVar[str] = "layers/looks"

    fractions: Sequence[float]
    counted: Noun
    shape: str
    alpha: Spending | None
    beta: Spending | None
    has_futility: bool
    is_binding: bool
    is_two_sided: bool
    has_own_means: bool
    each: list[Boundaries]
    timetables: list[Timetable]
    time_unit: str | None

    def of(self, h: HypothesisView) -> Boundaries:
        return next(boundaries for boundaries in self.each if boundaries.h.id == h.id)

    @property
    def analyses(self) -> int:
        return len(self.fractions)

    @property
    def interim_analyses(self) -> int:
        return len(self.fractions) - 1

    @property
    def has_one_interim(self) -> bool:
        return self.interim_analyses == 1

    @property
    def is_mirrored(self) -> bool:
        return self.is_two_sided and not self.has_futility

    @property
    def is_classical(self) -> bool:
        return self.shape in ("obrien_fleming", "pocock")

    def spends_by(self, kind: str) -> bool:
        return any(spending and spending.kind == kind for spending in (self.alpha, self.beta))


class Once:
    """A hypothesis without looks, in a study where others have them."""

    fragment: ClassVar[str] = "layers/once"


def _looks(h: HypothesisView, stops: Stops, *columns: Sequence[float | None] | None) -> list[Look]:
    """`columns` are those of a look from `z` on. Futility has no boundary at the final analysis."""
    absent = [None] * len(stops.looks)
    timing = stops.looks, stops.look_sizes, look_times(h, stops), stops.look_subjects, stops.look_means
    filled: list[Any] = [column or absent for column in (*timing, *columns)]
    return list(map(Look, range(1, len(absent) + 1), *filled)) if columns[0] else []


def _chart(h: HypothesisView, benefit: list[Look], futility: list[Look]) -> Panels:
    p_value = "p-value"
    if futility and h.is_two_sided:
        # Futility's p-values are one-sided, and share the axis.
        benefit, p_value = [look._replace(p=look.p and look.p / 2) for look in benefit], "One-sided p-value"
    # The two boundaries meet at the final analysis.
    sides = {"Benefit": benefit} | ({"Futility": futility + benefit[-1:]} if futility else {})
    panels, effect = [], _OWN_EFFECTS.get(h.method) or _EFFECTS.get(h.outcome, "Effect")
    for title, scale in (("z", "z"), (p_value, "p"), (effect, "effect")):
        lines = [
            Line(side, [look.information for look in looks], [getattr(look, scale) for look in looks], markers=True)
            for side, looks in sides.items()
        ]
        panels.append(Curves(lines, "Information", title, x_percent=True, y_log=scale == "p"))
    return Panels(panels)


def _has_other_dates(stops: Stops, findings: Findings) -> bool:
    primary = findings.primaries[0].details.find(Stops) if findings.primaries else None
    pairs = zip(stops.look_times or (), (primary.look_times if primary else None) or (), strict=False)
    return any(not math.isclose(own or math.inf, other or math.inf, rel_tol=0.02) for own, other in pairs)


def _boundaries(h: HypothesisView, stops: Stops, findings: Findings) -> Boundaries:
    benefit = _looks(
        h, stops, stops.boundaries, stops.nominal_p, stops.effect_boundaries, stops.stop_for_benefit, stops.alpha_spent
    )
    futility = _looks(
        h, stops, stops.futility_boundaries, stops.futility_p, stops.futility_effects, stops.stop_for_futility, None
    )
    stopped = found.power_if_stopped if (found := h.find(IfStopped)) else None
    is_timed, chart = stops.look_times is not None, _chart(h, benefit, futility)
    return Boundaries(h, benefit, futility, is_timed, chart, stopped, _has_other_dates(stops, findings))


def _shape(interim: Interim) -> str:
    if isinstance(interim.boundaries, str):
        return interim.boundaries
    if interim.listed:
        return "listed" if any(z is not None for z in interim.listed) else "none"
    return "spent"


def _timetables(findings: Findings) -> list[Timetable]:
    fractions = [stops.looks if (stops := answer.details.find(Stops)) else (1.0,) for answer in findings.answers]
    if len(set(map(tuple, fractions))) == 1:
        return []
    names: dict[int, list[str]] = {}
    for answer, looks in zip(findings.answers, fractions, strict=True):
        names.setdefault(len(looks), []).append(name_of(answer.prepared, findings))
    return [Timetable(names[analyses], analyses) for analyses in sorted(names, reverse=True)]


def looks_view(members: Sequence[HypothesisView], design: DesignView, findings: Findings) -> LooksView | Once | None:
    first = members[0]
    calculator = next(answer.prepared.calculator for answer in findings.answers if answer.prepared.id == first.id)
    if not (interim := calculator.sampling.interim):
        return Once() if any(answer.details.find(Stops) for answer in findings.answers) else None
    shape, futility = _shape(interim), interim.futility_spending if interim.spends_beta else None
    return LooksView(
        fractions=interim.fractions,
        counted=EVENTS if first.counts_events else design.subjects,
        shape=shape,
        alpha=Spending(interim.spending, interim.gamma, interim.rho) if shape == "spent" else None,
        beta=Spending(futility, interim.futility_gamma, interim.futility_rho) if futility else None,
        has_futility=interim.has_futility,
        is_binding=interim.binding,
        is_two_sided=first.is_two_sided,
        has_own_means=calculator.offering(ChangingEffect) is not None,
        each=[_boundaries(h, stops, findings) for h in members if (stops := h.find(Stops))],
        timetables=_timetables(findings),
        time_unit=design.timing.unit if design.timing else None,
    )
