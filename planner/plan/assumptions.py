"""The `assume` and `sensitivity` blocks of a hypothesis."""

import math
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, ValidationInfo, create_model, field_validator

from planner.plan.fields import (
    DIFFERENCE,
    HALF_OR_MORE,
    NUMBER,
    POSITIVE_SHARE,
    Flag,
    Names,
    Reader,
    Text,
    each,
    keyword_of,
    number_field,
    one_or_many,
)
from planner.plan.misspelling import spelling_or_list
from planner.plan.reading.scalars import fold
from planner.plan.schedules import BY_TIME, or_unknown_survival
from planner.plan.section import Section, read_entries
from planner.plan.structures import STRUCTURES, reader_inside
from planner.plan.terms import TERMS
from planner.plan.terms.term import Term
from planner.plan.unknowns import NUMBER_OR_SOLVE, Unknown, asks_to_solve, or_solve

MOST_CELLS = 10_000
# A key of the hypothesis, but as uncertain as any assumption, so a grid may vary it.
SUBGROUP_SHARE, SUBGROUP = "subgroup_share", POSITIVE_SHARE
_NUMBER_OR_LIST = {"anyOf": [NUMBER_OR_SOLVE, {"type": "array", "items": NUMBER}]}
_VALUE = {"anyOf": [NUMBER_OR_SOLVE, BY_TIME]}
_SURVIVAL = {**BY_TIME, "additionalProperties": NUMBER_OR_SOLVE}
_ANY_VALUE = {"anyOf": [_NUMBER_OR_LIST, _SURVIVAL]}

Use = Literal["estimate", "upper_limit", "distribution"]
Pooling = Literal["fixed", "random"]


def _interval(node: Any) -> tuple[float, float]:
    if not isinstance(node, list) or len(node) != 2:
        raise ValueError("this must be a list of two numbers, [lower, upper], with a point for decimals.")
    lower, upper = each(DIFFERENCE, node)
    if lower >= upper:
        raise ValueError("the lower limit must come first, and be below the upper.")
    return lower, upper


_INTERVAL = Reader(_interval, {"type": "array", "items": NUMBER, "minItems": 2, "maxItems": 2})


class Assumption(Section):
    """A value with its reason, or the prior studies to draw it from."""

    misplaced: ClassVar = {
        "ci_lower ci_upper lower upper interval range": "Give both limits as `ci: [lower, upper]`.",
        "se sd standard_error variance": "For an uncertain effect, give its 95% interval as `ci: [lower, upper]`: "
        "1.96 standard errors either side of `value`, on the log scale for a ratio.",
        "mean estimate": "Call it `value`.",
    }

    value: Annotated[Any, Reader(lambda node: node, _ANY_VALUE)] = Field(None, description="The value to assume.")
    rationale: Text | None = Field(None, description="Why this value.")
    source: Text | None = Field(None, description="The citation for a value that is given here.")
    studies: Names | None = Field(
        None, alias="from", description="Ids of prior studies, or `prior_studies` for all rows of this endpoint."
    )
    use: Annotated[Use, keyword_of(Use)] = Field(
        "estimate", description="The pooled estimate, its upper confidence limit, or its whole distribution."
    )
    ci: Annotated[tuple[float, float], _INTERVAL] | None = Field(
        None, description="With `use: distribution`: the interval in which you believe the effect to lie."
    )
    ci_level: Annotated[float, number_field(HALF_OR_MORE)] = Field(
        0.95, description="The chance that it lies in `ci`. Default 95%."
    )
    confidence: Annotated[float, number_field(HALF_OR_MORE)] = Field(
        0.8, description="The confidence of the one-sided upper limit. Default 80%."
    )
    pooling: Annotated[Pooling, keyword_of(Pooling)] = Field(
        "fixed", description="For an effect: whether the studies share one true effect, or each has its own."
    )
    robust_df: Flag = Field(False, description="Count each study's degrees of freedom as n less its sequences.")

    @field_validator("value")
    @classmethod
    def _read_as_its_term(cls, node: Any, info: ValidationInfo) -> Any:
        """The context is the term's reader, unless the value has been read already."""
        return info.context.read(node) if info.context else node


def _assumed(read: Callable[[Any], Any]) -> Reader:
    number = or_solve(read, math.nan)

    def read_assumption(node: Any) -> Assumption:
        if isinstance(node, dict):
            if _is_by_time(node):
                raise ValueError("this must be one value. Only hazard_ratio, control_hazard and a survival go by time.")
            return Assumption.model_validate(node, context=number)
        if isinstance(node, list):
            raise ValueError("this must be one value. To try several, list them under `sensitivity`.")
        return Assumption.model_validate({"value": number.read(node)})

    return Reader(read_assumption, lambda of: {"anyOf": [NUMBER_OR_SOLVE, of(Assumption)]})


def _is_one_number(node: Any) -> bool:
    if isinstance(node, dict):
        return all(map(Assumption.key_for, node))
    return asks_to_solve(node) or (isinstance(node, str) and not node.strip()[:1].isalpha())


