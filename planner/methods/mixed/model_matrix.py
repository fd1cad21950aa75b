"""A formula's terms as a matrix in R's treatment coding, and linear functions of its coefficients."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np

from planner.methods.mixed.frame import Frame
from planner.numerics.distributions import Floats
from planner.plan.designs.experiments import MOST_COEFFICIENTS
from planner.plan.formula import Term, Terms
from planner.plan.problems import refusal

INTERCEPT = "(Intercept)"
_T = TypeVar("_T")
MOST_ENTRIES = 20_000_000


class CodedTerm(NamedTuple):
    """`first_level` is 1 for a factor that drops its reference level, and 0 for one with all its indicators."""

    variables: Term
    first_level: dict[str, int]
    covariates: frozenset[str]
    columns: slice

    @property
    def label(self) -> str:
        return ":".join(self.variables) or INTERCEPT

    def contains(self, other: "CodedTerm") -> bool:
        return self.covariates == other.covariates and set(self.first_level) > set(other.first_level)


def combined_labels(parts: Sequence[Sequence[_T]]) -> list[tuple[_T, ...]]:
    """Every combination, the first part fastest."""
    return [cell[::-1] for cell in product(*reversed(parts))]


class ModelMatrix:
    def __init__(self, frame: Frame, formula: Terms) -> None:
        self.frame = frame
        self.terms: list[CodedTerm] = []
        self.width = 0
        spans_constant = formula.intercept
        for variables in ((),) * formula.intercept + formula.terms:
            first_level = {}
            for name in (name for name in variables if not frame[name].is_covariate):
                if len(frame[name].levels) < 2:
                    raise refusal(
                        f"the factor '{name}' has only one level. Remove it from the model.", "design", "model"
                    )
                margin = set(variables) - {name}
                has_margin = not margin or any(margin <= set(earlier.variables) for earlier in self.terms)
                # As in R: with no intercept, the first factor met takes its place.
                first_level[name] = int(has_margin and spans_constant)
                spans_constant = True
            width = math.prod(len(frame[name].levels) - first for name, first in first_level.items())
            covariates = frozenset(variables) - set(first_level)
            self.terms.append(CodedTerm(variables, first_level, covariates, slice(self.width, self.width + width)))
            self.width += width
        if self.width > MOST_COEFFICIENTS or self.width * frame.rows > MOST_ENTRIES:
            raise refusal(
                f"the model has {self.width:,} coefficients on {frame.rows:,} rows; the limit is {MOST_COEFFICIENTS:,} "
                f"coefficients, and {MOST_ENTRIES:,} times rows. If a column is a number, list it under covariates.",
                "design",
                "model",
            )
        self.factors = list(dict.fromkeys(name for term in self.terms for name in term.first_level))

    def cells(self, term: CodedTerm, *, every_level: bool) -> list[tuple[str, ...]]:
        """The parts of the name of each of the term's columns, or of each of its cells."""
        parts = [
            [name]
            if name in term.covariates
            else self.frame[name].labels[0 if every_level else term.first_level[name] :]
            for name in term.variables
        ]
        return combined_labels(parts) if parts else [(INTERCEPT,)]

    @cached_property
    def names(self) -> list[str]:
        return [":".join(cell) for term in self.terms for cell in self.cells(term, every_level=False)]

    @cached_property
    def spaced(self) -> dict[str, str]:
        return {name + level: f"{name} {level}" for name in self.factors for level in self.frame[name].levels}

    @cached_property
    def matrix(self) -> Floats:
        rows = self.frame.rows
        matrix = np.zeros((rows, self.width))
        for term in self.terms:
            value, column, stride = np.ones(rows), np.zeros(rows, dtype=int), 1
            for name in term.variables:
                if name in term.covariates:
                    value = value * self.frame[name].values
                    continue
                level = self.frame[name].codes - term.first_level[name]
                value, column = value * (level >= 0), column + stride * np.maximum(level, 0)
                stride *= len(self.frame[name].levels) - term.first_level[name]
            matrix[np.arange(rows), term.columns.start + column] = value
        return matrix

    def functionals(
        self, weights: Mapping[str, Floats], slopes: frozenset[str] = frozenset(), *, centred: bool = True
    ) -> Floats:
        """Weighted means of the response, as rows that multiply the coefficients.

        Each factor in `weights` has a matrix whose rows weight its levels; the result has a row for each combination,
        first factor fastest. Other factors are averaged equally. The response is differentiated by the covariates in
        `slopes`, and the others are held at their mean, or at 0 if not `centred`.
        """
        picks = np.array(combined_labels([range(len(matrix)) for matrix in weights.values()]), dtype=int)
        rows = {name: matrix[picks[:, index]] for index, (name, matrix) in enumerate(weights.items())}
        totals = {name: matrix.sum(axis=1, keepdims=True) for name, matrix in rows.items()}
        result = np.zeros((len(picks), self.width))
        for term in self.terms:
            if not slopes <= term.covariates:
                continue
            held = math.prod(self.frame[name].values.mean() * centred for name in sorted(term.covariates - slopes))
            block = np.array([[float(held)]])
            for name, first in term.first_level.items():
                count = len(self.frame[name].levels)
                weight = rows[name][:, first:] if name in rows else np.full((1, count - first), 1 / count)
                product = weight[:, :, None] * block[:, None, :]
                block = product.reshape(len(product), -1)
            for name in rows.keys() - term.first_level.keys():
                block = block * totals[name]
            result[:, term.columns] = block
        return result

    def marginal_means(self, factors: Sequence[str], slopes: frozenset[str] = frozenset()) -> Floats:
        return self.functionals({name: np.eye(len(self.frame[name].levels)) for name in factors}, slopes)

    @cached_property
    def gram(self) -> Floats:
        return self.matrix.T @ self.matrix

    def check_rank(self) -> None:
        """Refuses a model whose coefficients cannot all be estimated, and names an empty cell if that is why."""
        norms = np.sqrt(np.maximum(self.gram.diagonal(), 1e-300))
        scaled = self.gram / norms / norms[:, None]
        if np.linalg.eigvalsh(scaled)[0] > 1e-11:
            return
        term = next(
            t
            for t in self.terms
            if np.linalg.eigvalsh(scaled[: t.columns.stop, : t.columns.stop])[0] <= 1e-11 or t is self.terms[-1]
        )
        columns = [self.frame[name] for name in term.first_level]
        seen = set(zip(*(np.array(column.labels)[column.codes].tolist() for column in columns), strict=True))
        empty = next((cell for cell in combined_labels([c.labels for c in columns]) if cell and cell not in seen), None)
        if empty:
            raise refusal(
                f"the cell {':'.join(empty)} is empty, so {term.label} cannot be estimated. Add rows, or "
                f"drop the term.",
                "design",
                "model",
            )
        raise refusal(
            f"{term.label} cannot be told apart from the terms before it: the model is rank deficient. "
            "Drop the term, add its main effects, or centre its covariate.",
            "design",
            "model",
        )
