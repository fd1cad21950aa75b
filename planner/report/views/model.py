"""The mixed model of an experiment: its tests, its assumed means and its variances."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from planner.frozen import Frozen
from planner.methods.mixed import description
from planner.methods.protocols import TestRow
from planner.plan.formula import parse_formula
from planner.plan.numbers import significant
from planner.report.charts import Curves, Line
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.wording import MOST_QUOTED, noun

_MOST_NAMED_TESTS, _LONG_TABLE, _MOST_ACROSS = 6, 12, 8
_LONGEST_NAMING = 60
_PARAMETERS = {"value": "correlation", "ar": "AR", "ma": "MA", "range": "range", "nugget": "nugget"}


def numbers_text(value: Any, digits: int = 7) -> str:
    """A number, a list or a matrix."""
    if isinstance(value, Mapping):
        return f"({', '.join(f'{level}: {significant(weight, digits)}' for level, weight in value.items())})"
    if isinstance(value, Sequence):
        return f"({', '.join(numbers_text(item, digits) for item in value)})"
    return significant(value, digits)


class Named(NamedTuple):
    name: str
    text: str


class Row(NamedTuple):
    test: TestRow
    is_weakest: bool
    power_below: float | None


class MeansRow(NamedTuple):
    levels: tuple[str, ...]
    numbers: Sequence[float]


class MeansTable(Frozen):
    """The means of one term, or its slopes on `slopes`. `across` has the last factor's levels, if they are columns."""

    factors: list[str]
    slopes: str
    cells: list[Named]
    held_at: dict[str, float]
    down: list[str]
    across: list[str]
    rows: list[MeansRow]
    chart: Curves | None

    @property
    def is_quoted(self) -> bool:
        """Whether the values are few enough for a sentence."""
        return len(self.cells) <= MOST_QUOTED and len(self.factors) <= 1

    @property
    def levels(self) -> list[str]:
        return [row.levels[0] for row in self.rows]

    @property
    def is_long(self) -> bool:
        return len(self.rows) > _LONG_TABLE


class RandomTerm(NamedTuple):
    grouping: str
    effects: list[str]
    text: str
    is_intercept: bool
    is_matrix: bool
    matrix: Sequence[Sequence[float]]


class Correlation(NamedTuple):
    type: str
    over: Sequence[str]
    by_rank: bool
    group: str
    parameters: list[str]
    matrix: list[list[float]]


class ModelView(Frozen):
    """`twin` names an earlier hypothesis with the same assumptions, for which they are written out."""

    is_anova: bool
    is_contrast: bool
    is_polynomial: bool
    divides_alpha: bool
    named_tests: list[str]
    counted_tests: int
    rows: list[Row]
    contrasts: list[Named]
    quotes_contrasts: bool
    twin: str | None
    tables: list[MeansTable]
    lone_means: list[MeansTable]
    random: list[RandomTerm]
    correlation: Correlation | None
    fixed: list[str]
    has_intercept: bool

    @property
    def random_effects(self) -> list[str]:
        return [
            term.grouping if effect == "(Intercept)" else f"{effect} by {term.grouping}"
            for term in self.random
            for effect in term.effects
        ]

    @property
    def has_only_intercepts(self) -> bool:
        return all(term.is_intercept for term in self.random)

    @property
    def tables_its_variances(self) -> bool:
        return self.has_only_intercepts and len(self.random) > MOST_QUOTED

    @property
    def trends(self) -> list[str]:
        """Polynomial contrasts that a sentence can name, as "linear trend in dose"."""
        is_named = self.is_polynomial and self.names_its_tests
        return [name.replace(" in ", " trend in ", 1) for name in self.named_tests] if is_named else []

    @property
    def tested(self) -> str:
        """What its tests are of."""
        name = noun("effect" if self.is_anova else "contrast" if self.is_contrast else "coefficient")
        return name.many if self.has_several_tests else name.one

    @property
    def levels(self) -> list[float]:
        """Of the tests that count, each once."""
        return list(dict.fromkeys(row.test.alpha for row in self.rows if row.test.counts))

    @property
    def has_several_tests(self) -> bool:
        return self.counted_tests > 1

    @property
    def names_its_tests(self) -> bool:
        """Whether they are few and short enough for a sentence."""
        return self.counted_tests == 1 or 0 < len(", ".join(self.named_tests)) <= _LONGEST_NAMING

    @property
    def has_several_rows(self) -> bool:
        return len(self.rows) > 1

    @property
    def has_long_table(self) -> bool:
        return len(self.rows) > _LONG_TABLE


def _cells(factors: Mapping[str, Sequence[str]]) -> list[tuple[str, ...]]:
    """First factor fastest."""
    return [cell[::-1] for cell in product(*reversed(list(factors.values())))]


def _cell_names(factors: Mapping[str, Sequence[str]]) -> list[str]:
    return [", ".join(f"{name} {level}" for name, level in zip(factors, cell, strict=True)) for cell in _cells(factors)]


