"""`scipy.special`, loaded on first use. Loading it takes as long as all else that `planner validate` does."""

from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Any

from planner.deferred import stand_in_for

# SciPy copies every name in NumPy, which would load these too, and so take half as long again.
_UNNEEDED = ("f2py", "ma", "random", "testing")


@cache
def _loaded() -> ModuleType:
    names = vars(import_module("numpy"))
    stand_ins = {name: stand_in_for(f"numpy.{name}") for name in _UNNEEDED if name not in names}
    names.update(stand_ins)
    try:
        return import_module("scipy.special")
    finally:
        for name, stand_in in stand_ins.items():
            if names.get(name) is stand_in:
                names.pop(name, None)


def __getattr__(name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    globals()[name] = getattr(_loaded(), name)
    return globals()[name]
