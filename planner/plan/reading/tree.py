"""A plan before validation: mappings, lists and text, which remember their lines."""

from typing import TypeAlias

Node: TypeAlias = "str | Mapping | Sequence | None"


class Mapping(dict[str, Node]):
    """`lines` has each key's line. It is empty when the plan came from Python."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


class Sequence(list[Node]):
    """`lines` has each item's line. It is empty when the plan came from Python."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[int] = []
