"""Designed experiments. Each named design is a preset: one copy of its table, and what is new in each further copy."""

import math
from abc import abstractmethod
from functools import cache
from itertools import product
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from planner.plan.designs.base import Design
from planner.plan.fields import NUMBER, TEXT, Count, Names, Reader, distinct_names, keyword_of, single, text, whole
from planner.plan.formula import MOST_TERMS, Formula, parse_formula, quoted
from planner.plan.problems import refusal
from planner.plan.section import read_entries

MOST_COEFFICIENTS = 1000
_MOST_ROWS_IN_PRESET = 10_000

Estimation = Literal["reml", "ml"]
Reuse = Literal["none", "rows", "columns", "both"]
Levels = dict[str, tuple[str, ...]]
Columns = dict[str, list[str | None]]


def _levels(name: str, node: Any) -> tuple[str, ...]:
    if ":" in name or "`" in name:
        raise ValueError("a factor's name cannot hold : or `.")
    text(name)
    if not isinstance(node, list):
        return tuple(str(level) for level in range(1, whole(2, MOST_COEFFICIENTS)(node) + 1))
    if len(node) < 2:
        raise ValueError("a factor needs at least two levels. Give their number, or list them.")
    return distinct_names(node)


def _factors(node: Any) -> Levels:
    return read_entries(node, _levels, "factors to their levels, such as {diet: 3, breed: [Angus, Jersey]}")


def _column(name: str, node: Any) -> list[str | None]:
    text(name)
    if not isinstance(node, list) or not node:
        raise ValueError("a column must be a list, with a value for each row.")
    # Most of a long column is repeats.
    read = cache(text)
    return [None if cell in (None, "") else read(single(cell)) for cell in node]


def _data(node: Any) -> Columns:
    columns = read_entries(node, _column, "columns to their values, or be the path of a table")
    if len(lengths := {len(cells): name for name, cells in columns.items()}) > 1:
        raise ValueError(f"the columns differ in length: {', '.join(f'{c} has {n}' for n, c in lengths.items())}.")
    return columns


_LIST = {"type": "array", "items": TEXT}
Factors = Annotated[Levels, Reader(_factors, {"type": "object", "additionalProperties": {"anyOf": [NUMBER, _LIST]}})]
Model = Annotated[Formula, Reader(lambda node: parse_formula(text(node)), {"type": "string"})]
_FACTORS = "The treatment factors, each with its number of levels or their names. The first level is the reference."


class Experiment(Design):
    # The key that gives the size, the columns that the design adds, and those with a random intercept by default.
    size_key: ClassVar[str] = "replicates"
    added: ClassVar[tuple[str, ...]] = ()
    random_by_default: ClassVar[tuple[str, ...]] = ()

    model: Model | None = Field(None, description="An lme4-style right-hand side. Default: the design's own.")
    estimation: Annotated[Estimation, keyword_of(Estimation)] = Field(
        "reml", description="`reml` (default), or `ml`, which overstates power."
    )

    @property
    @abstractmethod
    def factor_sets(self) -> tuple[Levels, ...]: ...

    @property
    def treatments(self) -> Levels:
        return {name: levels for factors in self.factor_sets for name, levels in factors.items()}

    @property
    def rows_per_copy(self) -> int:
        return _combinations(self.treatments)

    @property
    def total_per_copy(self) -> int:
        """Subjects where they are measured repeatedly, and otherwise rows."""
        return self.rows_per_copy

    @property
    def given_copies(self) -> int | None:
        copies: int | None = getattr(self, self.size_key)
        return copies

    @property
    def renewed(self) -> tuple[str, ...]:
        """The columns that take new levels in each copy."""
        return self.added

    @property
    def can_grow(self) -> bool:
        return True

    @property
    def formula(self) -> Formula:
        if self.model:
            return self.model
        parts = [" * ".join(map(quoted, self.treatments)), *(f"(1 | {name})" for name in self.random_by_default)]
        try:
            return parse_formula("~ " + " + ".join(parts))
        except ValueError:
            count = len(self.treatments)
            message = (
                f"the full factorial of {count} factors has more than the limit of {MOST_TERMS:,} terms. "
                "Give fewer factors, or a `model` with fewer interactions."
                if 2**count - 1 > MOST_TERMS
                else "the factors' names are too long to make a model of. Shorten them."
            )
            raise refusal(message, "design") from None

    def place(self, row: int) -> tuple[int, tuple[int, ...]]:
        """A row's treatment combination, first factor fastest, and its level of each added column."""
        return row, (0,) * len(self.added)

    def check_rows(self) -> None:
        if self.factor_sets and self.rows_per_copy > _MOST_ROWS_IN_PRESET:
            message = f"one replicate has more than the limit of {_MOST_ROWS_IN_PRESET:,} rows."
            raise refusal(f"{message} Use fewer factors or levels.", "design")

    def table(self) -> Columns:
        """One copy."""
        self.check_rows()
        cells = [cell[::-1] for cell in product(*reversed(self.treatments.values()))]
        rows = [
            (*cells[cell], *(str(level + 1) for level in levels))
            for cell, levels in map(self.place, range(self.rows_per_copy))
        ]
        return dict(zip((*self.treatments, *self.added), map(list, zip(*rows, strict=True)), strict=True))

    def level_orders(self) -> Levels:
        return self.treatments


