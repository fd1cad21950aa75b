"""Where the templates, schemas and examples are: inside the wheel, or at the top of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def bundled(name: str) -> Path:
    inside_wheel = _PACKAGE / "bundled" / name
    return inside_wheel if inside_wheel.exists() else _PACKAGE.parent / name