def _structured(name: str, read: Callable[[Any], dict[str, Any]], schema: Any) -> Reader:
    """A name that is also a term, such as `correlation`, may be one number too."""
    if name not in TERMS:
        return Reader(lambda node: Assumption.model_validate(read(node)), schema)
    number = _assumed(TERMS[name].read)
    return Reader(
        lambda node: number.read(node) if _is_one_number(node) else Assumption.model_validate(read(node)),
        lambda of: {"anyOf": [*schema(of)["anyOf"], of(Assumption), NUMBER]},
    )


@cache
def _by_visit(read: Callable[[Any], Any]) -> Reader:
    def read_value(node: Any) -> Any:
        return each(read, node) if isinstance(node, list) else read(node)

    number = or_solve(read_value, math.nan)

    def read_assumption(node: Any) -> Assumption:
        if isinstance(node, dict):
            return Assumption.model_validate(node, context=number)
        return Assumption.model_validate({"value": number.read(node)})

    return Reader(read_assumption, lambda of: {"anyOf": [_NUMBER_OR_LIST, of(Assumption)]})


def _is_by_time(node: Any) -> bool:
    """A mapping of times, and not of the keys of an assumption."""
    return isinstance(node, dict) and any(key.lstrip()[:1] in tuple("0123456789.+-−") for key in node)


def _cell_reader(term: Term) -> Callable[[Any], Any]:
    """A survival may be listed by its share alone."""
    by_time = term.by_time
    return (lambda node: by_time(node) if isinstance(node, dict) else term.read(node)) if by_time else term.read


def _assumed_term(term: Term) -> Reader:
    if term.by_time is None:
        return (_by_visit if term.per_visit else _assumed)(term.read)
    read = or_unknown_survival(term.by_time) if term.needs_time else _cell_reader(term)
    plain = _assumed(read)
    value = _SURVIVAL if term.needs_time else _VALUE

    def read_assumption(node: Any) -> Assumption:
        found = Assumption.model_validate({"value": read(node)}) if _is_by_time(node) else plain.read(node)
        if term.needs_time and type(found.value) is Unknown:
            raise ValueError("this needs its time, in `time_unit`: {24: solve} finds the share at 24.")
        return found

    return Reader(read_assumption, lambda of: {"anyOf": [value, of(Assumption)]})


class AssumeBlock(Section):
    """What is taken to be true when the size is calculated."""

    same_as: Text | None = Field(None, description="The id of a hypothesis whose assumptions this one takes.")

    def written(self) -> dict[str, Assumption]:
        """In the order of the terms."""
        values, names = vars(self), sorted(self.model_fields_set - {"same_as"}, key=_position)
        return {name: values[name] for name in names if values[name] is not None}


_FIELDS: dict[str, Any] = {
    name: (
        Annotated[Assumption, _assumed_term(quantity)] | None,
        Field(None, description=quantity.description),
    )
    for name, quantity in TERMS.items()
}
_FIELDS |= {
    name: (Annotated[Assumption, _structured(name, read, schema)] | None, Field(None, description=description))
    for name, (description, read, schema) in STRUCTURES.items()
}
_POSITIONS = {name: position for position, name in enumerate(_FIELDS)}
Assume = create_model("Assume", __base__=AssumeBlock, __doc__=AssumeBlock.__doc__, **_FIELDS)


def _position(name: str) -> int:
    """A copy that Python code has changed may hold any name."""
    return _POSITIONS.get(name, len(_POSITIONS))


def axis_name(written: str) -> str | None:
    return SUBGROUP_SHARE if fold(written) == fold(SUBGROUP_SHARE) else Assume.key_for(written)


def _axis(written: str, values: Any) -> tuple[float, ...]:
    name = axis_name(written) or written
    read = _cell_reader(TERMS[name]) if name in TERMS else reader_inside(written)
    if name == SUBGROUP_SHARE:
        read = SUBGROUP
    if (listed := TERMS.get(written.removesuffix(".last"))) and listed.per_visit:
        read = listed.read
    if read is None and name.startswith("control_proportions"):
        raise ValueError("the categories' shares cannot be varied here. Vary odds_ratio, or write a second hypothesis.")
    if read is None and written.partition(".")[0] in STRUCTURES:
        raise ValueError("name one number inside it, such as correlation.value or variance_components.block.")
    if read is None:
        raise ValueError(f"this is not an assumption. {spelling_or_list(written, TERMS, 'Known here')}")
    return () if values is None else each(read, values)


def _grid(node: Any) -> dict[str, tuple[float, ...]]:
    if isinstance(node, dict) and math.prod(len(v) for v in node.values() if isinstance(v, list)) > MOST_CELLS:
        raise ValueError(f"the grid has more than the limit of {MOST_CELLS:,} sensitivity cells. List fewer values.")
    axes = read_entries(node, _axis, "assumptions to lists of values, such as {cv: [0.2, 0.3]}") if node != {} else {}
    names = [axis_name(written) or written for written in axes]
    if len(set(names)) < len(names):
        raise ValueError("a key is repeated in another spelling. Keep one.")
    return {name: values for name, values in zip(names, axes.values(), strict=True) if values}


Grid = Annotated[
    dict[str, tuple[float, ...]],
    Reader(_grid, {"type": "object", "additionalProperties": one_or_many({"anyOf": [NUMBER, BY_TIME]})}),
]
