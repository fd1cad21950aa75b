"""The first stage: the numbers that a hypothesis may assume and a prior study may estimate, in one table."""

from planner.plan.numbers import percent, significant
from planner.plan.terms import counts, designs, estimates, experiments, means, pairs, proportions, relative, survival

TERMS = (
    means.TERMS | proportions.TERMS | counts.TERMS | survival.TERMS | relative.TERMS | designs.TERMS | experiments.TERMS
)
TERMS |= pairs.TERMS | estimates.TERMS

# A number with no more digits than this was typed, and is quoted whole.
TYPED_DIGITS = 6


def rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def label_of(name: str) -> str:
    return TERMS[name].label if name in TERMS else name.replace("_", " ")


def scale_of(name: str, outcome: str | None = None) -> str:
    """A difference of proportions has no unit."""
    if name == "subgroup_share" or (name == "difference" and outcome == "binary"):
        return "percent"
    name = name.removesuffix(".last")
    return TERMS[name].scale if name in TERMS else "plain"


def quantity_text(name: str, value: float, digits: int = 4, outcome: str | None = None) -> str:
    if abs(rounded(value, TYPED_DIGITS) - value) <= 1e-13 * abs(value):
        digits = TYPED_DIGITS
    return percent(value, digits) if scale_of(name, outcome) == "percent" else significant(value, digits)
