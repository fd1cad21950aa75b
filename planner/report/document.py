"""A report before it takes a format: what every writer starts from."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal
from xml.etree.ElementTree import Element

from planner.report.charts import Chart


@dataclass(frozen=True)
class Document:
    """`body` is a tree of HTML whose `<img data-chart>` name keys of `charts`. The rest is plain text."""

    body: Element
    charts: Mapping[str, Chart]
    title: str
    running_head: str
    author: str = ""
    date: datetime.date | None = None
    page_size: Literal["a4", "letter"] = "a4"
    _pictures: dict[tuple[str, str], bytes] = field(default_factory=dict)

    def picture(self, key: str, kind: Literal["svg", "png"]) -> bytes:
        """A chart, drawn once however many formats ask for it."""
        from planner.report.plots import draw

        if (key, kind) not in self._pictures:
            self._pictures[key, kind] = draw(self.charts[key], kind)
        return self._pictures[key, kind]
