"""Frozen, typed records. The results are made of them, and so is the results' JSON Schema."""

from typing import Any, TypeVar

from planner.frozen import Frozen

_PLAIN = frozenset((str, int, float, bool, type(None)))
_Part = TypeVar("_Part", bound="Record")


class Record(Frozen):
    """Each field is `Annotated[type, "what it means"]`.

    A field named `parts` holds further records. Their keys stand beside the record's own in the plain data.
    """

    # Their lists and arrays have no hash.
    __eq__, __hash__ = object.__eq__, object.__hash__


class Detail(Record):
    """Some intermediate numbers of one stage. Any stage may define its own."""


class Details(Record):
    """The method's intermediate numbers. Which are present depends on the design, the test and its looks."""

    parts: tuple[Detail, ...]

    def find(self, kind: type[_Part]) -> _Part | None:
        return next((part for part in self.parts if isinstance(part, kind)), None)


def _plain_items(items: dict[Any, Any]) -> dict[Any, Any]:
    return {key: item if type(item) in _PLAIN else as_plain(item) for key, item in items.items()}


def as_plain(value: Any) -> Any:
    """As JSON holds it."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, Record):
        plain = _plain_items(vars(value))
        for part in plain.pop("parts", ()):
            plain |= part
        return plain
    if isinstance(value, dict):
        return _plain_items(value)
    if isinstance(value, (tuple, list)):
        return [as_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return value.tolist()
    return float(value) if isinstance(value, float) else str(value)
