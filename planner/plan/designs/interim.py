"""The `interim` block of a parallel design."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from planner.plan.fields import NUMBER, Range, Reader, each, keyword, number_field, one_or_many, whole
from planner.plan.section import Section, nested_error

MOST_LOOKS = 20
_CLOSEST = 0.01

_Spending = Annotated[
    Literal["obrien_fleming", "pocock", "hwang_shih_decani"], keyword("obrien_fleming", "pocock", "hwang_shih_decani")
]
_Gamma = Annotated[float, number_field(Range(-40, 10, closed=(-40, 10)))]


def _looks(node: Any) -> tuple[float, ...]:
    if isinstance(node, str) and node.strip().isdigit():
        count = whole(2, MOST_LOOKS)(node)
        return tuple(look / count for look in range(1, count + 1))
    looks = each(Range(0, 1, percent=True, closed=(1,)), node)
    if any(later - earlier < _CLOSEST - 1e-12 for earlier, later in pairwise((0, *looks))):
        raise ValueError(f"the looks are information fractions, and must rise by at least {_CLOSEST} each.")
    if looks[-1] != 1 or not 2 <= len(looks) <= MOST_LOOKS:
        raise ValueError(f"list from 2 to {MOST_LOOKS} looks, and end with 1, the final analysis: [0.5, 1].")
    return looks


class Interim(Section):
    """Interim analyses, with boundaries from spending functions."""

    looks: Annotated[tuple[float, ...], Reader(_looks, one_or_many(NUMBER))] = Field(
        description="The information fractions, ending with 1; or the number of evenly spaced looks."
    )
    spending: _Spending = Field("obrien_fleming", description="How alpha is spent. Default obrien_fleming.")
    gamma: _Gamma | None = Field(None, description="The parameter of hwang_shih_decani.")
    futility_spending: _Spending | None = Field(
        None, description="How beta is spent on non-binding futility boundaries."
    )
    futility_gamma: _Gamma | None = Field(None, description="The parameter of hwang_shih_decani for futility.")

    @model_validator(mode="after")
    def _gammas_match(self) -> Self:
        for prefix in ("", "futility_"):
            needed = getattr(self, f"{prefix}spending") == "hwang_shih_decani"
            if needed != (getattr(self, f"{prefix}gamma") is not None):
                remedy = "Add it." if needed else "Remove it."
                raise nested_error(
                    [((f"{prefix}gamma",), f"this goes with `{prefix}spending: hwang_shih_decani`. {remedy}")]
                )
        return self
