"""A table as a spreadsheet saves it, into columns of text."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from planner.plan.problems import PlanError
from planner.plan.reading.files import MEGABYTE, TABLE_LIMIT, decode, file_error
from planner.plan.reading.tree import MOST_VALUES

_DELIMITERS = ",;\t|"
_MISSING = frozenset(("", "na", "n/a", "n.a.", "#n/a", "nan", "null", ".", "-", "–", "—"))
_HEADER_WITHIN = 30
_MOST_COLUMNS = 20_000
_TOO_MANY_CELLS = f"the table has more than the limit of {MOST_VALUES:,} cells or {_MOST_COLUMNS:,} columns."

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Column:
    header: str
    cells: list[str | None]


@dataclass(frozen=True)
class Table:
    """`lines` has each row's line in the file, or its number in the sheet."""

    file: str
    header_line: int
    lines: list[int]
    columns: list[Column]
    decimal_comma: bool

    def as_number(self, cell: str) -> str:
        """The cell with a point for its decimal comma, if this table has those."""
        if self.decimal_comma and re.fullmatch(r"[-−+]?\d*,\d+([eE][-+]?\d+)?\s*%?", cell):
            return cell.replace(",", ".")
        return cell


def read_table(data: bytes, file: str, is_known: Callable[[str], bool]) -> Table:
    """The header is the first row with the most names that `is_known` accepts, so a title may stand above it."""
    if data.startswith(b"PK\x03\x04"):
        rows, delimiter = _best_sheet(data, file, is_known), ""
    else:
        rows, delimiter = _delimited_rows(unicodedata.normalize("NFC", decode(data, file)), file, is_known)
    if not rows:
        raise file_error("the file is empty. A table needs a header and at least one row.", file)
    start = _header_index(rows, is_known)
    header_line, header = rows[start]
    # Markdown rules the header off with dashes, and joined exports repeat it.
    body = [row for row in rows[start + 1 :] if row[1] != header and not re.fullmatch(r"[-:]{3,}", "".join(row[1]))]
    if not body:
        raise file_error("the table is empty: it has a header but no rows.", file, header_line)
    columns = []
    for index in range(max(len(cells) for _, cells in rows[start:])):
        cells = [row[index] if index < len(row) else "" for _, row in body]
        name = header[index] if index < len(header) else ""
        if name:
            columns.append(Column(name, [None if cell.casefold() in _MISSING else cell for cell in cells]))
        elif index and any(cells):
            # An unnamed first column is only the row numbers that R and pandas write.
            line = next(line for (line, _), cell in zip(body, cells, strict=True) if cell)
            advice = " A decimal comma needs ; between the cells." if delimiter == "," else ""
            raise file_error(f"column {index + 1} has a value but no header. Name it or empty it.{advice}", file, line)
    return Table(file, header_line, [line for line, _ in body], columns, decimal_comma=delimiter == ";")


def _score(cells: list[str], is_known: Callable[[str], bool]) -> int:
    return sum(is_known(cell) for cell in cells[:200] if cell)


def _header_index(rows: list[Row], is_known: Callable[[str], bool]) -> int:
    top = [cells for _, cells in rows[:_HEADER_WITHIN]]
    scores = [_score(cells, is_known) for cells in top]
    if not any(scores):
        scores = [sum(map(bool, cells)) for cells in top]
    return scores.index(max(scores))


def _delimited_rows(text: str, file: str, is_known: Callable[[str], bool]) -> tuple[list[Row], str]:
    def fit(delimiter: str) -> tuple[int, int]:
        lines = islice(io.StringIO(text[:200_000]), _HEADER_WITHIN)
        split = [[cell.strip(' "\n') for cell in line.split(delimiter)] for line in lines] or [[]]
        return max(_score(cells, is_known) for cells in split), sum(len(cells) > 1 for cells in split)

    delimiter = max(_DELIMITERS, key=fit)
    return _rows_of(text, delimiter, file), delimiter


def _rows_of(text: str, delimiter: str, file: str) -> list[Row]:
    if not (text := text.rstrip()):
        return []
    if max(text.count(delimiter) / 2, text.count("\n")) > MOST_VALUES:
        raise file_error(_TOO_MANY_CELLS, file)
    # Rows differ in length under a title, so pandas is told the greatest: with quotes heeded, or not.
    lines = text.split("\n")
    width = 1 + max(line.count(delimiter) for line in lines + re.sub(r'"[^"]*"', "", text).split("\n"))
    if len(lines) * width > MOST_VALUES or width > _MOST_COLUMNS:
        raise file_error(_TOO_MANY_CELLS, file)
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
    rows, line = [], 1
    for cells in frame.to_numpy().tolist():
        if any(stripped := [cell.strip() for cell in cells]):
            rows.append((line, stripped))
        line += 1 + sum(cell.count("\n") for cell in cells)
    return rows


def _cell_text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if isinstance(cell.value, int | float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        # The sheet shows 25% and stores 0.25; under `CV (%)` the bare number would be read as 0.25%.
        return f"{cell.value * 100:.15g}%"
    return str(cell.value).strip()


def _sheet_rows(sheet: Any, file: str) -> list[Row]:
    sheet.reset_dimensions()
    rows, seen = [], 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        seen += len(cells)
        if seen > MOST_VALUES:
            raise file_error(_TOO_MANY_CELLS, file)
        if any(texts := [_cell_text(cell) for cell in cells]):
            rows.append((line, texts))
    return rows


def _best_sheet(data: bytes, file: str, is_known: Callable[[str], bool]) -> list[Row]:
    import pandas as pd

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > TABLE_LIMIT:
                raise file_error(f"unpacked, the table is larger than the limit of {TABLE_LIMIT // MEGABYTE} MB.", file)
        with warnings.catch_warnings(action="ignore"), pd.ExcelFile(io.BytesIO(data), engine="openpyxl") as workbook:
            book: Any = workbook.book
            sheets = {s.title: _sheet_rows(s, file) for s in book.worksheets if s.sheet_state == "visible"}
    except PlanError:
        raise
    except Exception:  # A damaged workbook fails in many ways, deep inside the libraries.
        raise file_error("this is not a readable XLSX workbook. Save it again as XLSX or CSV.", file) from None
    scores = {name: _score(rows[_header_index(rows, is_known)][1], is_known) for name, rows in sheets.items() if rows}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and scores[best[0]]:
        raise file_error(
            f"the sheets '{best[0]}' and '{best[1]}' could each be the table. Keep or show only one.", file
        )
    return sheets[best[0]] if best else []
