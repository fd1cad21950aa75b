"""A plan's values by meaning, whatever their spelling: what locks pin and diffs compare."""

import hashlib
import json
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from planner.evaluation.claims import sides_of, stated_alpha
from planner.evaluation.routing import named_method
from planner.methods.comparison import STANDARD_LIMITS
from planner.plan.designs.base import Design
from planner.plan.formula import Formula
from planner.plan.hypotheses import Hypothesis
from planner.plan.reading import scalars
from planner.plan.section import Section

# Keys that say something to the reader, and nothing to the calculation.
WORDS = frozenset(("rationale", "source", "unit", "description", "estimand", "population"))


# Relative, and absolute.
Tolerance = tuple[float, float]


def _cell(text: str | None) -> str | float | None:
    try:
        return scalars.number(text or "")
    except ValueError:
        return text


def _table(columns: dict[str, list[str | None]]) -> str:
    cells = {
        name: list(map({text: _cell(text) for text in set(column)}.get, column)) for name, column in columns.items()
    }
    digest = hashlib.sha256(json.dumps(cells, sort_keys=True).encode()).hexdigest()
    return f"{len(next(iter(columns.values())))} rows, fingerprint {digest[:16]}"


def as_data(value: Any) -> Any:
    if isinstance(value, Section):
        return {key: as_data(item) for key, item in vars(value).items() if item not in (None, (), {})}
    if isinstance(value, dict):
        return {key: as_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_data(item) for item in value]
    if isinstance(value, Formula):
        return "".join(value.text.split()).lstrip("~")
    if isinstance(value, Fraction):
        return float(value)
    return value if isinstance(value, str | int | float | None) else str(value)


def design_meaning(design: Design) -> dict[str, Any]:
    values = vars(design)
    meaning = {key: as_data(value) for key, value in values.items() if key != "data" and value not in (None, (), {})}
    if "data" in values:
        meaning["data"] = _table(values["data"])
    if allocation := meaning.pop("allocation", None):
        meaning |= {"allocation": f"{allocation[1]}:{allocation[0]}"} if allocation != [1, 1] else {}
    return meaning


def hypothesis_meaning(hypothesis: Hypothesis) -> dict[str, Any]:
    """Without `assume`. A default means the same as its value written out."""
    method = named_method(hypothesis.method)
    meaning: dict[str, Any] = as_data(hypothesis)
    meaning.pop("assume", None)
    meaning |= {"alpha": stated_alpha(hypothesis), "sides": sides_of(hypothesis, bool(method and method.one_sided))}
    if method:
        meaning["method"] = method.name
    if hypothesis.test == "equivalence":
        meaning.setdefault("limits", list(STANDARD_LIMITS))
    for test, keys in (("anova", ("ss_type",)), ("contrast", ("contrast", "adjust"))):
        meaning = {key: value for key, value in meaning.items() if key not in keys or hypothesis.test == test}
    return meaning


def _same(old: Any, new: Any, tolerance: Tolerance) -> bool:
    if isinstance(old, list) and isinstance(new, list):
        return len(old) == len(new) and all(_same(a, b, tolerance) for a, b in zip(old, new, strict=True))
    if isinstance(old, int | float) and isinstance(new, int | float) and float in (type(old), type(new)):
        return math.isclose(old, new, rel_tol=tolerance[0], abs_tol=tolerance[1])
    return bool(old == new)


def differences(
    old: Any, new: Any, tolerance: Tolerance = (1e-12, 0.0), path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Any, Any]]:
    """Each place where two trees differ, with both values. What is absent is None."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from differences(old.get(key), new.get(key), tolerance, (*path, key))
    elif not _same(old, new, tolerance):
        yield path, old, new


def shown(value: Any) -> str:
    if value is None:
        return "none"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {shown(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(shown, value))}]"
    return (
        f"{value:.9g}"
        if isinstance(value, float)
        else str(value).lower()
        if isinstance(value, bool)
        else " ".join(str(value).split())
    )
