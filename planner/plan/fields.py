"""The kinds of value that a plan holds: how each is read from text, and how the JSON Schema describes it."""

import datetime
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BeforeValidator, GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationError
from pydantic_core import core_schema

from planner.frozen import Frozen
from planner.plan.misspelling import advice_for, did_you_mean, misspelt, words_of
from planner.plan.problems import listed
from planner.plan.reading import scalars
from planner.plan.reading.files import CONTROL_CHARACTER

MOST_SUBJECTS = 10_000_000

Schema = dict[str, Any]
_T = TypeVar("_T")

NUMBER: Schema = {"type": ["number", "string"], "pattern": r"^\s*[-+−]?[0-9.,][-+0-9.,eE/ ]*%?\s*$"}
# An editor's YAML reader turns `1.0` or `No` into a number or a boolean; here they are text.
TEXT: Schema = {"type": ["string", "number", "boolean"]}


@dataclass(frozen=True, eq=False)
class Reader:
    """Annotates a field with the function that reads it and the JSON Schema of what that function accepts."""

    read: Callable[[Any], Any]
    schema: Schema | Callable[[Callable[[Any], Schema]], Schema]

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, source: Any, handler: GetJsonSchemaHandler) -> Schema:
        if not callable(self.schema):
            return dict(self.schema)
        return self.schema(lambda model: model_schema(model, handler))


def model_schema(model: Any, handler: GetJsonSchemaHandler) -> Schema:
    model.model_rebuild()
    return dict(handler(model.__pydantic_core_schema__))


def single(node: Any) -> str:
    if node is None:
        raise ValueError("this is empty. Give a value, or remove it.")
    if not isinstance(node, str):
        shape = "mapping. Put text that holds ': ' or starts with { in quotes" if isinstance(node, dict) else "list"
        raise ValueError(f"this must be a single value, not a {shape}.")
    return node


def text(node: Any) -> str:
    value = single(node).strip()
    if found := CONTROL_CHARACTER.search(value):
        raise ValueError(f"this holds a control character (U+{ord(found[0]):04X}). Remove it.")
    if not value:
        raise ValueError("this is empty. Give a value, or remove it.")
    return value


class Range(Frozen):
    """Reads a number within bounds, which are open unless `closed` names them. `%` is read only with `percent`."""

    low: float = -math.inf
    high: float = math.inf
    percent: bool = False
    closed: tuple[float, ...] = ()
    # For a value that is no such number at all.
    advice: str = ""
    # Above this, a number without `%` could be a ratio, a fraction or a percentage.
    bare_up_to: float = math.inf

    def __contains__(self, value: float) -> bool:
        return self.low < value < self.high or value in self.closed

    def __call__(self, node: Any) -> float:
        try:
            value = scalars.number(single(node), percent=self.percent)
        except ValueError as error:
            raise ValueError(f"{error} {self.advice}".strip()) from None
        if value > self.bare_up_to and "%" not in node:
            raise ValueError(
                f"above {self.bare_up_to:g}, this needs its % sign. Write {value:g}% or {value * 100:g}%; "
                f"if {value:g} times the control's value is meant, write {value * 100 - 100:g}%."
            )
        if value in self:
            return value
        bounds = [
            f"{words[bound in self.closed]} {bound:g}"
            for bound, words in ((self.low, ("above", "at least")), (self.high, ("below", "at most")))
            if math.isfinite(bound)
        ]
        mistaken = self.percent and "%" not in node and value / 100 in self and (value >= 1 or self.low < 0)
        # Whoever types a correlation of 1 means a high one, and not 1%.
        mistaken &= not (abs(value) == -self.low == self.high)
        raise ValueError(f"this must be {listed(bounds, 'and')}." + (f" Did you mean {value:g}%?" if mistaken else ""))


class Percentage(float):
    """A number that was written with a % sign."""


class _EitherWay(Range):
    """For a key that takes a % sign with some outcomes only."""

    def __call__(self, node: Any) -> float:
        value = Range(self.low, self.high, percent=True)(node)
        return Percentage(value) if "%" in node else value


ANY_NUMBER = Range()
DIFFERENCE = _EitherWay()
POSITIVE = Range(0)
NOT_NEGATIVE = Range(0, closed=(0,))
RATIO = Range(0, percent=True)
PROBABILITY = Range(0, 1, percent=True)
SHARE = Range(0, 1, percent=True, closed=(0,))
PROPORTION = Range(0, 1, percent=True, closed=(0, 1))
POSITIVE_SHARE = Range(0, 1, percent=True, closed=(1,))
HALF_OR_MORE = Range(0.5, 1, percent=True, closed=(0.5,))
CORRELATION = Range(-1, 1, percent=True, closed=(-1, 1))
CV = Range(0, 5, percent=True, closed=(5,))