def _means_chart(h: HypothesisView, factors: Mapping[str, Sequence[str]], values: Sequence[float]) -> Curves:
    *others, (last, levels) = factors.items()
    names = _cell_names(dict(others))
    lines = [
        Line(name, list(range(len(levels))), values[row :: len(names)], markers=True) for row, name in enumerate(names)
    ]
    unit = h.unit_name
    return Curves(lines, last, h.endpoint + f" ({unit})" * bool(unit), x_names=levels)


def _means_table(h: HypothesisView, table: description.MeanTable, covariates: Mapping[str, float]) -> MeansTable:
    factors, values, slopes = table.factors, table.values, table.slopes
    names = list(factors)
    is_crossed = len(names) > 1 and len(factors[names[-1]]) <= _MOST_ACROSS
    down = names[:-1] if is_crossed else names
    cells = _cells({name: factors[name] for name in down})
    is_drawn = names and not slopes and len(cells) < (8 if is_crossed else 25)
    return MeansTable(
        factors=names,
        slopes=" × ".join(slopes),
        cells=list(map(Named, _cell_names(factors), map(numbers_text, values))),
        held_at={name: mean for name, mean in covariates.items() if name not in slopes},
        down=down,
        across=[f"{names[-1]} {level}" for level in factors[names[-1]]] if is_crossed else [],
        rows=[MeansRow(cell, values[row :: len(cells)]) for row, cell in enumerate(cells)],
        chart=_means_chart(h, factors, values) if is_drawn else None,
    )


def _random_term(term: description.RandomTerm, design: DesignView) -> RandomTerm:
    effects, covariance = list(term.effects), term.covariance
    text = numbers_text(covariance if len(effects) > 1 else covariance[0][0])
    return RandomTerm(
        design.grouping(term.grouping), effects, text, effects == ["(Intercept)"], len(effects) > 1, covariance
    )


def _correlation_matrix(written: Any) -> list[list[float]]:
    """From a matrix or its upper triangle. Empty if a sentence can hold the values."""
    values = np.array(written, dtype=float)
    if values.ndim < 2:
        size = (1 + math.isqrt(1 + 8 * values.size)) // 2
        triangle, values, upper = values, np.eye(size), np.triu_indices(size, 1)
        values[upper] = values[upper[::-1]] = triangle
    return values.tolist() if np.size(written) > MOST_QUOTED else []


def _correlation(stated: Mapping[str, Any], design: DesignView) -> Correlation:
    return Correlation(
        type=stated["type"],
        over=() if stated["type"] == "compound_symmetry" else stated.get("over") or (),
        by_rank=stated["type"] in ("ar1", "arma"),
        group=":".join(map(design.grouping, stated.get("group") or ())),
        parameters=[f"{word} {numbers_text(stated[key])}" for key, word in _PARAMETERS.items() if key in stated],
        matrix=_correlation_matrix(stated["value"]) if stated["type"] == "unstructured" else [],
    )


def _contrasts(details: description.Model) -> list[Named]:
    if isinstance(details.contrast, Mapping):
        return [Named(name, numbers_text(weights, 4)) for name, weights in details.contrast.items()]
    return [Named(name, numbers_text(weights, 15)) for name, weights in (details.polynomials or {}).items()]


def model_view(h: HypothesisView, design: DesignView, earlier: Sequence[HypothesisView]) -> ModelView | None:
    if not (details := h.find(description.Model)):
        return None
    counted = [test.description for test in h.tests if test.counts]
    below: Sequence[float | None] = h.below.tests if h.below else [None] * len(h.tests)
    tables = [_means_table(h, table, details.covariate_means) for table in details.means]
    fixed = parse_formula(details.model).fixed
    return ModelView(
        is_anova=h.test == "anova",
        is_contrast=h.test == "contrast",
        is_polynomial=details.contrast == "polynomial",
        divides_alpha=any(test.alpha < h.alpha for test in h.tests),
        named_tests=counted if len(counted) <= _MOST_NAMED_TESTS else [],
        counted_tests=len(counted),
        rows=[
            Row(test, test.counts and test.power == h.power and len(h.tests) > 1, power)
            for test, power in zip(h.tests, below, strict=True)
        ],
        contrasts=(contrasts := _contrasts(details)),
        quotes_contrasts=sum(one.text.count(", ") + 1 for one in contrasts) <= MOST_QUOTED,
        twin=next((other.name for other in earlier if other.assumptions == h.assumptions), None),
        tables=[table for table in tables if table.factors],
        lone_means=[table for table in tables if not table.factors],
        random=[_random_term(term, design) for term in details.random],
        correlation=_correlation(details.correlation, design) if details.correlation else None,
        fixed=[" × ".join(term) for term in fixed.terms],
        has_intercept=fixed.intercept,
    )
