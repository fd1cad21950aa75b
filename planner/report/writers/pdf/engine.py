"""Loading WeasyPrint, and three of its faults mended for as long as we use it."""

import contextlib
import ctypes.util
import io
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from fontTools.ttLib import getTableModule
from PIL import ImageFile

from planner.process_state import replaced

# 1 January 2000, in a font's seconds since 1904.
_FONT_TIME = 3_029_529_600
# Where `brew install` puts libraries on Apple silicon. Only Homebrew's own Python looks there.
_HOMEBREW = Path("/opt/homebrew/lib")


def _add_font(stream: Any, pango_font: Any) -> tuple[Any, float]:
    """WeasyPrint tells fonts apart by name. But when a bold or italic face lacks a character, the plain face stands in
    under the same name, and then one is drawn with the other's glyph numbers: as wrong letters. Two faces that differ
    in what they hold are told apart here by their count of glyphs.
    """
    from weasyprint.pdf.fonts import Font
    from weasyprint.text.ffi import harfbuzz
    from weasyprint.text.fonts import get_pango_font_hb_face, get_pango_font_key

    name, description, size = get_pango_font_key(pango_font)
    key = name, harfbuzz.hb_face_get_glyph_count(get_pango_font_hb_face(pango_font))
    if key not in stream._fonts:
        font = Font(pango_font, description, size)
        if namesakes := sum(other == name for other, _ in stream._fonts):
            font.hash, font.name = f"{font.hash}{namesakes}", font.name + b"-%d" % namesakes
        stream._fonts[key] = font
    return stream._fonts[key], size


def _imports(find_library: Callable[[str], str | None]) -> bool:
    try:
        # On import it has Pillow accept files that are cut short, and prints its advice where results go.
        with (
            replaced(ImageFile, LOAD_TRUNCATED_IMAGES=ImageFile.LOAD_TRUNCATED_IMAGES),
            replaced(ctypes.util, find_library=find_library),
            contextlib.redirect_stdout(io.StringIO()),
        ):
            import_module("weasyprint")
    except (ImportError, OSError):
        return False
    return True


def _in_homebrew(name: str) -> str | None:
    return str(path) if (path := _HOMEBREW / name).is_file() else None


def weasyprint_loads() -> bool:
    # On Linux each search for another system's name of a library runs a compiler, and its own name needs no search.
    if sys.platform == "linux" and _imports(lambda name: None):
        return True
    search = ctypes.util.find_library
    return _imports(lambda name: search(name) or _in_homebrew(name))


@contextlib.contextmanager
def weasyprint_ready() -> Iterator[None]:
    from weasyprint.pdf.stream import Stream
    from weasyprint.text import fonts

    with (
        replaced(Stream, add_font=_add_font),
        # It saves some fonts through fontTools, which stamps them with the time.
        replaced(getTableModule("head"), timestampNow=lambda: _FONT_TIME),
        # Its copies of the fonts would be left on the disk unless the garbage were collected before the process ends.
        tempfile.TemporaryDirectory(prefix="planner-fonts-", ignore_cleanup_errors=True) as folder,
        replaced(fonts, mkdtemp=partial(tempfile.mkdtemp, dir=folder)),
    ):
        yield
