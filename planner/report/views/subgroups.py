"""Hypotheses that are tested in a subgroup. The words are in `templates/layers/subgroup.html.j2`."""

from collections.abc import Sequence

from planner.designs.subgroups import SubgroupSize
from planner.evaluation.findings import Findings
from planner.evaluation.names import population_name
from planner.frozen import Frozen
from planner.methods.protocols import SawToothed
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView


class SubgroupView(Frozen):
    """`name` is None unless the hypotheses share one that their own names lack. An exact test `rounds_down`."""

    share: float
    groups: Sequence[float]
    name: str | None
    rounds_down: bool
    fragment = "layers/subgroup"

    @property
    def total(self) -> float:
        return sum(map(int, self.groups) if self.rounds_down else self.groups)


def subgroup_view(members: Sequence[HypothesisView], design: DesignView, findings: Findings) -> SubgroupView | None:
    found = members[0].find(SubgroupSize)
    if not found or found.subgroup_share == 1:
        return None
    own = [answer.prepared for answer in findings.answers if answer.prepared.id in {h.id for h in members}]
    name, *others = {population_name(one.hypothesis) for one in own}
    return SubgroupView(
        found.subgroup_share,
        found.subgroup_groups or (),
        name if name and not others and name not in members[0].name else None,
        own[0].calculator.offering(SawToothed) is not None or own[0].calculator.method.rounds_down,
    )
