"""A mapping from Python into the same tree of text that a file gives."""

import datetime
import numbers
import os
from collections import abc
from typing import Any

from planner.plan.problems import KeyPath, refusal
from planner.plan.reading.tree import MOST_NESTING, MOST_VALUES, TOO_DEEP, TOO_MANY, Mapping, Node, Sequence


def from_python(plan: abc.Mapping[Any, Any]) -> Mapping:
    return _Converter().mapping(plan, ())


class _Converter:
    remaining = MOST_VALUES

    def _count(self, values: int) -> None:
        self.remaining -= values
        if self.remaining < 0:
            raise refusal(TOO_MANY)

    def mapping(self, value: abc.Mapping[Any, Any], path: KeyPath) -> Mapping:
        self._count(len(value))
        result = Mapping()
        for key, item in value.items():
            name = str(key)
            if name in result:
                raise refusal(f"the key '{name}' is repeated. Keep one.", *path)
            result[name] = str(item) if type(item) in (str, float) else self._node(item, (*path, name))
        return result

    def _node(self, value: Any, path: KeyPath) -> Node:
        if value is None:
            return value
        if isinstance(value, bool):
            return "true" if value else "false"
        if isinstance(value, (str, int, float)):
            return str(value) if not isinstance(value, int) or value.bit_length() < 1000 else "inf"
        if len(path) >= MOST_NESTING:
            raise refusal(TOO_DEEP, *path[:3])
        if isinstance(value, (list, tuple, range)):
            # A range can be too long for `len`.
            self._count(len(value[: MOST_VALUES + 1]))
            items = Sequence()
            items += [self._node(item, (*path, index)) for index, item in enumerate(value)]
            return items
        if isinstance(value, (dict, abc.Mapping)):
            return self.mapping(value, path)
        if isinstance(value, numbers.Number | datetime.date | os.PathLike):
            return str(value)
        if hasattr(value, "tolist"):
            self._count(1)
            return self._node(value.tolist(), path)
        raise refusal(f"a {type(value).__name__} is not read. Use text, numbers, lists and mappings.", *path)
