"""Stand-ins for libraries that are slow to load, and often not needed."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType
from typing import Any


def stand_in_for(name: str) -> ModuleType:
    """Loads the module when one of its names is first used, and from then on has them all."""
    stand_in = ModuleType(name)

    def load(attribute: str) -> Any:
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        module = import_module(name)
        vars(stand_in).update(vars(module))
        return getattr(module, attribute)

    vars(stand_in)["__getattr__"] = load
    return stand_in


@contextmanager
def deferring(name: str) -> Iterator[None]:
    """Modules that are imported meanwhile get a stand-in. Importing a name from it loads it at once."""
    stand_in = stand_in_for(name)
    sys.modules.setdefault(name, stand_in)
    try:
        yield
    finally:
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
