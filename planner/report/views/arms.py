"""Which of several arms a hypothesis compares. The words are in `templates/layers/arms.html.j2`."""

from collections.abc import Sequence

from planner.designs.arms import Compared, SeveralComparisons
from planner.evaluation.findings import Answer
from planner.frozen import Frozen
from planner.methods.details import ComparisonLevel
from planner.report.views.design import DesignView


class ArmsView(Frozen):
    """`control` and `treatment` are the pair whose power is stated, and `groups` their evaluable subjects.

    With no `contrast` the hypothesis is of that pair alone. `level` is one comparison's, and `pools` says whether the
    variance is estimated from all the arms.
    """

    control: str
    treatment: str
    groups: Sequence[int]
    arms: Sequence[str]
    count: int
    contrast: str | None
    adjust: str | None
    level: float | None
    pools: bool
    has_weakest: bool
    fragment = "layers/arms"

    @property
    def is_one_pair(self) -> bool:
        return self.contrast is None

    @property
    def leaves_arms_out(self) -> bool:
        return len(self.arms) > 2

    @property
    def is_pairwise(self) -> bool:
        return self.contrast == "pairwise"

    @property
    def is_divided(self) -> bool:
        return self.adjust == "bonferroni"

    @property
    def is_unadjusted(self) -> bool:
        return self.adjust == "none"

    @property
    def question(self) -> object:
        """What hypotheses must have in common to share a sentence."""
        return self.control, self.treatment, self.contrast, self.adjust, self.pools


def arms_of(answer: Answer, design: DesignView) -> ArmsView | None:
    calculator, find = answer.prepared.calculator, answer.details.find
    if not (pair := find(Compared)):
        return None
    several, level = find(SeveralComparisons), find(ComparisonLevel)
    control, treatment = pair.compared
    return ArmsView(
        control,
        treatment,
        groups=pair.compared_groups or (),
        arms=design.groups,
        count=several.comparisons if several else 1,
        contrast=several.contrast if several else None,
        adjust=several.adjust if several else None,
        level=level.adjusted_alpha if level else None,
        pools=calculator.pools_arms,
        has_weakest=len(calculator.sampling.pairs(answer.planned)) > 1,
    )
