"""A design that allocates subjects to arms or sequences."""

from dataclasses import dataclass, replace
from fractions import Fraction

from planner.designs.clusters import OfClusters
from planner.designs.sizes import enlarged_cluster
from planner.evaluation.findings import Findings
from planner.evaluation.results import StudySize
from planner.frozen import Frozen
from planner.plan.designs.calendar import Followed
from planner.plan.designs.cluster_sizes import total_of
from planner.plan.designs.trials import Cluster, SingleArm, Timed, Trial
from planner.plan.layouts import Layout
from planner.plan.numbers import significant
from planner.plan.schedules import Schedule
from planner.plan.terms.survival import CONTROL_CURVES
from planner.report.views.design import DesignView, Timing, plain_keys, subjects_of
from planner.report.views.losses import Inflation, inflation, shortfall
from planner.report.views.schedules import steps_view
from planner.report.views.solved import rounded_up
from planner.report.views.wording import upper_first

# Layouts whose name fixes their sequences.
_FIXED_ORDERS = ("2x2", "2x2x2", "2x2x3", "2x2x4", "2x3x3", "2x4x2", "3x6x3")


class SequencesView(Frozen):
    """The constants of a layout, as the formulas show them. `df_slope` is empty for 1."""

    name: str
    count: int
    squared: int
    df_slope: str
    df_loss: int
    robust_loss: int
    b: Fraction
    are_examples: bool
    has_further_treatments: bool
    has_one_reference_sequence: bool


def _sequences(layout: Layout) -> SequencesView:
    return SequencesView(
        name=layout.name.replace("x", "×"),
        count=layout.sequences,
        squared=layout.sequences**2,
        df_slope=str(layout.df_slope) * (layout.df_slope > 1),
        df_loss=layout.df_loss,
        robust_loss=layout.robust_loss,
        b=Fraction(layout.b).limit_denominator(100),
        are_examples=layout.name not in _FIXED_ORDERS,
        has_further_treatments="C" in "".join(layout.orders),
        has_one_reference_sequence=layout.name == "2x2x3",
    )


@dataclass(frozen=True, kw_only=True)
class TrialView(DesignView):
    """`counts_the_lost` is for loss to follow-up over time, and `lost_clusters` for the loss of whole clusters.

    `clusters_from` is the number of subjects, where the plan's clusters are as many as those fill.
    """

    block: tuple[int, ...]
    sequences: SequencesView
    counts_the_lost: bool
    sets_allocation: bool
    enrolment_is_given: bool
    lost_clusters: Inflation | None = None
    clusters_from: int | None = None

    @property
    def control(self) -> str:
        return self.groups[0]

    @property
    def treatment(self) -> str:
        return self.groups[-1]

    @property
    def names_its_arms(self) -> bool:
        return self.control != "control"

    @property
    def group_count(self) -> int:
        return len(self.groups)

    @property
    def treated_count(self) -> int:
        return len(self.groups) - 1

    @property
    def has_several_arms(self) -> bool:
        return len(self.groups) > 2 and not self.within_subjects

    @property
    def allocation(self) -> str:
        """Two arms' is treatment:control. That of more is in their order."""
        return ":".join(map(str, self.block if self.has_several_arms else self.block[::-1]))

    @property
    def is_unequal(self) -> bool:
        return len(set(self.block)) > 1

    @property
    def step(self) -> int | None:
        """By how many the sizes rise, if by more than one."""
        return sum(self.block) if sum(self.block) > 1 else None

    def parameters(self, has_covariate: bool) -> int:
        """Of the model of the arms' means."""
        return len(self.groups) + has_covariate

    def label(self, assumption: str, usual: str) -> str:
        if assumption in ("control_proportion", *CONTROL_CURVES) and self.has_historical_control:
            return usual.replace("control", "historical")
        return super().label(assumption, usual)


def trial_view(design: Trial, size: StudySize, findings: Findings) -> TrialView:
    dropout, step, subjects = float(design.dropout), sum(design.block), subjects_of(findings)
    has_losses = dropout or size.enrolled_total != size.total
    counted = subjects.described("evaluable") if has_losses and not findings.counts_the_lost else subjects
    enlarged = None
    if dropout and size.total and size.enrolled_total:
        enlarged = inflation(size.total // step, design.dropout, design.dropout_rule, size.enrolled_total // step)
    return TrialView(
        type=design.type,
        plan=plain_keys(design),
        dropout=dropout,
        minimum_n=design.minimum_n,
        subjects=subjects,
        counted=counted,
        axis=upper_first(counted.many),
        inflation=enlarged,
        shortfall=shortfall(findings),
        within_subjects=design.structure.within_subjects,
        groups=design.group_names,
        block=design.block,
        sequences=_sequences(design.structure),
        counts_the_lost=findings.counts_the_lost,
        sets_allocation=findings.sizing.solved or not size.groups,
        enrolment_is_given=findings.sizes.enrolment_is_given,
    )


def _timing(design: Followed, findings: Findings) -> Timing:
    solved = {name: rounded_up(time) for name, time in findings.solved.items()}
    timing = Timing(design.time_unit, solved.get("accrual", design.accrual), solved.get("follow_up", design.follow_up))
    rates = design.accrual_rate or design.relative_accrual
    if not isinstance(rates, Schedule):
        return timing._replace(rate=rates if design.accrual_rate else None)
    return timing._replace(
        rates=steps_view(rates, lambda rate: significant(rate, 7)), is_relative=not design.accrual_rate
    )


def parallel_view(design: Timed, size: StudySize, findings: Findings) -> TrialView:
    visit_unit = design.time_unit if "time_unit" in design.model_fields_set else None
    return replace(trial_view(design, size, findings), timing=_timing(design, findings), visit_unit=visit_unit)


def single_arm_view(design: SingleArm, size: StudySize, findings: Findings) -> TrialView:
    compares = any(h.spends_alpha and h.outcome != "correlation" for h in findings.plan.hypotheses)
    return replace(
        trial_view(design, size, findings),
        has_historical_control=compares,
        is_one_group=True,
        timing=_timing(design, findings),
    )


def with_cluster_losses(view: TrialView, findings: Findings) -> TrialView:
    """Dropout enlarges each cluster. Only the loss of whole clusters adds any."""
    sizes, clusters, enrolled = findings.sizes, findings.size.clusters, findings.enrolled.clusters
    assert isinstance(sizes, OfClusters)
    design, step, rule = sizes.design, sum(sizes.design.block), sizes.design.dropout_rule
    return replace(
        view,
        inflation=inflation(sizes.mean, design.dropout, rule, enlarged_cluster(sizes.mean, design)),
        lost_clusters=inflation(sum(clusters) // step, design.cluster_dropout, rule, sum(enrolled) // step),
    )


def cluster_view(design: Cluster, size: StudySize, findings: Findings) -> TrialView:
    view = with_cluster_losses(parallel_view(design, size, findings), findings)
    return replace(view, clusters_from=total_of(design.n) if design.n and design.derived == "clusters" else None)
