"""The random terms of a model, and the covariance that a plan assumes for each."""

from typing import Any, NamedTuple

import numpy as np

from planner.methods.mixed.frame import Codes, Frame
from planner.methods.mixed.model_matrix import ModelMatrix
from planner.numerics.distributions import Floats
from planner.plan.formula import Formula, Term
from planner.plan.problems import PlanError, Problem, gathered, listed, refusal, suggestion


class Grouping(NamedTuple):
    """All random effects that share a grouping. `pairs` are the entries of their covariance that are estimated."""

    variables: Term
    groups: Codes
    effects: list[str]
    design: Floats
    pairs: list[tuple[int, int]]

    @property
    def name(self) -> str:
        return ":".join(self.variables)

    @property
    def is_diagonal(self) -> bool:
        return len(self.pairs) == len(self.effects)

    @property
    def parameter_names(self) -> list[str]:
        if len(self.effects) == 1:
            return [f"the variance of {self.name}"]
        return [
            f"the variance of {self.effects[a]} by {self.name}"
            if a == b
            else f"the covariance of {self.effects[a]} and {self.effects[b]} by {self.name}"
            for a, b in self.pairs
        ]

    def derivatives(self) -> list[Floats]:
        """Of the covariance matrix, by each parameter."""
        result: list[Floats] = [np.zeros((len(self.effects),) * 2) for _ in self.pairs]
        for matrix, (a, b) in zip(result, self.pairs, strict=True):
            matrix[a, b] = matrix[b, a] = 1
        return result


def groupings_of(formula: Formula, frame: Frame) -> list[Grouping]:
    found: dict[frozenset[str], Grouping] = {}
    for term in formula.random:
        effects = ModelMatrix(frame, term.effects)
        key = frozenset(term.grouping)
        so_far = found.get(key) or Grouping(
            term.grouping, frame.groups(term.grouping), [], np.zeros((frame.rows, 0)), []
        )
        columns = range(len(so_far.effects), len(so_far.effects) + effects.width)
        found[key] = so_far._replace(
            effects=so_far.effects + effects.names,
            design=np.hstack([so_far.design, effects.matrix]),
            pairs=so_far.pairs + [(a, b) for a in columns for b in columns if a == b or (a < b and term.correlated)],
        )
    return list(found.values())


def key_of(name: str) -> frozenset[str]:
    return frozenset(part.strip() for part in name.split(":"))


def _covariance(grouping: Grouping, key: str, written: Any) -> Floats:
    size, path = len(grouping.effects), ("assume", "variance_components", key)
    try:
        matrix = np.array(written, dtype=float)
    except (ValueError, TypeError):
        matrix = np.zeros(0)
    if matrix.ndim < 2 and matrix.size == size and grouping.is_diagonal:
        matrix = np.diag(matrix.reshape(size))
    if matrix.shape != (size, size):
        shape = f"a list of {size} variances" if grouping.is_diagonal else f"a {size} × {size} covariance matrix"
        needed = f"{shape}, for {listed(grouping.effects, 'and')}" if size > 1 else "one variance"
        raise refusal(f"this must be {needed}.", *path)
    if np.diag(matrix).min() < 0:
        raise refusal("a variance cannot be negative.", *path)
    if not np.allclose(matrix, matrix.T, rtol=1e-9, atol=0) or np.linalg.eigvalsh(matrix)[0] < -1e-10 * matrix.max():
        raise refusal(
            "this is an impossible covariance matrix: it must be symmetric, with no negative eigenvalue.", *path
        )
    if matrix[sum(grouping.derivatives()) == 0].any():
        raise refusal("the model takes these effects to be independent, so their covariance must be 0.", *path)
    return matrix


def covariances(groupings: list[Grouping], written: Any) -> list[Floats]:
    path = ("assume", "variance_components")
    names = [grouping.name for grouping in groupings]
    if not isinstance(written, dict):
        raise refusal(f"this must map each grouping to its variance: {listed(names, 'and')}.", *path)
    keys: dict[frozenset[str], str] = {}
    problems = []
    for key in written:
        if key_of(key) not in map(key_of, names):
            problems.append(
                Problem(f"the model has no such random term. {suggestion(key, names, 'It has')}", (*path, key))
            )
        elif keys.setdefault(key_of(key), key) != key:
            problems.append(Problem("this grouping is repeated. Keep one.", (*path, key)))
    if missing := [name for name in names if key_of(name) not in keys]:
        problems.append(Problem(f"the variance of {listed(missing, 'and')} is needed. Add it.", path, absence=True))
    if problems:
        raise PlanError(problems)
    return gathered(lambda g: _covariance(g, keys[key_of(g.name)], written[keys[key_of(g.name)]]), groupings)
