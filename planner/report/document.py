"""A report before it takes a format: what every writer starts from."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from planner.report.charts import Chart


@dataclass(frozen=True)
class Document:
    """`body` is a well-formed HTML fragment whose `<img data-chart>` name keys of `charts`. The rest is plain text."""

    body: str
    charts: Mapping[str, Chart]
    title: str
    running_head: str
    author: str = ""
    date: datetime.date | None = None
    page_size: Literal["a4", "letter"] = "a4"
