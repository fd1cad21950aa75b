"""One hypothesis's stages, joined: its terms, the design's sampling, the test, and any looks."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar, cast

from planner.designs.information import Information, Sampling
from planner.designs.sizes import Size, Sizes, of_groups
from planner.evaluation.baselines import has_one_baseline
from planner.evidence.records import Prior, Resolved
from planner.methods.assurance import Assurance, is_averaged
from planner.methods.base import Method, Test
from planner.methods.details import ComparisonLevel
from planner.methods.effect import EffectTest
from planner.methods.looks import Looks
from planner.methods.precision.interval import Interval
from planner.methods.protocols import Batched, CountsEvents, InParts, Limited, Modelled, TestRow
from planner.methods.question import Assessment, Growth, Question
from planner.methods.uncertainty import EXPECTED_POWER
from planner.methods.wrapper import Wrapper, innermost
from planner.plan.designs.trials import Trial
from planner.plan.hypotheses import Direction, Hypothesis
from planner.plan.numbers import power_percent
from planner.plan.problems import Notice, Problem
from planner.plan.schedules import Schedule
from planner.plan.terms.conversion import Translation, translation
from planner.plan.terms.term import Context, Values
from planner.records import Detail

_Protocol = TypeVar("_Protocol")
_EVENT_PROBABILITIES = ("control_event_probability", "treatment_event_probability")


class Request(NamedTuple):
    """A hypothesis in its author's terms. `alpha` is after any multiplicity adjustment."""

    hypothesis: Hypothesis
    sampling: Sampling
    alpha: float
    sides: int
    better: Direction | None
    values: Values
    uncertain: Mapping[str, Prior]

    @property
    def translation(self) -> Translation:
        hypothesis, setting = self.hypothesis, self.sampling.setting
        has_margin = bool(hypothesis.margin or hypothesis.limits or hypothesis.is_precision)
        context = Context(
            hypothesis.outcome,
            setting.within_subjects,
            has_margin,
            setting.form == "experiment",
            setting.per_year,
            of_changes=hypothesis.baseline == "change" and has_one_baseline(hypothesis, self.sampling),
            has_random_term=bool(setting.experiment and setting.experiment.formula.random),
        )
        return translation(tuple(self.values), context)

    def question(self, terms: Translation, values: Values) -> Question:
        hypothesis, sampling, alpha, sides, better, _, uncertain = self
        level = alpha / sampling.divisor
        return Question(hypothesis, sampling.setting, level, sides, better, values, uncertain, terms.terms)

    @property
    def outline(self) -> Question:
        """The question with its canonical names, for routing. Of the values it has only the schedules."""
        return self.outline_in(self.translation)

    def outline_in(self, terms: Translation) -> Question:
        values: dict[str, Schedule | None] = dict.fromkeys(terms.names)
        for name, value in self.values.items():
            if type(value) is Schedule:
                values[name] = value
        return self.question(terms, values)


