"""From each hypothesis as written to its calculator."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from planner.evaluation.arms import routed, sampling_for
from planner.evaluation.calculator import Calculator, Request
from planner.evaluation.claims import claim_notices, claim_problems, sides_of, stated_alpha, unusual_values
from planner.evaluation.routing import misfits, named_method
from planner.evaluation.solving import kind_of
from planner.evaluation.strategy import Strategy, as_member, clashes, is_member, member_problems, strategy_of
from planner.evaluation.unknowns import first_guess, to_be_solved, unknown_of
from planner.evidence.arms import exposure_notices, with_matched_arms
from planner.evidence.library import Library
from planner.evidence.records import Purpose, Resolved
from planner.evidence.resolution import resolve
from planner.frozen import Frozen
from planner.methods.assurance import uncertain_effects
from planner.methods.base import Method
from planner.methods.protocols import Directed
from planner.methods.uncertainty import EXPECTED_POWER
from planner.plan.assumptions import SUBGROUP_SHARE, Assumption
from planner.plan.designs.base import Design
from planner.plan.designs.experiments import Experiment
from planner.plan.designs.trials import Trial
from planner.plan.hypotheses import Hypothesis
from planner.plan.problems import KeyPath, Notice, PlanError, Problem, listed, refusal, suggestion
from planner.plan.schedules import Curve, Schedule
from planner.plan.structures import STRUCTURES
from planner.plan.terms.outcomes import fault_in
from planner.plan.testing import Testing

_ABSOLUTE = ("design", "prior_studies", "hypotheses", "testing")
_EVENTS_ALONE = (
    "a hazard ratio alone gives events, and no number of clusters. "
    "Add control_event_probability, or the control's curve, such as control_median."
)


class PreparedHypothesis(Frozen):
    index: int
    id: str
    calculator: Calculator
    assumptions: dict[str, Resolved]
    notices: list[Notice]
    # The name that is `solve`. Until it is solved, the calculator holds a stand-in.
    unknown: str | None = None
    is_member: bool = False

    @property
    def hypothesis(self) -> Hypothesis:
        return self.calculator.request.hypothesis

    @property
    def is_primary(self) -> bool:
        return self.hypothesis.role == "primary"


def under(prefix: KeyPath, problems: Iterable[Problem]) -> list[Problem]:
    """Problems that were placed relative to `prefix`, placed in the plan."""
    return [p if p.path[:1] and p.path[0] in _ABSOLUTE else replace(p, path=prefix + p.path) for p in problems]


class Preparer:
    """A hypothesis is None where it could not be read."""

    def __init__(
        self, design: Design | None, library: Library, hypotheses: Sequence[Hypothesis | None], testing: Testing | None
    ) -> None:
        self._design, self._library, self._hypotheses = design, library, hypotheses
        self.problems: list[Problem] = []
        self._index_of: dict[str, int] = {}
        self._ids = self._identify()
        self._primaries = sum(h is not None and h.role == "primary" and h.spends_alpha for h in hypotheses)
        self._testing, self.strategy = testing, self._strategy(testing) if testing else None

    def _strategy(self, testing: Testing) -> Strategy | None:
        self.problems += (found := list(clashes(self._design, self._hypotheses)))
        readable = [hypothesis for hypothesis in self._hypotheses if hypothesis]
        if isinstance(self._design, Experiment) or len(self._index_of) < len(self._hypotheses):
            return None
        try:
            strategy = strategy_of(testing, readable, self._ids)
        except PlanError as error:
            self.problems += error.problems
            return None
        return None if found else strategy

    def _identify(self) -> dict[int, str]:
        present = {index: h for index, h in enumerate(self._hypotheses) if h}
        names = [h.id or h.endpoint for h in present.values()]
        ids: dict[int, str] = {}
        for index, h in present.items():
            ids[index] = h.id or (h.endpoint if names.count(h.endpoint) == 1 else f"{h.endpoint} ({index + 1})")
            if self._index_of.setdefault(ids[index], index) != index:
                self.problems.append(Problem("this id is repeated. Give each its own.", ("hypotheses", index, "id")))
        return ids

    def prepare_all(self) -> list[PreparedHypothesis]:
        prepared = []
        for index, hypothesis in enumerate(self._hypotheses):
            try:
                if hypothesis and (one := self._prepare(index, hypothesis)):
                    prepared.append(one)
            except PlanError as error:
                self.problems += under(("hypotheses", index), error.problems)
        return prepared

    def _written(self, index: int) -> dict[str, tuple[Assumption, int]]:
        """The hypothesis's assumptions with those it inherits, each with the hypothesis that wrote it."""
        chain = [index]
        written: dict[str, tuple[Assumption, int]] = {}
        while (hypothesis := self._hypotheses[chain[-1]]) and hypothesis.assume:
            written |= {k: (v, chain[-1]) for k, v in hypothesis.assume.written().items() if k not in written}
            if (parent := hypothesis.assume.same_as) is None:
                break
            path = ("hypotheses", chain[-1], "assume", "same_as")
            found = self._index_of.get(parent)
            if found is None:
                hint = suggestion(parent, self._ids.values(), "The ids are")
                raise refusal(f"no hypothesis has this id. {hint}", *path, absence=True)
            if found in chain:
                raise refusal("same_as leads in a circle. Write the assumptions out in one hypothesis.", *path)
            chain.append(found)
        return written

    def _prepare(self, index: int, hypothesis: Hypothesis) -> PreparedHypothesis | None:
        if testing := self._testing if is_member(hypothesis) else None:
            # Without a strategy the plan is refused, and any level serves to find its other faults.
            hypothesis = as_member(hypothesis, self.strategy.nominal_level(index) if self.strategy else testing.tail)
        named = named_method(hypothesis.method)
        one_sided = bool(named and named.one_sided)
        if problems := list(claim_problems(hypothesis, one_sided)):
            self.problems += under(("hypotheses", index), problems)
        if (design := self._design) is None:
            return None
        sides = sides_of(hypothesis, one_sided)
        notices = list(claim_notices(hypothesis, sides))
        written = self._written(index)
        within = design.structure.within_subjects if isinstance(design, Trial) else None
        claim = hypothesis.endpoint, hypothesis.outcome, hypothesis.test
        purpose = Purpose(*claim, within, design.type == "single_arm", frozenset(written))
        resolved = {}
        for name, (assumption, author) in written.items():
            try:
                resolved[name] = to_be_solved(assumption) or resolve(name, assumption, purpose, self._library, notices)
            except PlanError as error:
                self.problems += under(("hypotheses", author, "assume", name), error.problems)
        if self._library.rows:
            resolved = with_matched_arms(resolved, purpose, notices)
            notices += exposure_notices(resolved, purpose, self._library.rows)
        shares_alpha = hypothesis.role == "primary" and hypothesis.spends_alpha
        divisor = self._primaries if design.multiplicity == "bonferroni" and shares_alpha else 1
        values = {name: resolved[name].value if name in resolved else None for name in written}
        request = Request(
            hypothesis,
            sampling_for(design, hypothesis, values),
            stated_alpha(hypothesis) / divisor,
            sides,
            hypothesis.better,
            values,
            {name: prior for name, one in resolved.items() if (prior := one.prior)},
        )
        if testing and (unfit := list(member_problems(testing, request))):
            raise PlanError(unfit)
        try:
            method, request = routed(request)
        except PlanError as error:
            already = {problem.path for problem in problems}
            complete = len(resolved) == len(written)
            raise PlanError(
                p for p in error.problems if p.path not in already and (complete or p.path != ("method",))
            ) from None
        if hypothesis.sensitivity:
            self.problems += under(("hypotheses", index), _grid_problems(method, request))
        if problems or len(resolved) < len(written):
            return None
        if isinstance(request.values.get("correlation"), dict) and request.sampling.setting.within_subjects:
            raise refusal("in a paired or crossover design this is one number, such as 0.6.", "assume", "correlation")
        unknown = unknown_of(request, method)
        calculator = first_guess(method, request, unknown) if unknown else Calculator(method, request)
        if request.sampling.setting.clustered and not calculator.sizes_subjects:
            raise refusal(_EVENTS_ALONE, "assume", absence=True)
        notices += unusual_values(
            calculator.question.assuming(**{unknown: 0}) if unknown else calculator.question, design
        )
        contradiction = calculator.test.contradiction() if isinstance(calculator.test, Directed) else None
        if unknown and kind_of(calculator, unknown) == "effect":
            contradiction = None
        if contradiction and calculator.method_name == EXPECTED_POWER and uncertain_effects(calculator.question):
            # A belief may be centred on harm, and still leave a chance of benefit.
            notices.append(Notice("unusual_value", contradiction.message[0].upper() + contradiction.message[1:]))
            contradiction = None
        if mistakes := ([contradiction] if contradiction else []) + _misnamed_axes(calculator):
            raise PlanError(mistakes)
        return PreparedHypothesis(
            index,
            self._ids[index],
            calculator,
            resolved | calculator.further_assumptions(),
            notices,
            unknown,
            bool(testing),
        )


