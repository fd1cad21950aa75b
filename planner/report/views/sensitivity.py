"""A hypothesis's grid and tolerances."""

import math
from typing import Any

from planner.evaluation.results import Answer
from planner.evaluation.robustness import own_grid, tolerance
from planner.evaluation.sensitivity import Cell
from planner.methods.dials import Dial
from planner.methods.sizes import Ladder
from planner.plan.quantities import QUANTITIES


def _named(name: str) -> dict[str, Any]:
    quantity = QUANTITIES.get(name)
    return {"name": name, "label": quantity.label if quantity else None, "scale": quantity.scale if quantity else None}


def _on_the_safe_side(value: float | None, assumed: float, reaches: bool) -> float | None:
    """Rounded, to the side on which the power does reach its target."""
    if not value or value == assumed:
        return value
    digits = min(math.log10(abs(value)) - 2, max(math.log10(abs(value - assumed)) - 0.5, math.log10(abs(value)) - 4))
    unit = 10.0 ** math.floor(digits)
    return float(f"{(math.floor if (value > assumed) == reaches else math.ceil)(value / unit) * unit:.12g}")


def _range(answer: Answer, dial: Dial, level: float) -> dict[str, Any]:
    reaches = answer.power >= level
    below, above = (_on_the_safe_side(value, dial.value, reaches) for value in tolerance(answer, dial, level))
    return {"reaches": reaches, "below": below, "above": above}


def _cell(cell: Cell, assumed: dict[str, float]) -> dict[str, Any]:
    return {
        "at": list(cell.assume.values()),
        "required": cell.required._asdict() if cell.required else None,
        "power": cell.power,
        "assumed": all(assumed.get(name) == value for name, value in cell.assume.items()),
    }


def sensitivity_view(answer: Answer, ladder: Ladder) -> dict[str, Any]:
    method, asked = answer.posed.method, answer.posed.hypothesis.sensitivity
    cells = answer.sensitivity or own_grid(answer, ladder)
    names = list(cells[0].assume) if cells else []
    axes = asked or {name: tuple(dict.fromkeys(cell.assume[name] for cell in cells)) for name in names}
    assumed = {dial.name: dial.value for dial in method.dials()}
    # A solved size only just reaches its target, so a lower level shows more.
    levels = [method.goal, *([method.goal - 0.1] * (method.goal > 0.4))]
    return {
        "levels": levels,
        "axes": [_named(name) | {"points": points} for name, points in axes.items()],
        "cells": [_cell(cell, assumed) for cell in cells],
        "tolerances": [
            _named(dial.name)
            | {
                "value": dial.value,
                "is_effect": dial.is_effect,
                "ranges": [_range(answer, dial, level) for level in levels],
            }
            for dial in method.dials()
        ],
    }
