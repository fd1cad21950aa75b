"""PDF, laid out by WeasyPrint from the HTML."""

import contextlib
import io
import os
from collections.abc import Iterator
from typing import Any

from planner.plan.problems import refusal
from planner.report.document import Document
from planner.report.fonts import FACES, font_face_rules
from planner.report.writers.html import page

_NO_PANGO = (
    "PDF needs the Pango library, which could not be loaded. On Debian or Ubuntu: `apt install libpango-1.0-0 "
    "libpangoft2-1.0-0`. On macOS: `brew install pango`. On Windows: install MSYS2, then `pacman -S "
    "mingw-w64-x86_64-pango`. The other formats work without it."
)


def _weasyprint() -> Any:
    try:
        # It prints its own advice to standard output, which is kept for results.
        with contextlib.redirect_stdout(io.StringIO()):
            import weasyprint
    except (ImportError, OSError):
        raise refusal(_NO_PANGO) from None
    return weasyprint


@contextlib.contextmanager
def _stopped_clock() -> Iterator[None]:
    """fontTools stamps each embedded font with the time, unless this variable gives one."""
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = "946684800"
    try:
        yield
    finally:
        del os.environ["SOURCE_DATE_EPOCH"]
        os.environ.update({} if before is None else {"SOURCE_DATE_EPOCH": before})


def _open_at_bookmarks(_: Any, pdf: Any) -> None:
    pdf.catalog["PageMode"] = "/UseOutlines"


def write(document: Document) -> bytes:
    weasyprint = _weasyprint()
    fonts = {path.as_uri() for path in FACES.values()}

    class OwnFilesOnly(weasyprint.urls.URLFetcher):  # type: ignore[misc, name-defined]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url not in fonts and not url.startswith("data:"):
                raise ValueError("a report fetches nothing")
            return super().fetch(url, headers)

    html = weasyprint.HTML(string=page(document, font_face_rules()), url_fetcher=OwnFilesOnly())
    with _stopped_clock():
        if document.profile == "submission":
            return bytes(html.write_pdf(pdf_variant="pdf/a-2b", full_fonts=True, finisher=_open_at_bookmarks))
        return bytes(html.write_pdf())
