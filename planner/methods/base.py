"""What a method is asked, and what it must supply.

A method gives its power at a size and declares what it applies to. The search, dropout, sensitivity and
curves are written once, in `planner.evaluation`. Problems are placed relative to the hypothesis, unless
their path starts with `design`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal, NamedTuple, Self

from planner.evidence.records import Pooled
from planner.methods.dials import Dial, plain_dials
from planner.methods.sizes import Ladder, Size
from planner.numerics.search import Search, bracketing
from planner.plan.designs.base import Design
from planner.plan.hypotheses import Direction, Hypothesis
from planner.plan.problems import Notice, Problem

Dimension = Literal["subjects", "events"]


class Question(NamedTuple):
    """`alpha` is after any multiplicity adjustment. `uncertain` has the assumptions that use their distribution."""

    design: Design
    hypothesis: Hypothesis
    alpha: float
    sides: int
    better: Direction | None
    values: Mapping[str, Any]
    uncertain: Mapping[str, Pooled]

    @property
    def tail(self) -> float:
        return self.alpha / self.sides

    @property
    def counts_far_tail(self) -> bool:
        """Of a t test."""
        return self.sides == 2 and self.hypothesis.both_tails is not False


class Inputs(NamedTuple):
    """Of each tuple in `needed`, exactly one name must be assumed. `advice` explains names that are refused,
    and `hints` names that are missing.
    """

    needed: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...] = ()
    advice: Mapping[str, str] = {}
    hints: Mapping[str, str] = {}


class Test(NamedTuple):
    """One row of a hypothesis that holds several tests."""

    label: str
    description: str
    alpha: float
    power: float
    df: float
    numerator_df: int
    effect: float | None
    noncentrality: float
    counts: bool = True


class Method(ABC):
    name: ClassVar[str]
    title: ClassVar[str]
    outcomes: ClassVar[tuple[str, ...]]
    tests: ClassVar[tuple[str, ...]]
    designs: ClassVar[tuple[str, ...]]
    # When routing picks it, in words. Without this, it is used only when a plan names it.
    chosen_when: ClassVar[str | None] = None
    # The optional keys of a hypothesis that it reads.
    options: ClassVar[tuple[str, ...]] = ()
    one_sided: ClassVar[bool] = False
    sawtooth: ClassVar[bool] = False
    # Its statistic is nearly normal and its power takes fractional sizes, so interim analyses can be added.
    normal_statistic: ClassVar[bool] = False

    dimensions: tuple[Dimension, ...] = ("subjects",)

    def __init__(self, question: Question) -> None:
        self.question = question
        # The power that the size must reach.
        self.goal = question.hypothesis.power
        self.better = question.better
        # The powers that a search has already met.
        self.searched: dict[Size, float] = {}

    @classmethod
    @abstractmethod
    def inputs(cls, question: Question) -> Inputs: ...

    @classmethod
    def objection(cls, question: Question) -> Problem | None:
        """Why the method does not apply, though the outcome, test and design type are its own."""
        return None

    @classmethod
    def carries(cls, question: Question) -> bool:
        """Whether it takes just these assumptions as uncertain."""
        return not question.uncertain

    @abstractmethod
    def power(self, size: Size) -> float: ...

    @classmethod
    def powers(cls, methods: Sequence[Self], sizes: Sequence[Size]) -> Sequence[float]:
        """The powers of variants of one hypothesis, each at its size. Overridden where arrays are faster."""
        return [method.power(size) for method, size in zip(methods, sizes, strict=True)]

    def varied(self, changes: Mapping[str, float]) -> Self:
        """The same test under other assumptions. Raises a PlanError if they are impossible."""
        return type(self)(self.question_with(changes))

    def question_with(self, changes: Mapping[str, float]) -> Question:
        design, hypothesis, alpha, sides, better, values, uncertain = self.question
        # A one-sided test keeps its side, whichever way the effect then points.
        better = self.better if sides == 1 else better
        return Question(design, hypothesis, alpha, sides, better, {**values, **changes}, uncertain)

    def canonical_values(self) -> Mapping[str, Any]:
        """The assumptions in one spelling, where a plan has the choice of several."""
        return self.question.values

    def dials(self) -> list[Dial]:
        return plain_dials(self.question.values)

    def mistakes(self) -> list[Problem]:
        """Assumptions that contradict the rest of the hypothesis. A sensitivity cell is free to."""
        return []

    def obstacle(self) -> Problem | None:
        """Why no size can reach the goal."""
        return None

    def beyond_reach(self, ladder: Ladder) -> Problem | None:
        """Why the search is not attempted, though some size would do."""
        return None

    def completed(self, size: Size) -> Size:
        """The size with what follows from it, such as the expected events."""
        return size

    def design_keys(self) -> tuple[str, ...]:
        """The optional keys of the design that it reads."""
        return ()

    def tooth(self, size: Size) -> float:
        """For saw-toothed power: the most by which it can lie below its smooth envelope."""
        return 0.0

    def stride(self, ladder: Ladder) -> int:
        """For saw-toothed power: a number of steps within which it crosses the goal at most once."""
        return 1

    def unusable(self, size: Size) -> Problem | None:
        """Why there is no test at this size. `power` is then 0."""
        return None

    def guess(self, ladder: Ladder) -> int:
        """A step near the answer. A poor guess costs only time."""
        return ladder.lowest

    def search(self, ladder: Ladder) -> Search:
        return bracketing(ladder.lowest, ladder.highest, self.guess(ladder))

    def details(self, size: Size) -> dict[str, Any]:
        """The intermediate numbers, for the results and the report."""
        return {}

    def analysis_rules(self, size: Size) -> Mapping[str, Any]:
        """What the protocol fixes for the analysis, as plain data for a simulator."""
        return self.details(size)

    def test_table(self, size: Size) -> Sequence[Test]:
        return ()

    def defaults(self) -> dict[str, float]:
        """Assumptions that the plan leaves out, with the value taken."""
        return {}

    def derived(self) -> dict[str, float]:
        """Assumptions that follow from the others."""
        return {}

    def notices(self, size: Size) -> list[Notice]:
        return []