class Calculator:
    """The power of one hypothesis at any size. Building it raises a PlanError if the assumptions are impossible."""

    def __init__(self, method: type[Method], request: Request, like: "Calculator | None" = None) -> None:
        """`like` lends what was fixed before the study, such as its stopping boundaries."""
        self.method, self.request, self.sampling = method, request, request.sampling
        same_terms = like is not None and len(like.request.values) == len(request.values)
        self.translation: Translation = like.translation if like and same_terms else request.translation
        self.values = self.sampling.completed(self.translation.convert(request.values))
        self.question = request.question(self.translation, self.values)
        self.test: Test = like.test.asked(self.question) if like else method(self.question)
        if like is None and self.sampling.interim:
            assert isinstance(self.test, EffectTest)
            self.test = Looks(self.test, self.sampling.interim)
        if like is None and request.uncertain and is_averaged(method, self.question):
            assert isinstance(self.test, EffectTest)
            self.test = Assurance(self.test, self.translation)
        self.goal, self.better, self._innermost = self.test.goal, self.test.better, innermost(self.test)
        self.counter: CountsEvents | None = self.offering(CountsEvents) if like is None or like.counter else None
        self._powers: dict[Size, float] = {}

    @property
    def method_name(self) -> str:
        """As the results give it. `method` is the one whose power is averaged."""
        return EXPECTED_POWER if isinstance(self.test, Assurance) else self.method.name

    def offering(self, protocol: type[_Protocol]) -> _Protocol | None:
        """The test that reads the assumptions, if it has this protocol."""
        # As `isinstance`, which is slow for abstract classes.
        return cast(_Protocol, self._innermost) if protocol in type(self._innermost).__mro__ else None

    def layer(self, kind: type[_Protocol]) -> _Protocol | None:
        """The outermost of the test and those that it holds which is of this kind."""
        if (test := self.test) is self._innermost:
            return self.offering(kind)
        while isinstance(test, Wrapper) and not isinstance(test, kind):
            test = test.inner
        return test if isinstance(test, kind) else None

    @property
    def follows_calendar(self) -> bool:
        """Whether its power needs the subjects and their dates, beside the events."""
        return self.counter is not None and self.counter.follows_calendar

    @property
    def sizes_subjects(self) -> bool:
        """Whether its power follows from a number of subjects."""
        return (counter := self.counter) is None or counter.gives_subjects

    @property
    def pools_arms(self) -> bool:
        """Whether arms outside the pair compared add to the estimate of the variance."""
        test = self._innermost
        return self.sampling.comparisons > 1 and isinstance(test, Method) and test.pools_arms

    def varied(self, changes: Mapping[str, float]) -> "Calculator":
        """With other values of the author's terms, converted afresh."""
        hypothesis, sampling, alpha, sides, better, values, uncertain = self.request
        model = self.offering(InParts)
        values = model.changed(values, changes) if model else sampling.changed(values, changes)
        # A one-sided test keeps its side, whichever way the effect then points. A schedule may point both ways.
        better = self.better if sides == 1 or type(values.get("hazard_ratio")) is Schedule else better
        return Calculator(self.method, Request(hypothesis, sampling, alpha, sides, better, values, uncertain), self)

    def information(self, size: Size) -> Information:
        sampling = self.sampling
        if sampling.comparisons == 1 and sampling.setting.calendar is None:
            return sampling.information(size, self.values)
        return self._information(self.weakest(size), size)

    def _information(self, sampling: Sampling, size: Size) -> Information:
        information, calendar = sampling.information(size, self.values), sampling.setting.calendar
        if calendar is None or not size.groups:
            return information
        return information._replace(enrolled=calendar.enrolled(size), by_date=size.by_date)

    def weakest(self, size: Size) -> Sampling:
        """The comparison between arms that has the least power."""
        first, *others = pairs = self.sampling.pairs(size)
        if not others:
            return first
        if self.counter is None:
            return min(pairs, key=lambda pair: self.test.power(pair.information(size, self.values)))
        # Events that are given are the weakest's own, so it is found from the events that the subjects would give.
        test, design = self._innermost, self.sampling.design
        assert isinstance(test, EffectTest) and isinstance(design, Trial)
        subjects = size._replace(events=None) if size.groups else of_groups(tuple(100 * n for n in design.block))

        def strength(pair: Sampling) -> float:
            own = self._information(pair, subjects)
            return abs(test.noncentrality(own if self.sizes_subjects else own._replace(events=sum(own.subjects))))

        return min(pairs, key=strength)

    def growth(self, sizes: Sizes) -> Growth:
        return Growth(sizes.lowest, sizes.highest, lambda step: self.information(sizes.at(step)))

    def power(self, size: Size) -> float:
        if size not in self._powers:
            self._powers[size] = (
                0.0 if self.sampling.unusable(size, self.values) else self.test.power(self.information(size))
            )
        return self._powers[size]

    @staticmethod
    def powers(variants: Sequence["Calculator"], sizes: Sequence[Size]) -> Sequence[float]:
        """Of variants of one hypothesis, or of those that share a `Batched` test and its level, each at its size."""
        if not variants or not isinstance(first := variants[0].test, Batched):
            return list(map(Calculator.power, variants, sizes))
        tests, information = [], []
        for variant, size in zip(variants, sizes, strict=True):
            if variant.sampling.unusable(size, variant.values):
                return list(map(Calculator.power, variants, sizes))
            tests.append(variant.test)
            information.append(variant.information(size))
        powers = first.powers(tests, information)  # type: ignore[arg-type]
        for variant, size, power in zip(variants, sizes, powers, strict=True):
            variant._powers[size] = power
        return powers

    def half_width(self, size: Size) -> float | None:
        """Of an interval, at a size that gives one."""
        if not isinstance(self.test, Interval) or self.unusable(size):
            return None
        return self.test.half_width(self.information(size))

    @property
    def measure(self) -> str:
        return "half-width" if isinstance(self.test, Interval) else "power"

    def attained(self, score: float) -> str:
        """A power, or the half-width that a score stands for, as a message gives it."""
        test = self.test
        return test.shown(test.half_width_of(score)) if isinstance(test, Interval) else power_percent(score, self.goal)

    def attained_at(self, size: Size) -> str:
        if not isinstance(self.test, Interval):
            return self.attained(self.power(size))
        return self.test.shown(self.test.half_width(self.information(size)))

    def unusable(self, size: Size) -> Problem | None:
        return self.sampling.unusable(size, self.values) or self.test.unusable(self.information(size))

    def obstacle(self, sizes: Sizes) -> Problem | None:
        """Why no search of these sizes can reach the goal."""
        if problem := self.test.obstacle():
            return problem
        return limited.beyond_reach(self.growth(sizes)) if (limited := self.layer(Limited)) else None

    def expected_events(self, size: Size) -> float | None:
        return counter.expected_events(self.information(size)) if (counter := self.counter) else None

    def completed(self, size: Size) -> Size:
        """The size with the events expected, if it fixes none."""
        if size.events is not None or not self.counter:
            return size
        events = self.expected_events(size)
        return size._replace(events=math.ceil(events - 1e-9) if events and size.by_date else events)

    def rows(self, size: Size) -> Sequence[TestRow]:
        return model.rows(self.information(size)) if (model := self.offering(Modelled)) else ()

    def details(self, size: Size, power: float) -> list[Detail]:
        details = self.test.details(Assessment(self.information(size), power))
        details += self.weakest(size).details(size, self.values) + self.sampling.family_details()
        if self.sampling.comparisons > 1 and not any(isinstance(part, ComparisonLevel) for part in details):
            details.append(ComparisonLevel(self.question.alpha))
        return details

    def notices(self, size: Size, power: float) -> list[Notice]:
        return self.sampling.notices(size, self.values) + self.test.notices(Assessment(self.information(size), power))

    def further_assumptions(self) -> dict[str, Resolved]:
        """Those that the plan leaves out: defaults, and what follows from the others."""
        written = self.request.values
        defaults = {**self.method.inputs(self.question).defaults, **self.sampling.inputs.defaults}
        found = {name: Resolved(value, "default") for name, value in defaults.items() if name not in self.values}
        for step in self.translation.steps(written):
            # A curve that levels off above a half has no median.
            if step.conversion.reported and step.result != math.inf and step.conversion.gives not in written:
                found[step.conversion.gives] = Resolved(step.result, "derived")
        return found

    def assumptions_at(self, size: Size) -> dict[str, Resolved]:
        """Those that follow from the size too: where the accrual does, so do the event probabilities."""
        if not (self.counter and (probabilities := self.counter.probabilities(self.information(size)))):
            return {}
        if not size.groups and (calendar := self.sampling.setting.calendar) and calendar.has_rate:
            return {}
        arms = list(zip(_EVENT_PROBABILITIES, probabilities, strict=True))[self.sampling.setting.form == "single_arm" :]
        return {name: Resolved(value, "derived") for name, value in arms if name not in self.request.values}
