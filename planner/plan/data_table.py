"""The table of a custom experiment, as if its columns were written in the plan."""

import re

from planner.plan.reading.files import file_error
from planner.plan.reading.tables import read_table
from planner.plan.reading.tree import Mapping, Sequence


def columns_from_table(data: bytes, file: str, model: str) -> Mapping:
    """The names in the model tell the header from a title above it, and give it their letter case."""
    spelt = {name.strip("`") for name in re.findall(r"`[^`]+`|[^\W\d][\w.]*", model)}
    names = {name.casefold(): name for name in sorted(spelt)}
    table = read_table(data, file, lambda header: header.casefold() in names)
    columns = Mapping()
    columns.file = file
    for column in table.columns:
        name = column.header if column.header in spelt else names.get(column.header.casefold(), column.header)
        if name in columns:
            raise file_error(f"the column '{column.header}' is repeated. Keep one.", file, table.header_line)
        cells = Sequence()
        cells.file, cells.lines = file, table.lines
        cells.extend(cell and table.as_number(cell) for cell in column.cells)
        columns[name], columns.lines[name] = cells, table.header_line
    return columns
