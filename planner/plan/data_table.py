"""The table of a custom experiment, as if its columns were written in the plan."""

import re

from planner.plan.reading.files import file_error
from planner.plan.reading.tables import read_table
from planner.plan.reading.tree import Mapping, Sequence


def columns_from_table(data: bytes, file: str, model: str) -> Mapping:
    """The names in the model tell the header from a title above it."""
    names = {name.strip("`").casefold() for name in re.findall(r"`[^`]+`|[^\W\d][\w.]*", model)}
    table = read_table(data, file, lambda header: header.casefold() in names)
    columns = Mapping()
    columns.file = file
    for column in table.columns:
        if column.header in columns:
            raise file_error(f"the column '{column.header}' is repeated. Keep one.", file, table.header_line)
        cells = Sequence()
        cells.file, cells.lines = file, table.lines
        cells.extend(cell and table.as_number(cell) for cell in column.cells)
        columns[column.header], columns.lines[column.header] = cells, table.header_line
    return columns
