"""All that was found for a plan, with the calculators that found it."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from planner.designs.sizes import DesignSizes, Size
from planner.designs.visits import loses_by_visit
from planner.evaluation.family import Family
from planner.evaluation.hypotheses import PreparedHypothesis
from planner.evaluation.needs import Need
from planner.evaluation.results import FamilySimulation, IntervalSimulation, Simulation, StatedSize
from planner.evaluation.sensitivity import Cell
from planner.evaluation.sizing import Sizing
from planner.frozen import Frozen
from planner.methods.protocols import TestRow
from planner.numerics.copula import Chances
from planner.plan.model import Plan
from planner.plan.problems import Notice
from planner.plan.unknowns import unknowns_in
from planner.records import Details


class Answer(Frozen):
    """One hypothesis at the study's size. `need` is what it alone needs, if any size will do.

    `planned` is the size that the study fixes for it. `size` adds what follows, such as the expected events.
    """

    prepared: PreparedHypothesis
    planned: Size
    size: Size
    # None for precision.
    power: float | None
    need: Need | None
    details: Details
    tests: Sequence[TestRow]
    sensitivity: list[Cell]
    notices: list[Notice]
    simulation: Simulation | IntervalSimulation | None = None
    # Of a family's member, whose `power` is that of the member alone at its nominal level.
    power_in_family: float | None = None

    @property
    def achieved(self) -> float | None:
        """The power that the results state."""
        return self.power if self.power_in_family is None else self.power_in_family

    @property
    def score(self) -> float:
        """The power; or for precision, what stands for it in a search."""
        return self.prepared.calculator.power(self.planned) if self.power is None else self.power

    @property
    def fails_in_simulation(self) -> bool:
        found = self.simulation
        return bool(found and (found.falls_short or (isinstance(found, Simulation) and found.exceeds_level)))


class Tested(Frozen):
    """A family at the study's size."""

    family: Family
    chances: Chances
    simulation: FamilySimulation | None = None


class Standing(NamedTuple):
    """In words, how a size fares against one target. `short_by` is the power that it lacks, or an interval's score."""

    what: str
    value: str
    target: str
    short_by: float
    is_power: bool


class AtFigure(NamedTuple):
    """The standings at one stated figure, which `text` has in words."""

    text: str
    standings: list[Standing]

    @property
    def weakest(self) -> Standing:
        return max(self.standings, key=lambda one: one.short_by)


class Tried(NamedTuple):
    """In words, what did not explain a stated size."""

    methods: list[str]
    conventions: list[str]
    slips: list[str]


class StatedCheck(NamedTuple):
    """`attained` is at the first stated figure, and at a later one if that does worse.

    `meets_targets` is true if the first figure and every low one are known to.
    """

    record: StatedSize
    attained: list[AtFigure]
    meets_targets: bool
    tried: Tried | None

    @property
    def implied(self) -> Mapping[str, float]:
        """None are worth telling if the figure that they are for agrees."""
        first, *_ = self.record.figures.values()
        return {} if first.agrees else self.record.implied or {}


class Findings(Frozen):
    plan: Plan
    sizes: DesignSizes
    sizing: Sizing
    answers: list[Answer]
    notices: list[Notice]
    tested: Tested | None = None
    stated: StatedCheck | None = None

    @property
    def size(self) -> Size:
        return self.sizing.size

    @property
    def enrolled(self) -> Size:
        return self.sizes.enrolled(self.size)

    @property
    def solved(self) -> dict[str, float]:
        """The design's unknown, and its answer."""
        found = {name: float(getattr(self.plan.design, name)) for name in unknowns_in(self.plan.design)}
        return {name: int(value) if name == "cluster_size" else value for name, value in found.items()}

    @property
    def primaries(self) -> list[Answer]:
        return [answer for answer in self.answers if answer.prepared.is_primary]

    def target_of(self, answer: Answer) -> float | None:
        """Its own, unless it is a member of a family that has one target for all or any."""
        is_joint = answer.prepared.is_member and self.plan.testing and self.plan.testing.success != "each"
        return None if is_joint else answer.prepared.calculator.goal

    @property
    def joint_power(self) -> float | None:
        if self.tested and self.tested.chances.all is not None:
            return self.tested.chances.all
        powers = sorted(answer.power for answer in self.primaries if answer.power is not None)
        return math.prod(powers) if powers else None

    @property
    def counts_the_lost(self) -> bool:
        """Whether the size counts subjects who will be lost to follow-up, and so are not all evaluable."""
        return any(
            answer.prepared.calculator.values.get("annual_loss") or loses_by_visit(answer.prepared.calculator.values)
            for answer in self.answers
        )

    @property
    def set_by(self) -> list[Answer]:
        """The hypotheses that need all of the size. There are none if it is given, or `minimum_n` sets it."""
        return [self.answers[one.index] for one in self.sizing.set_by if self.sizing.solved]