def whole(low: int, high: int = MOST_SUBJECTS) -> Callable[[Any], int]:
    def read(node: Any) -> int:
        value = scalars.count(single(node))
        if not low <= value <= high:
            raise ValueError(
                f"this must be at least {low}." if value < low else f"this is above the limit of {high:,}."
            )
        return value

    return read


_MEANT = {
    "survival": ("time_to_event",),
    "tte": ("time_to_event",),
    "proportion": ("binary",),
    "dichotomous": ("binary",),
    "normal": ("continuous",),
    # A response rate, or events in a time.
    "rate": ("binary", "count"),
    "bioequivalence": ("equivalence",),
    "estimation": ("precision",),
    "confidenceinterval": ("precision",),
    "trend": ("dose_response",),
}


def _meant(word: str, choices: tuple[str, ...]) -> list[str]:
    """The choices that it misspells or is another word for; or else all that it begins, or that are among its words."""
    folded, words = scalars.fold(word), set(words_of(word))
    return (
        [choice for choice in choices if choice in _MEANT.get(folded, ())]
        or misspelt(word, choices)
        or [choice for choice in choices if scalars.fold(choice).startswith(folded) or set(words_of(choice)) < words]
    )


def keyword(*choices: str, advice: Mapping[str, str] | None = None) -> Reader:
    """`advice` is for words of the trade that are none of the choices. Its keys list them, separated by spaces."""
    by_folded = {scalars.fold(choice): choice for choice in choices}

    def read(node: Any) -> str:
        word = single(node)
        if (found := by_folded.get(scalars.fold(word))) is None:
            hint = advice_for(word, advice or {})
            raise ValueError(f"this must be {listed(choices)}. {hint or did_you_mean(_meant(word, choices))}".strip())
        return found

    def any_spelling(word: str) -> str:
        return "[ _-]*".join(f"[{letter}{letter.upper()}{'×' * (letter == 'x')}]" for letter in word)

    pattern = f"^({'|'.join(map(any_spelling, by_folded))})$"
    return Reader(read, {"anyOf": [{"enum": list(choices)}, {"type": "string", "pattern": pattern}]})


def keyword_of(literal: Any, advice: Mapping[str, str] | None = None) -> Reader:
    return keyword(*get_args(literal), advice=advice)


def each(read: Callable[[Any], _T], node: Any) -> tuple[_T, ...]:
    """Every item of a list, or a single value as a list of one."""
    if not isinstance(node, list):
        return (read(node),)
    if not node:
        raise ValueError("the list is empty. Give its items, or remove it.")
    values = []
    for position, item in enumerate(node, 1):
        try:
            values.append(read(item))
        except ValidationError as error:
            raise ValueError(f"in item {position}, {error.errors()[0]['ctx']['error']}") from None
        except ValueError as error:
            raise ValueError(f"in item {position}, {error}") from None
    return tuple(values)


def distinct_names(node: Any) -> tuple[str, ...]:
    names, seen = each(text, node), set()
    for name in names:
        if name in seen:
            raise ValueError(f"'{name}' is repeated. Name each once.")
        seen.add(name)
    return names


def one_or_many(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "array", "items": schema}]}


_count = whole(1)


def _sizes(node: Any) -> int | tuple[int, ...]:
    if isinstance(node, str) and not node.isdigit() and re.fullmatch(r"\[.*\]|\d+(\s*(, |[;|+])\s*\d+)+", node):
        # A list in a table's cell.
        node = re.split(r"[,;|+]", node.strip("[]"))
    return each(_count, node) if isinstance(node, list) else _count(node)


def exact_share(node: Any) -> Fraction:
    SHARE(node)
    return scalars.exact(node, percent=True)


def _is_list(node: Any) -> Any:
    if not isinstance(node, list):
        raise ValueError("this must be a list. Start each item with a dash and a space.")
    return node


def number_field(read: Callable[[Any], Any]) -> Reader:
    return Reader(read, NUMBER)


IsList = BeforeValidator(_is_list)
Text = Annotated[str, Reader(text, TEXT)]
Names = Annotated[tuple[str, ...], Reader(distinct_names, one_or_many(TEXT))]
Flag = Annotated[bool, Reader(lambda node: scalars.flag(single(node)), {"type": ["boolean", "string"]})]
Date = Annotated[datetime.date, Reader(lambda node: scalars.date(single(node)), {"type": "string"})]
Count = Annotated[int, number_field(_count)]
Sizes = Annotated[int | tuple[int, ...], Reader(_sizes, one_or_many(NUMBER))]
NotNegative = Annotated[float, number_field(NOT_NEGATIVE)]
Ratio = Annotated[float, number_field(RATIO)]
Probability = Annotated[float, number_field(PROBABILITY)]
ExactShare = Annotated[Fraction, number_field(exact_share)]
