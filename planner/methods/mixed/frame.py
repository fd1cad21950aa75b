"""An experiment's table, with its columns as coded factors and covariates."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from planner.numerics.distributions import Floats
from planner.plan.designs.experiments import Custom, Experiment
from planner.plan.problems import PlanError, Problem, gathered, listed, refusal, suggestion
from planner.plan.reading import scalars

# An array of whole numbers that index something.
Codes = Any


class Column(NamedTuple):
    """`numbers` has each level's value, if all are numbers."""

    name: str
    codes: Codes
    levels: tuple[str, ...]
    numbers: Floats | None
    is_covariate: bool = False

    @property
    def values(self) -> Floats:
        assert self.numbers is not None
        return np.asarray(self.numbers[self.codes])

    @property
    def labels(self) -> list[str]:
        return [self.name + level for level in self.levels]

    @property
    def is_uneven(self) -> bool:
        steps = np.diff(self.numbers) if self.numbers is not None else np.zeros(1)
        return bool(np.count_nonzero(abs(steps - steps[:1]) > 1e-6 * abs(steps[:1])))


def _number(text: str) -> float | None:
    try:
        return scalars.number(text)
    except ValueError:
        return None


def _read_column(name: str, cells: Sequence[str | None], order: Sequence[str] | None, is_covariate: bool) -> Column:
    if None in cells:
        raise refusal("this cell is empty. Fill it in, or remove the row.", "design", "data", name, cells.index(None))
    texts = [str(text) for text in dict.fromkeys((*(order or ()), *cells))]
    numbers = [_number(text) for text in texts]
    if is_covariate and None in numbers:
        row = cells.index(texts[numbers.index(None)])
        raise refusal("a covariate must be a number, with a point for decimals.", "design", "data", name, row)
    spellings: dict[str, str] = {}
    for text in texts if None in numbers and not order else ():
        if (first := spellings.setdefault(unicodedata.normalize("NFKC", text).casefold().rstrip("."), text)) != text:
            message = f"this looks like another spelling of '{first}'. Spell them alike, or list both under `levels`."
            raise refusal(message, "design", "data", name, cells.index(text))
    # As numbers, 1 and 1.0 are one level.
    keys: dict[str, Any] = dict(zip(texts, texts if None in numbers else numbers, strict=True))
    labels = {key: text for text, key in reversed(keys.items())}
    ranked = list(dict.fromkeys(keys.values()))
    ranked = ranked if order or None in numbers else sorted(ranked)
    position = {key: index for index, key in enumerate(ranked)}
    codes = np.array([position[keys[str(cell)]] for cell in cells])
    if order and not len(order) == len(ranked) == len(set(codes.tolist())):
        present = listed(list(dict.fromkeys(cells))[:20], "and")
        raise refusal(f"the levels must be just those in the data, each once: {present}.", "design", "levels", name)
    return Column(
        name, codes, tuple(labels[k] for k in ranked), None if None in numbers else np.array(ranked), is_covariate
    )


class Frame:
    """`copies` of the design's table. Columns are read when first used, so unused ones may hold anything."""

    def __init__(self, design: Experiment, copies: int = 1) -> None:
        self._table, self._orders, self._copies = design.table(), design.level_orders(), copies
        self._covariates = design.covariates if isinstance(design, Custom) else ()
        self._renewed = design.renewed
        self._columns: dict[str, Column] = {}
        self.rows = design.rows_per_copy * copies
        named = {"covariates": self._covariates, "levels": self._orders, "new_per_copy": self._renewed}
        problems = [problem for key, names in named.items() for problem in self.unknown(names, "design", key)]
        problems += [
            Problem(f"'{name}' is a covariate, so it has no levels.", ("design", key))
            for key in ("levels", "new_per_copy")
            for name in named[key]
            if name in self._covariates
        ]
        formula = design.formula
        for name in sorted(formula.positions, key=formula.positions.__getitem__):
            if name not in self._table:
                message = f"{formula.at(name)}, the design has no such column. {self._nearest(name)}"
                problems.append(Problem(message, ("design", "model")))
            elif name in formula.powered and name in self._covariates:
                message = f"{formula.at(name)}, ^ crosses terms and does not square a number. Add a column of squares."
                problems.append(Problem(message, ("design", "model")))
        if problems:
            raise PlanError(problems)
        gathered(self.__getitem__, formula.positions)

    def _nearest(self, name: str) -> str:
        return suggestion(name, self._table, "The columns are")

    def unknown(self, names: Iterable[str], *path: str) -> list[Problem]:
        return [
            Problem(f"the design has no column '{name}'. {self._nearest(name)}", path)
            for name in names
            if name not in self._table
        ]

    def __getitem__(self, name: str) -> Column:
        if name not in self._columns:
            column = _read_column(name, self._table[name], self._orders.get(name), name in self._covariates)
            self._columns[name] = self._repeated(column) if self._copies > 1 else column
        return self._columns[name]

    def _repeated(self, column: Column) -> Column:
        codes, count = np.tile(column.codes, self._copies), len(column.levels)
        if column.name not in self._renewed:
            return column._replace(codes=codes)
        numbers = np.arange(1.0, count * self._copies + 1)
        offsets = np.repeat(np.arange(self._copies) * count, len(column.codes))
        return Column(column.name, codes + offsets, tuple(str(int(number)) for number in numbers), numbers)

    def groups(self, names: Iterable[str]) -> Codes:
        """Each row's combination of these columns, numbered from 0. With no names, all rows are one group."""
        codes = np.zeros(self.rows, dtype=int)
        for name in names:
            codes = np.unique(codes * len(self[name].levels) + self[name].codes, return_inverse=True)[1]
        return codes
