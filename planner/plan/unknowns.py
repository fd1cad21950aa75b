"""The word `solve`, in place of a number."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel

from planner.plan.fields import NUMBER, Reader, Schema, keyword
from planner.plan.reading.scalars import fold

SOLVE = "solve"
NUMBER_OR_SOLVE: Schema = {"anyOf": [NUMBER, keyword(SOLVE).schema]}


class Unknown(float):
    """A number that the plan leaves to be solved. Its value is a stand-in until it is, and then the answer."""


def asks_to_solve(node: Any) -> bool:
    return isinstance(node, str) and len(node) < 20 and not node[:1].isdigit() and fold(node) == SOLVE


def or_solve(read: Callable[[Any], Any], stand_in: float) -> Reader:
    return Reader(lambda node: Unknown(stand_in) if asks_to_solve(node) else read(node), NUMBER_OR_SOLVE)


def unknowns_in(section: BaseModel) -> list[str]:
    values = vars(section)
    return sorted([key for key in section.__pydantic_fields_set__ if type(values[key]) is Unknown])
