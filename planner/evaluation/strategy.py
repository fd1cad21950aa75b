"""From a plan's `testing` to its members, its procedure, and the level at which each member is planned."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from planner.evaluation.calculator import Request
from planner.evaluation.routing import named_method
from planner.frozen import Frozen
from planner.methods.protocols import Regulated, Searching
from planner.numerics.distributions import Floats
from planner.numerics.level_curves import LEAST_LEVEL
from planner.numerics.procedures import Bonferroni, Graph, Hochberg, Holm, Procedure, fixed_sequence
from planner.plan.designs.base import Design
from planner.plan.designs.experiments import Experiment
from planner.plan.hypotheses import Hypothesis
from planner.plan.problems import KeyPath, PlanError, Problem, listed, refusal, suggestion
from planner.plan.testing import MOST_MEMBERS, Testing

_COMPARISONS = ("superiority", "non_inferiority", "equivalence")
_LEAVE = "Give it `role: exploratory`, or remove `testing`."


def is_member(hypothesis: Hypothesis) -> bool:
    return hypothesis.role != "exploratory" and hypothesis.spends_alpha


class Strategy(Frozen):
    """`members` are indices of hypotheses, in the procedure's order, which the plan's order and ids do not move."""

    testing: Testing
    members: list[int]
    ids: list[str]
    procedure: Procedure

    def nominal_level(self, index: int) -> float:
        """One-sided."""
        return float(self.testing.tail * self.procedure.nominal[self.members.index(index)])

    @property
    def as_written(self) -> list[int]:
        """The members' places in the procedure, in the plan's order."""
        return sorted(range(len(self.members)), key=self.members.__getitem__)

    def rows_as_written(self, matrix: Floats) -> list[list[float]]:
        return [row.tolist() for row in matrix[np.ix_(self.as_written, self.as_written)]]


def strategy_of(testing: Testing, hypotheses: Sequence[Hypothesis], ids: Mapping[int, str]) -> Strategy:
    written = [index for index, hypothesis in enumerate(hypotheses) if is_member(hypothesis)]
    if not written:
        raise refusal("no hypothesis is a primary or secondary test, so none shares this alpha.", "testing")
    if len(written) > MOST_MEMBERS:
        message = (
            f"a family has at most {MOST_MEMBERS} members, and this has {len(written)}. "
            "Give those that support no claim `role: exploratory`."
        )
        raise refusal(message, "testing")
    members = sorted(written, key=lambda index: (_identity(hypotheses[index]), ids[index]))
    names, in_order = [ids[index] for index in members], [ids[index] for index in written]
    if problems := list(_unknown_ids(testing, in_order, set(ids.values()))):
        raise PlanError(problems)
    if testing.success != "each" and not any(hypotheses[index].role == "primary" for index in members):
        raise refusal("this is of the family's primary hypotheses, and it has none.", "testing", "success")
    procedure = _procedure(testing, names, testing.order or in_order)
    if problems := list(_unreached(testing, names, procedure)):
        raise PlanError(problems)
    return Strategy(testing, members, names, procedure)


def _identity(hypothesis: Hypothesis) -> tuple[object, ...]:
    names = hypothesis.endpoint.casefold(), (hypothesis.population or "").casefold(), hypothesis.test, hypothesis.role
    return *names, hypothesis.subgroup_share or 1, hypothesis.compare or ()


def _named(testing: Testing) -> Iterator[tuple[str, KeyPath]]:
    yield from ((name, ("weights", name)) for name in testing.weights or ())
    yield from ((name, ("order",)) for name in testing.order or ())
    for key, rows in (("transitions", testing.transitions), ("correlation", testing.correlation)):
        for name, row in rows.items() if isinstance(rows, dict) else ():
            yield name, (key, name)
            yield from ((other, (key, name, other)) for other in row)


def _unknown_ids(testing: Testing, members: list[str], every: set[str]) -> Iterator[Problem]:
    unknown = [(name, path) for name, path in _named(testing) if name not in members]
    for name, path in unknown[:MOST_MEMBERS]:
        message = f"no hypothesis has the id '{name}'. {suggestion(name, members, 'The members are')}"
        if name in every:
            message = f"{name} is outside the family: only primary and secondary tests share its alpha. Remove it here."
        yield Problem(message, ("testing", *path), absence=True)
    if testing.order and not unknown and (missing := [name for name in members if name not in testing.order]):
        message = f"this must name every member, and leaves out {listed(missing, 'and')}."
        yield Problem(message, ("testing", "order"), absence=True)


def _row(shares: Mapping[str, float], names: Sequence[str]) -> Floats:
    row = np.array([shares.get(name, 0.0) for name in names])
    return np.asarray(row / max(row.sum(), 1))


def _procedure(testing: Testing, names: list[str], order: Sequence[str]) -> Procedure:
    if testing.procedure == "hochberg":
        return Hochberg(len(names))
    if testing.procedure == "fixed_sequence":
        return fixed_sequence([names.index(name) for name in order])
    weights = _row(testing.weights, names) if testing.weights else np.full(len(names), 1 / len(names))
    if testing.procedure == "graph":
        return Graph(weights, np.array([_row((testing.transitions or {}).get(name, {}), names) for name in names]))
    return Holm(weights) if testing.procedure == "holm" else Bonferroni(weights)


def _unreached(testing: Testing, names: list[str], procedure: Procedure) -> Iterator[Problem]:
    remedy = "a weight" + ", or a transition from a member that alpha reaches" * (testing.procedure == "graph")
    for name, share in zip(names, procedure.nominal, strict=True):
        if (level := testing.tail * share) < LEAST_LEVEL:
            fault = f"{name} has a level below {LEAST_LEVEL:g}" if level else f"no alpha can reach {name}"
            message = f"{fault}. Give it {remedy}; or give it `role: exploratory`."
            yield Problem(message, ("testing", "weights"), absence=True)


def clashes(design: Design | None, hypotheses: Sequence[Hypothesis | None]) -> Iterator[Problem]:
    """What `testing` takes the place of, and what cannot be its member whatever the method."""
    if design and "multiplicity" in design.model_fields_set:
        yield Problem("`testing` already says how alpha is shared. Remove one of them.", ("design", "multiplicity"))
    if isinstance(design, Experiment):
        yield Problem("this is for trials: an experiment's hypothesis may hold several tests.", ("testing",))
        return
    for index, hypothesis in enumerate(hypotheses):
        if not (hypothesis and is_member(hypothesis)):
            continue
        for key in sorted({"alpha", "sides"} & hypothesis.model_fields_set):
            message = f"a member has its level from `testing`. Give {key} there, or this one `role: exploratory`."
            yield Problem(message, ("hypotheses", index, key))
        method = named_method(hypothesis.method)
        if hypothesis.test not in _COMPARISONS:
            yield _no_comparison(hypothesis.test, "hypotheses", index, "test")
        elif method and issubclass(method, Regulated | Searching):
            yield _no_comparison(method.name, "hypotheses", index, "method")


def _no_comparison(what: str, *path: str | int) -> Problem:
    return Problem(
        f"a member of `testing` is one comparison that can be made at any level. {what} is not. {_LEAVE}", path
    )


def as_member(hypothesis: Hypothesis, level: float) -> Hypothesis:
    """The hypothesis alone, one-sided at this level."""
    return hypothesis.changed(alpha=level, sides=1)


def member_problems(testing: Testing, request: Request) -> Iterator[Problem]:
    """What keeps a hypothesis out of the family, placed relative to it."""
    if request.uncertain:
        yield _no_comparison("A power averaged by `use: distribution`", "assume", next(iter(request.uncertain)), "use")
    if request.sampling.comparisons > 1:
        message = (
            f"a member of `testing` is one comparison, and this one makes {request.sampling.comparisons} between "
            "the arms. Write each comparison as a hypothesis, with `compare`."
        )
        yield Problem(message, ("compare",), absence=True)
    if not (interim := request.sampling.interim):
        return
    place: KeyPath = ("interim",) if "interim" in request.hypothesis.model_fields_set else ("design", "interim")
    if testing.procedure == "hochberg":
        yield Problem("hochberg does not hold its level with interim looks. Use holm or a graph.", place)
    if getattr(interim, "boundaries", None):
        message = "under `testing` a member's level can rise, so its boundaries must come from `spending`."
        yield Problem(message, (*place, "boundaries"))
    if getattr(interim, "binding", None):
        message = "under `testing` a stop for futility passes on no alpha, and cannot be binding. Remove this."
        yield Problem(message, (*place, "binding"))
