"""Text with commas, semicolons, tabs or bars between its cells."""

import io
import re
from itertools import islice

from planner.plan.reading.files import file_error
from planner.plan.reading.grid import HEADER_WITHIN, MOST_COLUMNS, TOO_MANY_CELLS, Grid, IsKnown, known_in
from planner.plan.reading.tree import MOST_VALUES

_DELIMITERS = ",;\t|"


def read_delimited(text: str, file: str, is_known: IsKnown) -> tuple[Grid, str]:
    """The cells, and the delimiter that gives the most known names."""

    def fit(delimiter: str) -> tuple[int, int]:
        lines = islice(io.StringIO(text[:200_000]), HEADER_WITHIN)
        split = [[cell.strip(' "\n') for cell in line.split(delimiter)] for line in lines] or [[]]
        return max(known_in(cells, is_known) for cells in split), sum(len(cells) > 1 for cells in split)

    delimiter = max(_DELIMITERS, key=fit)
    return Grid(_rows_of(text, delimiter, file)), delimiter


def _rows_of(text: str, delimiter: str, file: str) -> dict[int, list[str]]:
    if not (text := text.rstrip()):
        return {}
    if max(text.count(delimiter) / 2, text.count("\n")) > MOST_VALUES:
        raise file_error(TOO_MANY_CELLS, file)
    # Rows differ in length under a title, so pandas is told the greatest: with quotes heeded, or not.
    lines = text.split("\n")
    unquoted = re.sub(r'"[^"]*"', "", text).split("\n") if '"' in text else []
    width = 1 + max(line.count(delimiter) for line in lines + unquoted)
    if len(lines) * width > MOST_VALUES or width > MOST_COLUMNS:
        raise file_error(TOO_MANY_CELLS, file)
    import pandas as pd

    try:
        frame = pd.read_csv(
            io.StringIO(text),
            sep=delimiter,
            names=list(range(width)),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError as error:
        row = re.search(r"starting at row (\d+)", str(error))
        raise file_error("a quote is not closed, or is out of place.", file, int(row[1]) + 1 if row else None) from None
    rows, line = {}, 1
    for cells in frame.to_numpy().tolist():
        if any(stripped := list(map(str.strip, cells))):
            rows[line] = stripped
        line += 1 + "".join(cells).count("\n")
    return rows
