"""What was read, and what calculated it."""

import hashlib
import platform
from functools import cache
from importlib.metadata import version
from typing import Any

import yaml

from planner.plan.reading.tree import Node
from planner.plan.source import Source
from planner.version import __version__

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
# About twenty pages. A plan is longer only when it holds a table of data.
_MOST_PRINTED = 60_000


@cache
def versions() -> dict[str, str]:
    libraries = {name: version(name.lower()) for name in ("NumPy", "SciPy", "Pydantic")}
    return {"Study Planner": __version__, "Python": platform.python_version(), **libraries}


def _builtin(node: Node) -> Any:
    if isinstance(node, dict):
        return {key: _builtin(value) for key, value in node.items()}
    return [_builtin(item) for item in node] if isinstance(node, list) else node


def provenance_view(source: Source) -> dict[str, Any]:
    files = [{"name": file.name, "sha256": file.sha256} for file in source.inputs]
    text = source.text
    if text is None:
        text = yaml.dump(
            _builtin(source.tree), Dumper=_DUMPER, sort_keys=False, allow_unicode=True, default_flow_style=None
        )
        files.insert(0, {"name": "the text below", "sha256": hashlib.sha256(text.encode()).hexdigest()})
    return {
        "versions": versions(),
        "files": files,
        "text": text[:_MOST_PRINTED].strip("\n"),
        "left_out": max(len(text) - _MOST_PRINTED, 0),
        "from_python": source.text is None,
    }
