"""The table of a custom experiment, as if its columns were written in the plan."""

import re

from planner.plan.problems import Notice
from planner.plan.reading import scalars
from planner.plan.reading.files import file_error
from planner.plan.reading.tables import Column, TableFile, read_table
from planner.plan.reading.tree import Mapping, Sequence


def columns_from_table(given: TableFile, model: str, *, literal: bool = False) -> tuple[Mapping, list[Notice]]:
    """The names in the model tell the header from a title above it, and give it their letter case."""
    spelt = {name.strip("`") for name in re.findall(r"`[^`]+`|[^\W\d][\w.]*", model)}
    names = {name.casefold(): name for name in sorted(spelt)}
    table = read_table(given, lambda header: header.casefold() in names, literal=literal)
    columns = Mapping()
    columns.file = table.file
    notices = table.notices + table.hidden_notices()
    for column in table.columns:
        name = column.header if column.header in spelt else names.get(column.header.casefold(), column.header)
        if name in columns:
            raise file_error(f"the column '{column.header}' is repeated. Keep one.", table.file, table.header_line)
        of_numbers = bool(column.marked) and _holds_numbers(column)
        notices += table.footnote_notices(column, of_numbers=of_numbers)
        cells = Sequence()
        cells.file, cells.lines = table.file, table.lines
        written = column.unmarked if of_numbers else column.cells
        cells.extend([cell and table.as_number(cell) for cell in written] if table.decimal_comma else written)
        columns[name], columns.lines[name] = cells, table.header_line
    return columns, notices


def _holds_numbers(column: Column) -> bool:
    # Several raised numbers that all follow 10 are powers, as in a series of dilutions.
    marks = set(column.marked.values())
    if len(marks) > 1 and all(text == "10" and scalars.is_number(mark) for text, mark in marks):
        return False
    return all(cell is None or scalars.is_number(cell) for cell in set(column.unmarked))
