"""A report in any format. All formats are written from one Document, so they cannot disagree."""

import json
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from planner.evaluation.results import Findings, plain
from planner.output import write_atomically
from planner.plan.model import source_of
from planner.plan.problems import listed, shortened
from planner.plan.reading.files import file_error

if TYPE_CHECKING:
    from planner.report.document import Document

# Each format's module in `writers`, imported only when used.
WRITERS = {"html": "html", "pdf": "pdf"}
FORMATS = (*WRITERS, "json")


def as_json(data: object) -> str:
    return json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def written(document: "Document", kind: str) -> bytes:
    data: bytes = import_module(f"planner.report.writers.{WRITERS[kind]}").write(document)
    return data


def format_of(path: Path, formats: tuple[str, ...] = FORMATS) -> str:
    if (kind := path.suffix.lower().removeprefix(".")) not in formats:
        raise file_error(f"the suffix picks the format, and must be {listed(f'.{f}' for f in formats)}.", str(path))
    return kind


class Report:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    @cached_property
    def document(self) -> "Document":
        from planner.report.document import Document
        from planner.report.outline import outline
        from planner.report.templating import fill
        from planner.report.views.study import study_view

        plan = self._findings.plan
        study = plan.study
        html, charts = fill("report.html.j2", study_view(self._findings))
        head = [study.id or shortened(study.title, 70), study.version and f"version {study.version}"]
        return Document(
            outline(html),
            charts,
            title=study.title,
            running_head=shortened(", ".join(filter(None, head)), 80),
            author=", ".join(study.authors or ()),
            date=study.date,
            page_size=plan.report.page_size or "a4",
        )

    def save(self, path: Path) -> None:
        kind = format_of(path)
        data = as_json(plain(self._findings)).encode() if kind == "json" else written(self.document, kind)
        write_atomically(path, data, (file.path for file in source_of(self._findings.plan).inputs))
