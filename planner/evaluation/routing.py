"""Which method answers a question, or why none does."""

from functools import cache, lru_cache

from planner.designs.information import Setting
from planner.designs.registry import KINDS
from planner.evaluation.baselines import baseline_problems, has_one_baseline
from planner.evaluation.calculator import Request
from planner.methods.assurance import is_averaged, is_of_effect
from planner.methods.base import Method
from planner.methods.catalogue import candidates, chosen_by, every_method, method_names
from planner.methods.looks import objection_to_looks
from planner.methods.means.uncertain import EstimatedEffect, ExpectedPower
from planner.methods.protocols import Uncertain
from planner.methods.question import Question
from planner.plan.misspelling import spelling_or_list
from planner.plan.problems import KeyPath, PlanError, Problem, listed
from planner.plan.reading.scalars import fold
from planner.plan.terms.conversion import Inputs, Translation, spellings

# Every method reads these keys of a hypothesis. It must name any other among its options.
_COMMON_KEYS = frozenset(
    ("endpoint", "outcome", "test", "id", "unit", "description", "estimand", "population", "role")
) | {"alpha", "sides", "power", "better", "method", "assume", "sensitivity", "intercurrent_events", "interim"}
# What else authors call a method, folded.
_OTHER_NAMES = {
    **dict.fromkeys(("whitney", "ranksum", "noether"), "wilcoxon"),
    **dict.fromkeys(("whitehead", "ordinallogistic"), "proportional_odds"),
    "garwood": "poisson_exact",
}
# What a key is for, where a method gives no reason of its own.
_PURPOSES = dict.fromkeys(("half_width", "width_probability"), "It is for `test: precision`.") | {
    "confidence": "It is for `test: precision`. A test takes `alpha`: a 95% interval is 5%, two-sided.",
    "at_least": "It is for `test: detection`.",
    "scores": "It is for a trend in proportions: `test: dose_response` with a binary outcome.",
}


@cache
def _by_folded_name() -> dict[str, type[Method]]:
    return {fold(method.name): method for method in reversed(every_method())}


def named_method(name: str | None) -> type[Method] | None:
    return _by_folded_name().get(fold(name)) if name else None


def in_scope_of(request: Request) -> list[type[Method]]:
    """The methods for its outcome, its test and its kind of design."""
    return _in_scope(request.hypothesis.outcome, request.hypothesis.test, request.sampling.setting.scope)


def route(request: Request) -> type[Method]:
    """With an uncertain effect, it may be the method whose power the calculator averages."""
    if not request.uncertain:
        return _routed(request)
    hypothesis, in_scope = request.hypothesis, in_scope_of(request)
    if named_method(hypothesis.method) is ExpectedPower and is_of_effect(request.outline):
        method = _routed(request._replace(hypothesis=hypothesis.changed(method=None)))
    else:
        method = _routed(request)
    if method not in ExpectedPower.bases:
        return method
    own = (ExpectedPower,) if hypothesis.method else (EstimatedEffect, ExpectedPower)
    return next((one for one in own if one in in_scope and not misfits(one, request)), method)


def _routed(request: Request) -> type[Method]:
    hypothesis, in_scope = request.hypothesis, in_scope_of(request)
    if hypothesis.method is not None:
        return _as_named(hypothesis.method, in_scope, request)
    if implied := chosen_by(request.values):
        return _as_named(implied.name, in_scope, request, ("assume", str(implied.chosen_by)))
    if not in_scope:
        raise PlanError([_uncovered(request)])
    usual = named_method(request.sampling.usual_method)
    if usual in in_scope and not misfits(usual, request):
        return usual
    nearest: list[tuple[tuple[bool, bool, int], list[Problem]]] = []
    for method in in_scope:
        if method.chosen_when and not method.chosen_by:
            if not (problems := misfits(method, request)):
                return method
            question = request.outline
            nearest.append(
                ((bool(method.objection(question)), not _carries(method, question), len(problems)), problems)
            )
    problems = min(nearest, key=lambda found: found[0])[1] if nearest else [_no_default(request)]
    if usual in in_scope:
        problems = misfits(usual, request)
    raise PlanError(_with_alternatives(problems, in_scope, request))


