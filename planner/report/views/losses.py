"""How losses lead from the evaluable size to the enrolled one, or back. The words are in `templates/losses.html.j2`."""

from fractions import Fraction
from typing import NamedTuple

from planner.evaluation.enrolment import understated
from planner.evaluation.findings import Findings
from planner.frozen import Frozen
from planner.plan.designs.losses import DropoutRule, enlargement, named_losses
from planner.report.views.wording import MOST_QUOTED, fixed


class Loss(NamedTuple):
    name: str
    share: float


class Inflation(Frozen):
    """`before`, enlarged for a loss of `share`, is `exact`, which is rounded up to `after`.

    `named` are the losses that make up the share, if the plan names them.
    """

    before: float
    exact: float
    after: float
    share: float
    named: tuple[Loss, ...]
    multiplies: bool

    @property
    def kept(self) -> float:
        return 1 - self.share

    @property
    def factors(self) -> list[float]:
        """One for each loss: the share that it leaves, or by the multiplying rule 1 + its share."""
        shares = [loss.share for loss in self.named] or [self.share]
        return [1 + share if self.multiplies else 1 - share for share in shares]

    @property
    def has_table(self) -> bool:
        return len(self.named) > MOST_QUOTED

    @property
    def is_rounded(self) -> bool:
        return self.after != self.exact

    @property
    def exact_text(self) -> str:
        """With decimals enough to show why it is rounded up."""
        decimals = next((count for count in range(2, 9) if round(self.exact, count) % 1), 0)
        return fixed(self.exact, decimals)


def inflation(before: Fraction | int, lost: Fraction, rule: DropoutRule, after: Fraction | int) -> Inflation | None:
    if not lost:
        return None
    named = tuple(Loss(name.replace("_", " "), float(share)) for name, share in named_losses(lost).items() if share)
    exact = before * enlargement(lost, rule)
    return Inflation(float(before), float(exact), float(after), float(lost), named, rule == "multiply")


class Shortfall(NamedTuple):
    """What the losses are expected to leave, where multiplying enrols too few. `power` is the weakest primary's."""

    total: int
    clusters: int
    power: str | None
    is_of_several: bool
    # Each interval's id and half-width.
    widths: list[tuple[str, str]]


def shortfall(findings: Findings) -> Shortfall | None:
    family = findings.tested.family if findings.tested else None
    if not (found := understated(findings.sizes, findings.size, findings.answers, family)):
        return None
    tests = [left for left in found.attained if left.answer.power is not None]
    power = min(tests, key=lambda left: left.score).text if tests else None
    widths = [(left.answer.prepared.id, left.text) for left in found.attained if left.answer.power is None]
    return Shortfall(found.expected.total or 0, sum(found.expected.clusters), power, len(tests) > 1, widths)
