"""What only some tests have. A test inherits those that it needs, beside `Method`."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, Self

from planner.designs.information import Information
from planner.methods.axes import Axis
from planner.methods.base import Method
from planner.methods.question import Growth, Question
from planner.numerics.search import Search
from planner.plan.problems import Notice, Problem
from planner.plan.terms.term import Values
from planner.records import Record


class Batched(ABC):
    @classmethod
    @abstractmethod
    def powers(cls, tests: Sequence[Self], information: Sequence[Information]) -> Sequence[float]:
        """Of tests with the same level and sides, each with its own information, where arrays are faster."""

    def power(self, information: Information) -> float:
        return self.powers([self], [information])[0]


class Directed(ABC):
    @abstractmethod
    def contradiction(self) -> Problem | None:
        """An effect on the wrong side of `better`. A sensitivity cell is free to have one."""


class Guessing(ABC):
    @abstractmethod
    def guess(self, growth: Growth) -> int:
        """A step near the answer. A poor guess costs only time."""


class Searching(ABC):
    @abstractmethod
    def search(self, growth: Growth) -> Search:
        """In place of the usual search."""


class Limited(ABC):
    @abstractmethod
    def beyond_reach(self, growth: Growth) -> Problem | None:
        """Why the search is not attempted, though some size might do."""


class SawToothed(ABC):
    """An exact test, whose power can fall as the size grows."""

    @abstractmethod
    def deepest_dip(self, information: Information) -> float:
        """The most by which the power can lie below its smooth envelope."""

    @abstractmethod
    def steps_per_crossing(self, growth: Growth) -> int:
        """A number of steps within which the power crosses the goal at most once."""


class Uncertain(ABC):
    """A method for assumptions that use their distribution."""

    @classmethod
    @abstractmethod
    def carries(cls, question: Question) -> bool:
        """Whether it takes just these assumptions as uncertain."""


class Dates(NamedTuple):
    """How long entry takes, and the follow-up after the last entry."""

    accrual: float
    follow_up: float

    @property
    def duration(self) -> float:
        return self.accrual + self.follow_up


class CountsEvents(ABC):
    """A test whose power depends on its events. With the probability of an event in each arm, it gives subjects too."""

    gives_subjects: bool
    uses_calendar: bool
    # Whether its power needs the subjects and their dates, beside the events.
    follows_calendar = False

    @abstractmethod
    def probabilities(self, information: Information) -> tuple[float, float] | None: ...

    @abstractmethod
    def held(self, information: Information) -> Information:
        """With the events, or else the date, fixed as they are under these assumptions."""

    @abstractmethod
    def most_events(self, information: Information) -> float | None:
        """Those expected if the follow-up never ended, where there is a calendar."""

    @abstractmethod
    def dates(self, information: Information) -> Dates | None: ...

    @abstractmethod
    def enrolled_by(self, information: Information, time: float) -> float: ...

    @abstractmethod
    def expected_events(self, information: Information) -> float | None: ...

    @abstractmethod
    def times_of(self, information: Information, events: Sequence[float]) -> list[float | None] | None:
        """When these numbers of events are expected, if there is a calendar."""


class ChangingEffect(ABC):
    """A test whose statistic need not grow with the root of the information, so that each look has its own mean."""

    @property
    @abstractmethod
    def effect_changes(self) -> bool: ...

    @abstractmethod
    def too_few_subjects(self) -> float:
        """A number that is safely below any that reach the goal."""

    @abstractmethod
    def means(self, information: Information, fractions: Sequence[float]) -> list[float]:
        """Of the statistic, positive for benefit, at these fractions of the information."""


class TestRow(Record):
    """One of the tests of a hypothesis that holds several."""

    label: Annotated[str, "The term, contrast or coefficient."]
    description: Annotated[str, "The same in words."]
    alpha: Annotated[float, "Its level, after any adjustment."]
    power: Annotated[float, "Its power."]
    df: Annotated[float, "Denominator degrees of freedom."]
    numerator_df: Annotated[int, "Numerator degrees of freedom."]
    effect: Annotated[float | None, "The assumed value of a contrast or coefficient."]
    noncentrality: Annotated[float, "Of the F statistic, or for one contrast of the t statistic."]
    counts: Annotated[bool, "Whether it counts towards the hypothesis's power."] = True


class InParts(ABC):
    """A test whose assumptions have parts that only it can name."""

    @abstractmethod
    def changed(self, values: Values, changes: Mapping[str, float]) -> Values:
        """The values with some numbers replaced, by dotted names."""

    @abstractmethod
    def in_one_spelling(self) -> Values: ...


class Modelled(InParts):
    """A model with a table of tests."""

    @abstractmethod
    def rows(self, information: Information) -> Sequence[TestRow]: ...

    @abstractmethod
    def for_simulation(self, information: Information) -> Mapping[str, Any]:
        """The model as plain data."""


class OwnAxes(ABC):
    @abstractmethod
    def axes(self, usual: list[Axis]) -> list[Axis]:
        """What a sensitivity analysis varies, where that is not simply each assumption."""


class Minimum(NamedTuple):
    """`source` asks for `least` evaluable subjects `where`, and the study has `found`."""

    source: str | None
    least: int
    found: int
    where: str = ""


class Substitute(NamedTuple):
    """The method that a regulator asks for instead. `notice` is given the subjects that it needs, if any will do."""

    method: type[Method]
    values: Values
    notice: Callable[[int | None], Notice]


class Regulated(ABC):
    """A regulator's own rule."""

    @abstractmethod
    def minimums(self, information: Information) -> list[Minimum]: ...

    def substitute(self) -> Substitute | None:
        return None
