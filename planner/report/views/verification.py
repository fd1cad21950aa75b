"""The check by simulation."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from planner.evaluation.results import IntervalSimulation, Simulated, Simulation
from planner.frozen import Frozen
from planner.report.views.groups import Group
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.registry import Layer


class Runs(NamedTuple):
    """Hypotheses that were simulated in one way. `h` is the first, and `model` what its simulator says of itself."""

    h: HypothesisView
    names: list[str]
    model: Mapping[str, str | int | bool | None]
    draws_assumptions: bool
    layers: Sequence[Layer]


class Comparison(NamedTuple):
    label: str
    calculated: float
    goal: float
    found: Simulated
    has_null: bool = True


class Verification(Frozen):
    """`failures` has the runs that each hypothesis lost, if any."""

    simulations: int
    seed: int
    agrees: bool
    runs: list[Runs]
    comparisons: list[Comparison]
    failures: dict[str, int]
    intervals: list[tuple[HypothesisView, IntervalSimulation]]

    @property
    def has_null(self) -> bool:
        return any(row.has_null for row in self.comparisons) or any(runs.h.standing for runs in self.runs)


def _comparisons(h: HypothesisView, simulation: Simulation) -> list[Comparison]:
    return [
        Comparison(f"{h.name}: {test.description}", test.power, h.goal, found)
        for test, found in zip(h.tests, simulation.tests, strict=True)
    ] or [Comparison(h.name, h.power, h.goal, simulation, h.spends_alpha)]


def verification_view(hypotheses: Sequence[HypothesisView], groups: Sequence[Group]) -> Verification | None:
    if not (simulated := [(h, h.simulation) for h in hypotheses if h.simulation]):
        return None
    layers = {h.id: group.layers for group in groups for h in group.members}
    alike: dict[object, Runs] = {}
    for h, simulation in simulated:
        draws = any(one.is_uncertain for one in h.assumptions.values())
        way = (*simulation.model.items(), draws, h.arms and h.arms.question)
        alike.setdefault(way, Runs(h, [], simulation.model, draws, layers[h.id])).names.append(h.name)
    _, first = simulated[0]
    apart = [(h, found) for h, found in simulated if not h.standing]
    return Verification(
        simulations=first.simulations,
        seed=first.seed,
        agrees=all(simulation.agrees for _, simulation in simulated),
        runs=list(alike.values()),
        comparisons=[row for h, found in apart if isinstance(found, Simulation) for row in _comparisons(h, found)],
        intervals=[(h, found) for h, found in simulated if isinstance(found, IntervalSimulation)],
        failures={h.name: simulation.failed for h, simulation in simulated if simulation.failed and not h.width},
    )
