"""How clustering, periods or a given design effect enter a hypothesis. The words are in `templates/designs/`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from planner.designs.design_effects import DesignEffect
from planner.designs.periods import BaselineGain, WorthOfPeriods, follows_a_cohort
from planner.evaluation.findings import Findings
from planner.evaluation.results import StudySize
from planner.frozen import Frozen
from planner.plan.designs.periods import CONTROL, TREATMENT, UNMEASURED, OverPeriods
from planner.plan.designs.trials import Cluster
from planner.report.marks import Canvas
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.sizes import Amount
from planner.report.views.trial import TrialView, cluster_view, trial_view, with_cluster_losses
from planner.report.views.wording import upper_first


class SequenceRow(NamedTuple):
    number: int
    signs: str
    clusters: int
    evaluable: int


@dataclass(frozen=True, kw_only=True)
class PeriodsView(TrialView):
    """`pattern`, and the clusters enrolled and `evaluable`, go with `groups`. `arms` are the conditions."""

    arms: tuple[str, ...]
    pattern: tuple[str, ...]
    clusters: tuple[int, ...]
    evaluable: tuple[int, ...]
    is_cohort: bool

    @property
    def control(self) -> str:
        return self.arms[0]

    @property
    def treatment(self) -> str:
        return self.arms[-1]

    @property
    def has_several_arms(self) -> bool:
        return len(self.arms) > 2

    @property
    def periods(self) -> int:
        return len(self.pattern[0])

    @property
    def has_gaps(self) -> bool:
        return any(UNMEASURED in sequence for sequence in self.pattern)

    @property
    def rows(self) -> list[SequenceRow]:
        return list(map(SequenceRow, range(1, len(self.pattern) + 1), self.pattern, self.clusters, self.evaluable))

    @property
    def grid(self) -> Canvas:
        # Measuring text loads a font, which a report with no drawing does not need.
        from planner.report.drawing.periods import period_grid

        treated = "the arm's treatment" if self.has_several_arms else self.treatment
        return period_grid(self.pattern, list(map(upper_first, self.groups)), self.clusters, (self.control, treated))

    def along_axis(self, size: Amount) -> int | None:
        return size.clusters


def _over_periods(view: TrialView, arms: tuple[str, ...], pattern: tuple[str, ...], findings: Findings) -> PeriodsView:
    is_cohort = follows_a_cohort(findings.plan.hypotheses)
    own = vars(replace(view, axis="Clusters", has_periods=True))
    return PeriodsView(
        **own,
        arms=arms,
        pattern=pattern,
        clusters=findings.enrolled.clusters,
        evaluable=findings.size.clusters,
        is_cohort=is_cohort,
    )


def sequences_view(design: OverPeriods, size: StudySize, findings: Findings) -> PeriodsView:
    view = with_cluster_losses(trial_view(design, size, findings), findings)
    return _over_periods(view, design.arms, design.pattern, findings)


def parallel_clusters_view(design: Cluster, size: StudySize, findings: Findings) -> TrialView:
    view = cluster_view(design, size, findings)
    pattern = (CONTROL * 2, *[CONTROL + TREATMENT] * (len(design.arms) - 1))
    return _over_periods(view, design.arms, pattern, findings) if design.baseline_period else view


class Clustering(Frozen):
    """`h` is the first of its hypotheses, which all take the same assumptions."""

    fragment: str
    h: HypothesisView
    has_clusters: bool
    is_idle: bool

    @property
    def by_change(self) -> bool:
        return self.h.written.get("baseline") == "change"

    @property
    def decays(self) -> bool:
        return self.h.assumes("autocorrelation_decay")


def clustering_view(members: Sequence[HypothesisView], design: DesignView, findings: Findings) -> Clustering | None:
    h, effects = members[0], [found.design_effect for one in members if (found := one.find(DesignEffect))]
    if h.find(WorthOfPeriods):
        name = "period_model"
    elif h.find(BaselineGain):
        name = "baseline_period"
    elif h.assumes("design_effect"):
        name = "given_effect"
    elif h.assumes("icc") and isinstance(findings.plan.design, Cluster):
        name = "icc"
    else:
        return None
    return Clustering(f"designs/_{name}", h, bool(findings.size.clusters), set(effects) == {1})
