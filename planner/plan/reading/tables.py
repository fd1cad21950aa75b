"""A table as a spreadsheet saves it, into columns of text."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import groupby
from pathlib import PurePath
from typing import NamedTuple

from planner.frozen import Frozen
from planner.plan.problems import Notice, listed, shortened
from planner.plan.reading.delimited import read_delimited
from planner.plan.reading.files import decode, file_error
from planner.plan.reading.grid import TOO_MANY_CELLS, Grid, Header, IsKnown, Marked
from planner.plan.reading.tree import MOST_VALUES
from planner.plan.reading.workbooks import read_workbook

_MISSING = frozenset(("", "na", "n/a", "n.a.", "#n/a", "nan", "null", ".", "-", "–", "—"))
_MOST_NAMED = 30


class TableFile(NamedTuple):
    """`file` is the path to show, and `sheet` the one that the plan picks."""

    data: bytes
    file: str
    sheet: str | None = None

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")


class Column(Frozen):
    """`merged` has the rows whose cell comes from a merge above, and `marked` those with a raised part."""

    header: str
    header_mark: str | None
    cells: list[str | None]
    merged: set[int]
    marked: dict[int, Marked]

    @property
    def unmarked(self) -> list[str | None]:
        return [_value(self.marked[row].text) if row in self.marked else cell for row, cell in enumerate(self.cells)]


class Table(Frozen):
    """`lines` has each row's line in the file, or its number in the sheet. `hidden` lists rows.

    `row_names` is the first column, if it has no header. It is not among `columns`.
    """

    file: str
    header_line: int
    lines: list[int]
    columns: list[Column]
    decimal_comma: bool
    hidden: list[int]
    notices: list[Notice]
    row_names: Column | None

    @property
    def name(self) -> str:
        """For warnings, which go into the report and so must not depend on the working folder."""
        return PurePath(self.file).name

    def as_number(self, cell: str) -> str:
        """The cell with a point for its decimal comma, if this table has those."""
        if self.decimal_comma and re.fullmatch(r"[-−+]?\d*,\d+([eE][-+]?\d+)?\s*%?", cell):
            return cell.replace(",", ".")
        return cell

    def footnote_notices(self, column: Column, *, of_numbers: bool) -> list[Notice]:
        found = [f"'{column.header_mark}' in the header"] if column.header_mark else []
        if of_numbers:
            found += [
                f"'{shortened(marked.mark, 20)}' in row {self.lines[row]}, read as {shortened(marked.text) or 'empty'}"
                for row, marked in column.marked.items()
                if row not in column.merged
            ]
        message = f"In the column '{column.header}' of {self.name}, raised text is left out as a footnote mark: "
        return [Notice("footnote_mark", f"{message}{_some(found, '; ')}.")] if found else []

    def hidden_notices(self, name_of: Callable[[int], str | None] = lambda row: None) -> list[Notice]:
        if not self.hidden:
            return []
        names = list(dict.fromkeys(f"'{shortened(name)}'" for row in self.hidden if (name := name_of(row))))
        rows = _spans(self.lines[row] for row in self.hidden) + (f" ({_some(names, ', ')})" if names else "")
        subject = f"row {rows} is" if len(self.hidden) == 1 else f"rows {rows} are"
        message = f"In {self.name}, {subject} hidden, but still read. To leave a row out, delete it."
        return [Notice("hidden_rows", message)]


def _some(items: list[str], separator: str) -> str:
    more = len(items) - _MOST_NAMED
    return separator.join(items[:_MOST_NAMED] + [f"and {more:,} more"] * (more > 0))


def _spans(lines: Iterable[int]) -> str:
    """2, 3, 4 and 7 as `2 to 4 and 7`."""
    spans: list[str] = []
    for _, run in groupby(enumerate(lines), lambda pair: pair[1] - pair[0]):
        numbers = [str(line) for _, line in run]
        spans += numbers if len(numbers) < 3 else [f"{numbers[0]} to {numbers[-1]}"]
    return listed(spans, "and") if len(spans) <= _MOST_NAMED else _some(spans, ", ")


def _value(cell: str) -> str | None:
    return None if cell.casefold() in _MISSING else cell


def read_table(given: TableFile, is_known: IsKnown, *, literal: bool = False) -> Table:
    """`is_known` tells the header from a title above it. Read as `literal`, nothing is merged or raised."""
    data, file, sheet = given
    if given.is_workbook:
        (grid, notices), delimiter = read_workbook(data, file, is_known, sheet, literal=literal), ""
    else:
        text = unicodedata.normalize("NFC", decode(data, file))
        if sheet is not None:
            raise file_error(f"only an XLSX workbook has sheets. Remove #{sheet} from the path.", file)
        (grid, delimiter), notices = read_delimited(text, file, is_known), []
    file += "" if sheet is None else f"#{sheet}"
    if not grid.rows:
        kind = "file" if sheet is None else "sheet"
        raise file_error(f"the {kind} is empty. A table needs a header and at least one row.", file)
    header = grid.header(is_known)
    if not (lines := grid.lines_below(header)):
        raise file_error("the table is empty: it has a header but no rows.", file, header.line)
    width = max(len(header.names), *(len(grid.rows[line]) for line in lines))
    origins = _origins(grid, header, file)
    covered = {line for column in origins.values() for line in column if line not in grid.rows}
    if len(covered) * width > MOST_VALUES:
        raise file_error(TOO_MANY_CELLS, file)
    lines = sorted({*lines, *covered})
    columns = []
    for index in range(width):
        if index < len(header.names) and header.names[index]:
            columns.append(_column(grid, header, index, lines, origins.get(index, {})))
        elif index and (line := next((line for line in lines if grid.cell(line, index)), None)):
            # An unnamed first column is only the rows' numbers or names, as R and pandas write them.
            advice = " A decimal comma needs ; between the cells." if delimiter == "," else ""
            raise file_error(f"column {index + 1} has a value but no header. Name it or empty it.{advice}", file, line)
    hidden = [row for row, line in enumerate(lines) if line in grid.hidden]
    row_names = None if header.names[0] else _column(grid, header, 0, lines, origins.get(0, {}))
    return Table(file, header.line, lines, columns, delimiter == ";", hidden, notices, row_names)


def _origins(grid: Grid, header: Header, file: str) -> dict[int, dict[int, int]]:
    """By column, each line that a merge below the header covers, with the line that holds its value."""
    merges = [merge for merge in grid.merges if merge.first > header.line]
    origins: dict[int, dict[int, int]] = {}
    if sum(merge.last - merge.first for merge in merges) > MOST_VALUES:
        raise file_error(TOO_MANY_CELLS, file)
    for column, first, last in merges:
        origins.setdefault(column, {}).update(dict.fromkeys(range(first + 1, last + 1), first))
    return origins


def _column(grid: Grid, header: Header, index: int, lines: list[int], origins: dict[int, int]) -> Column:
    holders = [origins.get(line, line) for line in lines] if origins else lines
    cells = [_value(grid.cell(line, index)) for line in holders]
    merged = {row for row, line in enumerate(lines) if holders[row] != line} if origins else set()
    marks = grid.marked
    marked = {row: marks[line, index] for row, line in enumerate(holders) if (line, index) in marks} if marks else {}
    return Column(header.names[index], header.marks.get(index), cells, merged, marked)
