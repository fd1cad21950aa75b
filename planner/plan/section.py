"""What every mapping in a plan shares: keys in any letter case, empty keys dropped, unknown keys explained."""

from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Self, TypeVar, cast

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from planner.frozen import Frozen
from planner.plan.misspelling import advice_for, spelling_or_list
from planner.plan.problems import KeyPath, Problem, listed
from planner.plan.reading.scalars import fold

_T = TypeVar("_T")

UNKNOWN_KEY = "this key is not known here."


class _Unwanted(Frozen):
    """Stands in for the value of a key that is refused, to carry the reason through Pydantic."""

    reason: str
    stray: bool = False


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    other_names: ClassVar[dict[str, str]] = {}
    # Keys that authors put here by mistake, separated by spaces, and what to do with them. Words that mean
    # the same wherever they are typed are in `hints/glossary.py`.
    misplaced: ClassVar[dict[str, str]] = {}
    # Likewise, keys of other kinds of this section, and why this kind cannot have them.
    unfit: ClassVar[dict[str, str]] = {}

    @classmethod
    def key_for(cls, written: str) -> str | None:
        keys = _keys(cls)
        return keys.get(written) or keys.get(fold(written))

    @classmethod
    def advice_on(cls, written: str) -> str | None:
        return advice_for(written, cls.misplaced)

    def changed(self, **values: Any) -> Self:
        """A copy with other values, as read. None removes a key."""
        merged = {key: getattr(self, key) for key in self.model_fields_set} | values
        return cast(Self, self.model_construct(**{key: value for key, value in merged.items() if value is not None}))

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            known = list(dict.fromkeys(_keys(cls).values()))
            raise ValueError(f"this must be a mapping, with keys such as {listed(known[:3], 'and')}.")
        if _own_keys(cls).issuperset(data) and all(data.values()):
            return data
        tidy: dict[str, Any] = {}
        keys = _keys(cls)
        for written, value in data.items():
            key = keys.get(written) or cls.key_for(written)
            if key is None and (why := advice_for(written, cls.unfit)):
                tidy[written] = _Unwanted(why)
            elif key is None:
                advice = cls.advice_on(written)
                if value is None and (" " in written or written.endswith(".")):
                    advice = (
                        "If it is part of the text before it, put that text in quotes: within { } a comma ends a value."
                    )
                elif ":" in written:
                    advice = "Put a space after the colon."
                remedy = advice or spelling_or_list(written, _keys(cls).values(), "The keys here are")
                tidy[written] = _Unwanted(f"{UNKNOWN_KEY} {remedy}", stray=advice is None)
            elif value is None or value == "":
                continue
            elif key in tidy:
                tidy[f"{written} "] = _Unwanted(f"the key '{key}' is repeated in another spelling. Keep one.")
            else:
                tidy[key] = value
        return tidy


def attach(section: Section, origin: object) -> None:
    """Keeps what is known of where it was read, in its copies too. Pydantic's `PrivateAttr` is slow to set and get."""
    object.__setattr__(section, "__pydantic_private__", {"origin": origin})


def attached(section: Section) -> Any:
    return section.__pydantic_private__ and section.__pydantic_private__["origin"]


@cache
def _keys(section: type[Section]) -> dict[str, str]:
    keys = {field.alias or name: field.alias or name for name, field in section.model_fields.items()}
    keys |= section.other_names
    return keys | {fold(written): key for written, key in keys.items()}


@cache
def _own_keys(section: type[Section]) -> frozenset[str]:
    return frozenset(_keys(section).values())


def problems_in(error: ValidationError) -> list[Problem]:
    problems = []
    for found in error.errors(include_url=False):
        stray = False
        if isinstance(found["input"], _Unwanted):
            message, stray = found["input"].reason, found["input"].stray
        elif found["type"] == "missing":
            message = "this key is missing or empty. Add it."
        else:
            message = str(found.get("ctx", {}).get("error", found["msg"]))
        problems.append(Problem(message, found["loc"], stray=stray))
    return problems


def nested_error(found: list[tuple[KeyPath, str]]) -> ValidationError:
    """For a reader to raise, when its problems lie at keys below its own."""
    return ValidationError.from_exception_data(
        "plan",
        [
            {"type": "value_error", "loc": path, "input": None, "ctx": {"error": ValueError(message)}}
            for path, message in found
        ],
    )


def read_entries(node: Any, read: Callable[[str, Any], _T], what: str) -> dict[str, _T]:
    """A mapping whose keys are the user's own, with each entry's problems placed at its key."""
    if not isinstance(node, dict) or not node:
        raise ValueError(f"this must map {what}.")
    entries: dict[str, _T] = {}
    found: list[tuple[KeyPath, str]] = []
    for key, value in node.items():
        try:
            entries[key] = read(key, value)
        except ValidationError as error:
            found += [((key, *problem.path), problem.message) for problem in problems_in(error)]
        except ValueError as error:
            found.append(((key,), str(error)))
    if found:
        raise nested_error(found)
    return entries
