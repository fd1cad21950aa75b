"""A hypothesis that is measured at several visits. The words are in `templates/layers/visits.html.j2`."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from planner.designs.visits import OneVisit, VisitPlan
from planner.frozen import Frozen
from planner.plan.correlations import BY_RANK
from planner.plan.numbers import significant
from planner.report.charts import Curves, Line
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.model import numbers_text
from planner.report.views.wording import MOST_QUOTED

_MOST_ACROSS, _LONG_TABLE = 8, 12
_PARAMETERS = ("value", "ar", "ma", "range", "nugget")


class Visit(NamedTuple):
    """`retention` is of the control arm and a treated one."""

    time: float
    sd: float | None
    retention: tuple[float, float]
    correlations: Sequence[float]

    @property
    def is_baseline(self) -> bool:
        return self.time <= 0


class Structure(NamedTuple):
    """A correlation that is more than one number."""

    type: str
    by_rank: bool
    parameters: Mapping[str, str]


class VisitsView(Frozen):
    """`unit` is that of the times, if the plan names it."""

    h: HypothesisView
    plan: VisitPlan
    all: Sequence[Visit]
    unit: str | None
    arms: tuple[str, str]
    structure: Structure | None
    one_visit: OneVisit | None
    fragment = "layers/visits"

    @property
    def baselines(self) -> list[Visit]:
        return [visit for visit in self.all if visit.is_baseline]

    @property
    def later(self) -> list[Visit]:
        return [visit for visit in self.all if not visit.is_baseline]

    @property
    def are_counted(self) -> bool:
        """Whether the times only number the visits."""
        return not self.unit and [visit.time for visit in self.later] == list(range(1, len(self.later) + 1))

    @property
    def interval(self) -> float | None:
        """Between the visits after baseline, if it is always the same."""
        gaps = {round(later.time - earlier.time, 9) for earlier, later in pairwise(self.later)}
        return gaps.pop() if len(gaps) == 1 else None

    @property
    def fit_a_sentence(self) -> bool:
        return len(self.later) <= MOST_QUOTED

    @property
    def is_long(self) -> bool:
        return len(self.all) > _LONG_TABLE

    @property
    def shows_matrix(self) -> bool:
        return 1 < len(self.all) <= _MOST_ACROSS and bool(self.structure or self.has_lines)

    @property
    def has_lines(self) -> bool:
        return self.h.assumes("slope_sd")

    @property
    def has_known_sds(self) -> bool:
        """Lines whose intercepts are left out have their true slopes, but not their true SDs."""
        level = self.h.assumptions.get("intercept_sd")
        return self.plan.visit_sds is not None and not self.h.is_standardised and not (level and level.is_default)

    @property
    def has_fixed_slopes(self) -> bool:
        is_symmetric = not self.structure or self.structure.type in ("compound_symmetry", "none")
        return self.plan.analysis == "slope" and not self.has_lines and is_symmetric

    @property
    def loses(self) -> bool:
        return min(self.all[-1].retention) < 1

    @property
    def arms_differ(self) -> bool:
        return any(len(set(visit.retention)) > 1 for visit in self.all)

    @property
    def covariates(self) -> int:
        return len(self.baselines) * (self.plan.baseline == "ancova")

    @property
    def saving(self) -> int | None:
        """The subjects that the earlier visits spare; negative if they cost some."""
        alone, own = self.one_visit and self.one_visit.one_visit_total, self.h.required and self.h.required.total
        return alone - own if alone and own else None

    @property
    def chart(self) -> Curves:
        times = [visit.time for visit in self.all]
        names = self.arms if self.arms_differ else ("",)
        lines = [
            Line(name, times, [visit.retention[arm] for visit in self.all], markers=not self.is_long)
            for arm, name in enumerate(names)
        ]
        across = "Visit" if self.are_counted else "Time" + f" ({self.unit})" * bool(self.unit)
        return Curves(lines, across, "Still measured", y_percent=True, x_whole=self.are_counted)

    def by_visit(self, values: Sequence[float]) -> list[tuple[Visit, float]]:
        """A list has a number for every visit, or for those after baseline."""
        return list(zip(self.all[-len(values) :], values, strict=True))

    def pairs(self) -> list[tuple[str, str, float]]:
        return [
            (significant(first.time, 7), significant(second.time, 7), first.correlations[column])
            for row, first in enumerate(self.all)
            for column, second in enumerate(self.all)
            if row < column
        ]


def _structure(h: HypothesisView) -> Structure | None:
    written = h.assumptions["correlation"].value if h.assumes("correlation") else None
    if not isinstance(written, Mapping):
        return None
    parameters = {key: numbers_text(written[key]) for key in _PARAMETERS if key in written}
    return Structure(written["type"], written["type"] in BY_RANK, parameters)


def visits_view(h: HypothesisView, design: DesignView) -> VisitsView | None:
    if not (plan := h.find(VisitPlan)):
        return None
    sds: Sequence[float | None] = plan.visit_sds or [None] * len(plan.visits)
    retention = zip(*plan.visit_retention, strict=True)
    visits = list(map(Visit, plan.visits, sds, retention, plan.visit_correlations))
    arms = design.groups[0], design.groups[1] if len(design.groups) == 2 else "each treated arm"
    return VisitsView(h, plan, visits, design.visit_unit, arms, _structure(h), h.find(OneVisit))