def _no_default(request: Request) -> Problem:
    plain = next((method for method in every_method() if method.chosen_when and _covers(method, request)), None)
    has_additions = plain and request.sampling.additions
    return _not_with_additions(plain, request) if plain and has_additions else Problem("no method is the default.")


def designs_for(method: type[Method]) -> list[str]:
    """The types of design that it works with."""
    return [
        name
        for name, kind in KINDS.items()
        if method.takes(kind.scope)
        and set(method.outcomes) - set(kind.refused_outcomes)
        and not (kind.has_two_arms_only and method.needs_several_arms)
    ]


def _carries(method: type[Method], question: Question) -> bool:
    if issubclass(method, Uncertain):
        return method.carries(question)
    return not question.uncertain or is_averaged(method, question)


def _nearest_namesake(name: str, in_scope: list[type[Method]], request: Request) -> type[Method] | None:
    """A test and an interval may share a name."""
    if (first := named_method(name)) is None or first in in_scope:
        return first
    test, outcome = request.hypothesis.test, request.hypothesis.outcome
    namesakes = (method for method in every_method() if method.name == first.name)
    return max(namesakes, key=lambda method: (method in in_scope, test in method.tests, outcome in method.outcomes))


def _as_named(name: str, in_scope: list[type[Method]], request: Request, path: KeyPath = ("method",)) -> type[Method]:
    method = _nearest_namesake(name, in_scope, request)
    if method is None:
        known = next((ours for word, ours in _OTHER_NAMES.items() if word in fold(name)), None)
        hint = f"Did you mean '{known}'?" if known else spelling_or_list(name, method_names(), "The methods are")
        problems = [Problem(f"there is no such method. {hint}", ("method",))]
    elif method is ExpectedPower and not request.uncertain:
        problems = [Problem(f"{method.name} needs an assumption with `use: distribution`.", ("method",), absence=True)]
    elif method not in in_scope and _covers(method, request):
        problems = [_not_with_additions(method, request, *path)]
    elif method not in in_scope:
        message = (
            f"{method.name} is for {listed(method.tests)} with {_an(listed(method.outcomes))} outcome, "
            f"in a {listed(designs_for(method))} design."
        )
        problems = [Problem(message, path)]
    elif not (problems := misfits(method, request)):
        return method
    raise PlanError(_with_alternatives(problems, in_scope, request))


def _an(words: str) -> str:
    return f"{'an' if words[0] in 'aeio' else 'a'} {words}"


def _covers(method: type[Method], request: Request) -> bool:
    """Whether it would do, but for what the plan adds to its type of design."""
    hypothesis = request.hypothesis
    fits = hypothesis.outcome in method.outcomes and hypothesis.test in method.tests
    return fits and request.sampling.design.type in designs_for(method)


def _not_with_additions(method: type[Method], request: Request, *path: str | int) -> Problem:
    return Problem(f"{method.name} cannot be used with {listed(request.sampling.additions, 'and')}.", path)


def _with_alternatives(problems: list[Problem], in_scope: list[type[Method]], request: Request) -> list[Problem]:
    fitting = [method.name for method in in_scope if not misfits(method, request)]
    if not fitting:
        return problems
    first, *rest = problems
    return [
        Problem(f"{first.message} `method` can be {listed(fitting)} here.", first.path, absence=first.absence),
        *rest,
    ]


@cache
def _in_scope(outcome: str, test: str, scope: Setting) -> list[type[Method]]:
    return [
        m for m in candidates(outcome, test, scope.form) if outcome in m.outcomes and test in m.tests and m.takes(scope)
    ]


