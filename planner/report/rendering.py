"""A report in any format. All formats are written from one Document, so they cannot disagree."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from planner.evaluation.findings import Findings
from planner.evaluation.recording import plain
from planner.output import write_atomically
from planner.plan.model import Plan, source_of
from planner.plan.problems import Notice, listed, shortened
from planner.plan.reading.files import file_error
from planner.process_state import libraries_borrowed

if TYPE_CHECKING:
    from planner.report.document import Document

# Each format's module in `writers`, imported only when used.
WRITERS = {"html": "html", "pdf": "pdf", "docx": "word", "md": "markdown"}
FORMATS = (*WRITERS, "json")


def as_json(data: object) -> str:
    return json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def written(document: "Document", kind: str) -> bytes:
    with libraries_borrowed(), document.templates.blamed():
        data: bytes = import_module(f"planner.report.writers.{WRITERS[kind]}").write(document)
    return data


def format_of(path: Path, formats: tuple[str, ...] = FORMATS) -> str:
    if (kind := path.suffix.lower().removeprefix(".")) not in formats:
        raise file_error(f"the suffix picks the format, and must be {listed(f'.{f}' for f in formats)}.", str(path))
    return kind


def document_from(template: str, view: Mapping[str, Any], plan: Plan) -> "Document":
    """A report on `plan`, in its page size and with its logo and templates."""
    from planner.report.direction import Fences
    from planner.report.document import Document
    from planner.report.outline import outline
    from planner.report.templating import Templates

    study, options, source = plan.study, plan.report, source_of(plan)
    templates = Templates(source.templates)
    html, charts = templates.fill(template, view)
    head = [study.id or shortened(study.title, 60), study.version and f"version {study.version}"]
    body, fences = outline(html), Fences(plan.model_dump(warnings=False))
    fences.put_in_tree(body)
    return Document(
        body,
        {key: fences.in_chart(chart) for key, chart in charts.items()},
        templates,
        title=study.title,
        running_head=fences.around(shortened(", ".join(filter(None, head)), 75)),
        author=", ".join(study.authors or ()),
        date=study.date,
        page_size=options.page_size or ("letter" if options.profile == "submission" else "a4"),
        profile=options.profile,
        logo=source.logo,
        plots=options.plots,
    )


class Report:
    def __init__(self, findings: Findings, plot_files: bool = False) -> None:
        self._findings, self._plot_files = findings, plot_files

    @cached_property
    def document(self) -> "Document":
        from planner.report.views.study import study_view

        document = document_from("report.html.j2", study_view(self._findings), self._findings.plan)
        return replace(document, plots="files") if self._plot_files else document

    def save(self, path: Path) -> list[Notice]:
        """Returns warnings about the file."""
        kind, inputs = format_of(path), [file.path for file in source_of(self._findings.plan).inputs]
        if kind == "json":
            write_atomically(path, as_json(plain(self._findings)).encode(), inputs)
            return []
        return save_document(self.document, path, inputs)


def _save_with_plots(document: "Document", path: Path, inputs: list[Path]) -> None:
    """The plots go first, so that the report never links to one that is not there."""
    from planner.report.writers.markdown import PICTURE_NAME, write_linked

    folder = path.with_name(f"{path.stem}.plots")
    with libraries_borrowed(), document.templates.blamed():
        text, pictures = write_linked(document, folder.name)
    for name, data in pictures.items():
        write_atomically(folder / name, data, inputs)
    write_atomically(path, text, inputs)
    # An earlier report may have had more.
    kept = {(folder / name).resolve() for name in pictures} | {read.resolve() for read in inputs}
    for old in folder.glob("*"):
        if PICTURE_NAME.fullmatch(old.name) and old.resolve() not in kept:
            with suppress(OSError):
                old.unlink()


def save_document(document: "Document", path: Path, inputs: Iterable[Path] = ()) -> list[Notice]:
    kind = format_of(path, tuple(WRITERS))
    if kind == "md" and document.plots == "files":
        _save_with_plots(document, path, list(inputs))
    else:
        write_atomically(path, written(document, kind), inputs)
    # The reader's own fonts draw all of HTML, and all but the plots of Word and Markdown.
    drawn = repr(document.charts) * (kind != "html") + "".join(document.body.itertext()) * (kind == "pdf")
    if kind == "pdf" and document.logo and document.logo.media_type == "image/svg+xml":
        from xml.etree.ElementTree import fromstring

        drawn += "".join(
            text for label in fromstring(document.logo.data).iterfind(".//{*}text") for text in label.itertext()
        )
    with libraries_borrowed():
        from planner.report.fonts import font_notices

        return font_notices(drawn)