def _grid_problems(method: type[Method], request: Request) -> list[Problem]:
    """A grid may vary what is assumed, or add an assumption that the same method can use."""
    problems = []
    for name, values in (request.hypothesis.sensitivity or {}).items():
        if fault := next(filter(None, (fault_in(name, value, request.hypothesis.outcome) for value in values)), None):
            problems.append(Problem(fault, ("sensitivity", name)))
        elif name == SUBGROUP_SHARE:
            if request.hypothesis.subgroup_share is None:
                message = "the hypothesis has no subgroup_share. Give the one that is planned beside `assume`."
                problems.append(Problem(message, ("sensitivity", name), absence=True))
        elif name in STRUCTURES and isinstance(request.values.get(name), dict):
            problems.append(Problem(f"name one number inside it, such as {name}.value.", ("sensitivity", name)))
        elif name.partition(".")[0] not in request.values and (
            "." in name or misfits(method, request._replace(values={**request.values, name: values[0]}))
        ):
            message = f"{method.name} does not use {name} here. The grid can vary {listed(request.values, 'and')}."
            problems.append(Problem(message, ("sensitivity", name), absence=True))
        elif unfit := _unfit_by_time(name, values, method, request):
            problems.append(Problem(unfit, ("sensitivity", name), absence=True))
    return problems


def _unfit_by_time(name: str, tried: Sequence[object], method: type[Method], request: Request) -> str | None:
    if isinstance(request.values.get(name), Curve) and any(type(value) is float for value in tried):
        return f"{name} has several times, so a share alone is not enough. List whole curves, such as [{{12: 60%}}]."
    schedule = next((value for value in tried if isinstance(value, Schedule)), None)
    other = request._replace(values={**request.values, name: schedule})
    if schedule and (objection := method.objection(other.outline)):
        return objection.message
    return None


def _misnamed_axes(calculator: Calculator) -> list[Problem]:
    """Only the test knows the names inside an assumption."""
    problems: list[Problem] = []
    for name, values in (calculator.request.hypothesis.sensitivity or {}).items():
        try:
            if "." in name:
                calculator.varied({name: values[0]})
        except PlanError as error:
            problems += (problem for problem in error.problems if problem.path[0] == "sensitivity")
    return problems
