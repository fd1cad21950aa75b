"""The `assume` and `sensitivity` blocks of a hypothesis."""

import math
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, create_model

from planner.plan.fields import NUMBER, Flag, Names, Range, Reader, Text, each, keyword_of, number_field, one_or_many
from planner.plan.problems import suggestion
from planner.plan.quantities import QUANTITIES
from planner.plan.section import Section, nested_error

MOST_CELLS = 10_000

Use = Literal["estimate", "upper_limit", "distribution"]


class Assumption(Section):
    """A value with its reason, or the prior studies to draw it from."""

    value: Annotated[Any, Reader(lambda node: node, NUMBER)] = Field(None, description="The value to assume.")
    rationale: Text | None = Field(None, description="Why this value.")
    source: Text | None = Field(None, description="The citation for a value that is given here.")
    studies: Names | None = Field(
        None, alias="from", description="Ids of prior studies, or `prior_studies` for all rows of this endpoint."
    )
    use: Annotated[Use, keyword_of(Use)] = Field(
        "estimate", description="The pooled estimate, its upper confidence limit, or its whole distribution."
    )
    confidence: Annotated[float, number_field(Range(0.5, 1, percent=True, closed=(0.5,)))] = Field(
        0.8, description="The confidence of the one-sided upper limit. Default 80%."
    )
    robust_df: Flag = Field(False, description="Count each study's degrees of freedom as n less its sequences.")


@cache
def _holding(read: Callable[[Any], Any]) -> type[Assumption]:
    return create_model("Assumption", __base__=Assumption, value=(Annotated[Any, number_field(read)], None))


def _assumed(read: Callable[[Any], Any]) -> Reader:
    def read_assumption(node: Any) -> Assumption:
        if isinstance(node, dict):
            return _holding(read).model_validate(node)
        if isinstance(node, list):
            raise ValueError("this must be one value. To try several, list them under `sensitivity`.")
        return Assumption.model_validate({"value": read(node)})

    return Reader(read_assumption, lambda of: {"anyOf": [NUMBER, of(Assumption)]})


class AssumeBlock(Section):
    """What is taken to be true when the size is calculated."""

    misplaced: ClassVar = dict.fromkeys(
        ("alpha", "power", "margin", "margin_ratio", "limits", "better", "sides", "sensitivity"),
        "It belongs beside `assume`: indent it less.",
    ) | {"dropout": "It belongs under `design`."}

    same_as: Text | None = Field(None, description="The id of a hypothesis whose assumptions this one takes.")

    def written(self) -> dict[str, Assumption]:
        return {name: value for name, value in vars(self).items() if value is not None and name != "same_as"}


_FIELDS: dict[str, Any] = {
    name: (Annotated[Assumption, _assumed(quantity.read)] | None, Field(None, description=quantity.description))
    for name, quantity in QUANTITIES.items()
}
Assume = create_model("Assume", __base__=AssumeBlock, __doc__=AssumeBlock.__doc__, **_FIELDS)


def _grid(node: Any) -> dict[str, tuple[float, ...]]:
    if not isinstance(node, dict):
        raise ValueError("this must map assumptions to lists of values, such as {cv: [0.2, 0.3]}.")
    if math.prod(len(values) for values in node.values() if isinstance(values, list)) > MOST_CELLS:
        raise ValueError(f"the grid has more than the limit of {MOST_CELLS:,} sensitivity cells. List fewer values.")
    grid: dict[str, tuple[float, ...]] = {}
    problems: list[tuple[tuple[str | int, ...], str]] = []
    for written, values in node.items():
        name = Assume.key_for(written)
        try:
            if name not in QUANTITIES:
                raise ValueError(f"this is not an assumption. {suggestion(written, QUANTITIES)}")
            if name in grid:
                raise ValueError(f"the key '{name}' is repeated in another spelling. Keep one.")
            if values is not None:
                grid[name] = each(QUANTITIES[name].read, values)
        except ValueError as error:
            problems.append(((written,), str(error)))
    if problems:
        raise nested_error(problems)
    return grid


Grid = Annotated[
    dict[str, tuple[float, ...]], Reader(_grid, {"type": "object", "additionalProperties": one_or_many(NUMBER)})
]
