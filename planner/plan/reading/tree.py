"""A plan before validation: mappings, lists and text, which remember their lines."""

from typing import TypeAlias

MOST_NESTING = 50
MOST_VALUES = 1_000_000
TOO_DEEP = f"the nesting is deeper than the limit of {MOST_NESTING} levels. Look for an unclosed bracket."
TOO_MANY = f"the plan holds more than the limit of {MOST_VALUES:,} values once aliases are expanded."

Node: TypeAlias = "str | Mapping | Sequence | None"


class Mapping(dict[str, Node]):
    """`lines` has each key's line; it is empty when the plan came from Python. `file` is set on a table."""

    file: str | None = None

    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


class Sequence(list[Node]):
    """`lines` has each item's line; it is empty when the plan came from Python. `file` is set on a table."""

    file: str | None = None

    def __init__(self) -> None:
        self.lines: list[int] = []
