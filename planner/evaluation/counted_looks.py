"""The size that a last look stands for, where looks are given as counts."""

from collections.abc import Sequence

from planner.designs.registry import sizes_of
from planner.plan.counted_looks import uncounted
from planner.plan.designs.base import Design
from planner.plan.hypotheses import Hypothesis
from planner.plan.problems import PlanError, Problem, refusal


def with_counts_as_sizes(
    design: Design, hypotheses: Sequence[Hypothesis | None]
) -> tuple[Design, Sequence[Hypothesis | None]]:
    """The same study with its looks as fractions, and their last counts as `n` or `events`."""
    design, hypotheses, totals = uncounted(design, hypotheses)
    for path, last in totals.items():
        given = sizes_of(design, hypotheses).given
        if not (given and given.total):
            each = vars(design).get("cluster_size")
            design = design.changed(clusters=round(last / each) or 1) if each else design.changed(n=last)
            try:
                given = sizes_of(design, hypotheses).given
            except PlanError as error:
                raise PlanError(
                    Problem(f"the last look stands for n: {one.message}", path) for one in error.problems
                ) from None
        if not given or given.total != last:
            has = f"the study has {given.total:,}" if given else "the design gives no such size"
            has += " that are evaluable, and looks count those" * bool(given and design.dropout)
            raise refusal(f"the last look is at {last:,} subjects, but {has}. Change one.", *path)
    return design, hypotheses
