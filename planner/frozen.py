"""Frozen dataclasses that share their methods. The decorator compiles six for each class, which slows every start."""

from dataclasses import MISSING, Field, FrozenInstanceError, dataclass, fields
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, dataclass_transform


@dataclass_transform(frozen_default=True)
class Frozen:
    """A subclass acts as under `@dataclass(frozen=True)`, with plain defaults only, and no `__post_init__`.

    `kw_only` lets fields without a default follow a base's defaults. Only the type checker enforces it.
    """

    if TYPE_CHECKING:
        _names: ClassVar[tuple[str, ...]]

    def __init_subclass__(cls, kw_only: bool = False) -> None:
        if hasattr(cls, "__post_init__") or any(isinstance(value, Field) for value in vars(cls).values()):
            raise TypeError(f"{cls.__name__} needs the dataclass decorator itself.")
        # Without a docstring, `dataclass` takes most of its time to make one up.
        cls.__doc__ = cls.__doc__ or cls.__name__
        own = fields(dataclass(init=False, eq=False, repr=False, kw_only=kw_only)(cls))  # type: ignore[arg-type]
        cls._names = tuple([field.name for field in own])

    def __init__(self, *values: Any, **named: Any) -> None:
        state, names = self.__dict__, self._names
        if named or len(values) != len(names):
            state.update(_blank(type(self), len(values), *named), **named)  # type: ignore[arg-type]
        state.update(zip(names, values))  # noqa: B905 (the rest are named, and a keyword would slow the call)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")

    def _values(self) -> tuple[Any, ...]:
        return tuple(map(self.__dict__.__getitem__, self._names))

    def __eq__(self, other: object) -> bool:
        return self._values() == other._values() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._values())

    def __repr__(self) -> str:
        shown = ", ".join(f"{name}={value!r}" for name, value in zip(self._names, self._values(), strict=True))
        return f"{type(self).__qualname__}({shown})"


@cache
def _blank(kind: Any, given: int, *named: str) -> dict[str, Any]:
    """The fields in order, with their defaults. Raises a TypeError unless `named` can follow so many by position."""
    blank = {field.name: field.default for field in fields(kind)}
    rest = set(kind._names[given:])
    if given > len(blank) or not {name for name in rest if blank[name] is MISSING} <= set(named) <= rest:
        raise TypeError(f"{kind.__name__} takes {kind._names}, and was given {given} of them and then {named}.")
    return blank