def _uncovered(request: Request) -> Problem:
    outcome, test, design = request.hypothesis.outcome, request.hypothesis.test, request.sampling.design.type
    if plain := next((method for method in every_method() if _covers(method, request)), None):
        return _not_with_additions(plain, request, "test")
    tests: list[str] = []
    designs: list[str] = []
    outcomes: list[str] = []
    for method in every_method():
        tests += method.tests * (outcome in method.outcomes and design in designs_for(method))
        designs += designs_for(method) * (outcome in method.outcomes and test in method.tests)
        outcomes += method.outcomes * (test in method.tests and design in designs_for(method))
    nearest = [
        f"{key} {listed(dict.fromkeys(values))}"
        for key, values in (("test", tests), ("design type", designs), ("outcome", outcomes))
        if values
    ]
    if not nearest:
        taken = (outcome for method in every_method() if design in designs_for(method) for outcome in method.outcomes)
        nearest = [f"outcome {listed(dict.fromkeys(taken))}, with another test"]
    message = f"no method covers {test} for {_an(outcome)} outcome in a {design} design."
    return Problem(f"{message} The nearest that are covered: {'; '.join(nearest)}.", ("test",))


@cache
def _read_by(method: type[Method]) -> frozenset[str]:
    return _COMMON_KEYS.difference(method.refusals).union(method.options)


def _why_not(method: type[Method], key: str) -> str:
    return method.refusals.get(key) or _PURPOSES.get(key, "")


def misfits(method: type[Method], request: Request) -> list[Problem]:
    """Why this method cannot take the request as it stands. Nothing in a plan is ignored."""
    terms = request.translation
    question, sampling = request.outline_in(terms), request.sampling
    if objection := method.objection(question) or (sampling.interim and objection_to_looks(method, question)):
        return [objection]
    keys, problems = request.hypothesis.model_fields_set - _read_by(method), []
    if "baseline" in keys and has_one_baseline(request.hypothesis, sampling):
        keys, problems = keys - {"baseline"}, baseline_problems(request.hypothesis, request.values)
    for key in sorted(keys.difference(sampling.options)):
        message = f"{method.name} cannot use {key}. {_why_not(method, key)}"
        problems.append(Problem(message.strip(), (key,), absence=True))
    if not _carries(method, question):
        message = f"{method.name} cannot use the distribution of {listed(request.uncertain, 'and')}."
        if method.normal_statistic or method.takes_assurance:
            message += " It can use that of the effect alone, such as a difference or a ratio."
        path = ("assume", next(iter(request.uncertain)), "use") if request.uncertain else ("method",)
        needs = f"{method.name} needs an assumption with `use: distribution`."
        problems.append(Problem(message if request.uncertain else needs, path, absence=True))
    own, designs = method.inputs(question), sampling.inputs
    if designs.supplies:
        own = own.without(designs.supplies)
    if _terms_fit(own.needed + designs.needed, own.optional + designs.optional, terms):
        return problems
    return problems + _unfit_terms(method.name, own.joined(designs), terms)


@lru_cache(maxsize=256)
def _terms_fit(needed: tuple[tuple[str, ...], ...], optional: tuple[str, ...], terms: Translation) -> bool:
    """It depends on the names alone, and plans use few sets of names."""
    return not _unfit_terms("", Inputs(needed, optional), terms)


def _unfit_terms(method: str, inputs: Inputs, terms: Translation) -> list[Problem]:
    """Terms that lead to no input, or clash on the way, and inputs that no term gives."""
    read = [name for names in inputs.needed for name in names] + list(inputs.optional)
    wanted = terms.behind(read)
    unused = [name for name in terms.written if name not in wanted]
    problems = terms.faults(wanted)
    for name in unused:
        usable = dict.fromkeys(term for name in read for term in spellings(name, terms.context))
        generic = f"{method} cannot use {name} here. It takes {listed(usable, 'and')}."
        advice = inputs.advice.get(name)
        problems.append(Problem(advice or generic, ("assume", name), absence=not advice, stray=not advice))
    further = [(name,) for _, step in terms.derivations if step.gives in wanted for name in step.needs]
    for names in dict.fromkeys((*inputs.needed, *further)):
        given = [terms.terms[name] for name in names if name in terms.terms]
        if len(given) > 1:
            problems.append(Problem(f"{listed(given, 'and')} exclude each other. Keep one.", ("assume", given[1])))
        elif not given and not any(name in inputs.advice for name in unused):
            options = listed(term for name in names for term in spellings(name, terms.context))
            message = f"{options} is needed. Add it under `assume`. {inputs.hints.get(names[0], '')}"
            problems.append(Problem(message.strip(), ("assume",), absence=True))
    return problems
