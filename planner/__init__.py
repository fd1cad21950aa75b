"""From a YAML study plan to a sample-size justification."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from planner.version import __version__ as __version__

if TYPE_CHECKING:
    from planner.api import Evaluation, evaluate, render
    from planner.evaluation.preparation import load_plan
    from planner.plan.model import Plan
    from planner.plan.problems import PlanError

__all__ = ["Evaluation", "Plan", "PlanError", "evaluate", "load_plan", "render"]

# Imported on first use, so that `planner --help` need not load NumPy.
_HOMES = {"load_plan": "evaluation.preparation", "Plan": "plan.model", "PlanError": "plan.problems"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'planner' has no attribute '{name}'")
    globals()[name] = getattr(import_module(f"planner.{_HOMES.get(name, 'api')}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
