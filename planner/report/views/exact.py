"""The decision rules of tests that count outcomes, and their saw-toothed power."""

from planner.evaluation.comparisons import StableSize
from planner.frozen import Frozen
from planner.methods.proportions import simon
from planner.report.views.hypotheses import HypothesisView


class Sawtooth(Frozen):
    """`stable` is the first size from which all larger ones reach the target."""

    first: int
    stable: int

    @property
    def dips(self) -> bool:
        return self.stable != self.first

    @property
    def last_dip(self) -> int:
        return self.stable - 1


class TwoStages(Frozen):
    least_to_succeed: int
    is_of_given_size: bool


def sawtooth(h: HypothesisView) -> Sawtooth | None:
    found = h.find(StableSize)
    return Sawtooth(h.required.total, found.stable_total) if found and h.required and h.required.total else None


def two_stages(h: HypothesisView) -> TwoStages | None:
    found = h.find(simon.TwoStages)
    return TwoStages(found.fail_at_most + 1, not h.sets_size) if found else None
