"""A mapping from Python into the same tree of text that a file gives."""

import datetime
import numbers
import os
from collections import abc
from typing import Any

from planner.plan.problems import KeyPath, refusal
from planner.plan.reading.tree import MOST_NESTING, MOST_VALUES, TOO_DEEP, TOO_MANY, Mapping, Node, Sequence


def from_python(plan: abc.Mapping[Any, Any]) -> Mapping:
    remaining = MOST_VALUES

    def mapping(value: abc.Mapping[Any, Any], path: KeyPath) -> Mapping:
        result = Mapping()
        for key, item in value.items():
            name = str(key)
            if name in result:
                raise refusal(f"the key '{name}' is repeated. Keep one.", *path)
            result[name] = convert(item, (*path, name))
        return result

    def convert(value: Any, path: KeyPath) -> Node:
        nonlocal remaining
        remaining -= 1
        if remaining < 0:
            raise refusal(TOO_MANY)
        if value is None or type(value) is str:
            return value
        if isinstance(value, bool):
            return "true" if value else "false"
        if isinstance(value, (str, int, float)):
            return str(value) if not isinstance(value, int) or value.bit_length() < 1000 else "inf"
        if len(path) >= MOST_NESTING:
            raise refusal(TOO_DEEP, *path[:3])
        if isinstance(value, (dict, abc.Mapping)):
            return mapping(value, path)
        if isinstance(value, list | tuple | range):
            items = Sequence()
            items.extend(convert(item, (*path, index)) for index, item in enumerate(value))
            return items
        if isinstance(value, numbers.Number | datetime.date | os.PathLike):
            return str(value)
        if hasattr(value, "tolist"):
            return convert(value.tolist(), path)
        raise refusal(f"a {type(value).__name__} is not read. Use text, numbers, lists and mappings.", *path)

    return mapping(plan, ())