def _combinations(factors: Levels) -> int:
    return math.prod(len(levels) for levels in factors.values())


class Factorial(Experiment):
    factors: Factors = Field(description=_FACTORS)

    @property
    def factor_sets(self) -> tuple[Levels, ...]:
        return (self.factors,)


class CompletelyRandomized(Factorial):
    """Each unit is given one treatment combination at random."""

    replicates: Count | None = Field(None, description="Units per treatment combination. Absent: it is calculated.")


class RandomizedBlock(Factorial):
    """Each block holds every treatment combination once."""

    size_key = "blocks"
    added = random_by_default = ("block",)

    blocks: Count | None = Field(None, description="The number of blocks. Absent: it is calculated.")


class Square(Factorial):
    size_key = "squares"

    squares: Count | None = Field(None, description="The number of squares. Absent: it is calculated.")

    @property
    def rows_per_copy(self) -> int:
        return _combinations(self.factors) ** 2

    def place(self, row: int) -> tuple[int, tuple[int, ...]]:
        side = _combinations(self.factors)
        down, across = divmod(row, side)
        return (down + across) % side, (down, across, 0)


class LatinSquare(Square):
    """Each treatment combination is once in every row and every column of a square."""

    added = ("row", "column", "square")
    random_by_default = ("row", "column")

    reuse: Annotated[Reuse, keyword_of(Reuse)] = Field("none", description="What the squares share. Default none.")

    @property
    def renewed(self) -> tuple[str, ...]:
        return tuple(name for name in self.added if name == "square" or self.reuse not in (f"{name}s", "both"))


class LatinCrossover(Square):
    """Latin squares of subjects by periods: new subjects in each square, the same periods."""

    added = ("subject", "period", "square")
    random_by_default = ("subject", "period")

    @property
    def renewed(self) -> tuple[str, ...]:
        return "subject", "square"

    @property
    def total_per_copy(self) -> int:
        return _combinations(self.factors)


class Nested(Experiment):
    """Units take the first set of factors, and each is split among the second."""

    @property
    def units_per_copy(self) -> int:
        return _combinations(self.factor_sets[0])

    def place(self, row: int) -> tuple[int, tuple[int, ...]]:
        return row, (row % self.units_per_copy,)


class SplitPlot(Nested):
    """Main plots take some factors, and each is split into subplots that take the others."""

    added = random_by_default = ("mainplot",)

    main_plot: Factors = Field(description="The factors of the main plots.")
    subplot: Factors = Field(description="The factors of the subplots.")
    replicates: Count | None = Field(None, description="Main plots per main-plot treatment. Absent: it is calculated.")

    @property
    def factor_sets(self) -> tuple[Levels, ...]:
        return self.main_plot, self.subplot


class RepeatedMeasures(Nested):
    """Each subject belongs to one group, and is measured at every level of the within factors."""

    added = ("subject",)

    between: Factors = Field({}, description="The factors that form the groups. Absent: one group.")
    within: Factors = Field(description="The factors, such as time, over which each subject is measured.")
    replicates: Count | None = Field(None, description="Subjects per group. Absent: it is calculated.")

    @property
    def factor_sets(self) -> tuple[Levels, ...]:
        return self.between, self.within

    @property
    def total_per_copy(self) -> int:
        return self.units_per_copy


class Custom(Experiment):
    """Any layout, from a table with a row for each observation."""

    size_key = "copies"

    model: Model = Field(description="An lme4-style right-hand side, such as `~ diet * week + (1 | cow)`.")
    data: Annotated[
        Columns, Reader(_data, {"anyOf": [{"type": "string"}, {"type": "object", "additionalProperties": _LIST}]})
    ] = Field(description="The path of a table, or a mapping of columns to their values.")
    covariates: Names = Field((), description="The columns that are numbers. The others are factors.")
    levels: Factors = Field({}, description="The order of a factor's levels, reference first.")
    new_per_copy: Names = Field((), description="The columns that take new levels when the table is repeated.")
    copies: Count | None = Field(None, description="How often the table is repeated. Absent: it is calculated.")

    @property
    def factor_sets(self) -> tuple[Levels, ...]:
        return ()

    @property
    def rows_per_copy(self) -> int:
        return len(next(iter(self.data.values())))

    @property
    def renewed(self) -> tuple[str, ...]:
        return self.new_per_copy

    @property
    def can_grow(self) -> bool:
        return bool(self.new_per_copy)

    def table(self) -> Columns:
        return self.data

    def level_orders(self) -> Levels:
        return self.levels
