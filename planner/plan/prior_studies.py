"""One row of prior evidence, and a table of such rows."""

import re
from collections.abc import Collection
from typing import Annotated, Any, ClassVar

from pydantic import Field, create_model

from planner.plan.fields import Count, Range, Ratio, Sizes, Text, keyword, number_field, single
from planner.plan.layouts import LAYOUTS
from planner.plan.problems import Notice, PlanError, Problem, nearest
from planner.plan.quantities import QUANTITIES
from planner.plan.reading import scalars
from planner.plan.reading.files import file_error
from planner.plan.reading.tables import read_table
from planner.plan.reading.tree import Mapping, Sequence
from planner.plan.section import Section

_SUMMARY_ROWS = ("total", "totals", "grandtotal", "sum", "mean", "average")
_TEXT_COLUMNS = ("id", "source", "endpoint", "design")


def _df(node: Any) -> float:
    if (df := scalars.amount(single(node))) < 1:
        raise ValueError("this leaves no degrees of freedom. It must be at least 1.")
    return df


class PriorStudy(Section):
    """What one earlier study found for one endpoint."""

    other_names: ClassVar = {"PKmetric": "endpoint"}
    misplaced: ClassVar = {
        "study trial name author": "If it names the study, call it `id`.",
        "sample_size subjects size": "If it is the size, call it `n`.",
        "reference citation": "If it is the citation, call it `source`.",
    }

    id: Text | None = Field(None, description="A name, for `from`. With no id, `source` serves.")
    source: Text | None = Field(None, description="The citation to print.")
    endpoint: Text | None = Field(None, description="The endpoint that the row is about. Absent: any.")
    design: Annotated[str, keyword(*LAYOUTS)] | None = Field(None, description="The study's design or layout.")
    n: Sizes | None = Field(None, description="The total size, or a list per sequence.")
    control_n: Count | None = Field(None, description="The size of the control arm.")
    treatment_n: Count | None = Field(None, description="The size of the treatment arm.")
    df: Annotated[float, number_field(_df)] | None = Field(None, description="Error degrees of freedom; wins over n.")
    mse: Annotated[float, number_field(Range(0, 3.26))] | None = Field(
        None, description="The residual variance of the logs, in place of `cv`."
    )
    ci_lower: Ratio | None = Field(None, description="The lower limit of a published interval of the ratio.")
    ci_upper: Ratio | None = Field(None, description="The upper limit of that interval.")
    ci_level: Annotated[float, number_field(Range(0.5, 1, percent=True, closed=(0.5,)))] = Field(
        0.9, description="The two-sided level of that interval. Default 90%."
    )

    def estimate(self, name: str) -> float | None:
        value: float | None = getattr(self, name, None)
        return value


_FIELDS: dict[str, Any] = {
    name: (Annotated[float, number_field(quantity.read)] | None, Field(None, description=quantity.description))
    for name, quantity in QUANTITIES.items()
}
Row = create_model("PriorStudy", __base__=PriorStudy, __doc__=PriorStudy.__doc__, **_FIELDS)


def _heading(header: str) -> tuple[str | None, bool]:
    """The key that a header names, and whether its cells are percentages: `CV (%)` gives ("cv", True)."""
    if len(header) > 100:
        return None, False
    name = re.sub(r"[(\[][^)\]]*[)\]]$|(?<=\s)in\s*%$|%", "", header).strip(" ,").replace(".", " ")
    key = Row.key_for(name)
    # On a measurement, `(%)` is only its unit.
    scaled = key is not None and (QUANTITIES[key].read.percent if key in QUANTITIES else key.startswith("ci_"))
    return key, scaled and bool(re.search("%|percent", header, re.IGNORECASE))


def rows_from_table(data: bytes, file: str, endpoints: Collection[str]) -> tuple[Sequence, list[Notice]]:
    """The table as if its rows were written in the plan, and a warning for each column left out."""
    table = read_table(data, file, lambda header: _heading(header)[0] is not None)
    rows = Sequence()
    rows.file, rows.lines = file, table.lines
    mappings = [Mapping() for _ in table.lines]
    rows.extend(mappings)
    notices, problems = [], []
    headers: dict[str, str] = {}
    has_endpoints = any(_heading(column.header)[0] == "endpoint" for column in table.columns)
    for column in table.columns:
        key, percent = _heading(column.header)
        if key is None:
            if not has_endpoints and any(cell and scalars.fold(cell) in endpoints for cell in column.cells):
                message = (
                    f"the column '{column.header}' holds endpoints. Call it `endpoint`, or all rows would be pooled."
                )
                problems.append(Problem(message, file=file, line=table.header_line))
            close = nearest(column.header, Row.model_fields)
            hint = Row.advice_on(column.header) or (f"Did you mean '{close}'?" if close else "")
            notices.append(
                Notice("ignored_column", f"The column '{column.header}' in {file} is ignored. {hint}".strip())
            )
            continue
        if key in headers:
            message = f"the columns '{headers[key]}' and '{column.header}' both give {key}. Keep one."
            problems.append(Problem(message, file=file, line=table.header_line))
        headers[key] = column.header
        for row, cell in zip(mappings, column.cells, strict=True):
            if cell is not None and key in _TEXT_COLUMNS:
                row[key] = cell
            elif cell is not None:
                row[key] = table.as_number(cell) + ("%" if percent and not cell.endswith("%") else "")
    if scalars.fold(str(mappings[-1].get("id") or mappings[-1].get("source"))).rstrip(":") in _SUMMARY_ROWS:
        message = "this row looks like a summary, and would be pooled as a study. Remove or rename it."
        problems.append(Problem(message, file=file, line=table.lines[-1]))
    if problems:
        raise PlanError(problems)
    if not headers:
        raise file_error(
            "no column is known. The header needs names such as id, design, n and cv.", file, table.header_line
        )
    return rows, notices
