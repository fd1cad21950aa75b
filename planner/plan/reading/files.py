"""A user's file as bytes, and as text in whichever encoding it was saved."""

import codecs
import hashlib
import re
from contextlib import suppress
from pathlib import Path

from planner.plan.problems import PlanError, Problem

MEGABYTE = 1_000_000
PLAN_LIMIT = 5 * MEGABYTE
TABLE_LIMIT = 50 * MEGABYTE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a Word, Excel or zip file",
    b"\xd0\xcf\x11\xe0": "an old Word or Excel file, or one with a password",
    b"%PDF": "a PDF",
    b"{\\rtf": "rich text (RTF)",
    b"\x1f\x8b": "a compressed (gzip) file",
}
_BINARY = (b"PK\x03\x04", b"\x89PNG", b"\xff\xd8\xff")
_FIRST_READ = 2**16
_LINE_END = re.compile(r"\r\r\n|\r\n?")
CONTROL_CHARACTER = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def file_error(message: str, file: str, line: int | None = None) -> PlanError:
    return PlanError([Problem(message, file=file, line=line)])


def read_bytes(path: Path, limit: int, what: str) -> bytes:
    """Raises a ValueError that the caller places: at the file itself, or at the key that names it."""
    try:
        if not path.is_file() and path.exists():
            raise ValueError(f"this is a folder or a device. Name the {what}'s file.")
        with path.open("rb") as stream:
            # Asking for the whole limit at once would reserve that much memory for every small file.
            if len(data := stream.read(_FIRST_READ)) == _FIRST_READ:
                stream.seek(0)
                data = stream.read(limit + 1)
    except FileNotFoundError:
        raise ValueError(f"the {what} was not found: there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise ValueError(f"the {what} cannot be read: {error.strerror}.") from None
    if len(data) > limit:
        raise ValueError(f"the {what} is larger than the limit of {limit // MEGABYTE} MB.")
    return data


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    start = data[:400]
    if start.count(0) > len(start) / 4:
        return ("utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be",)
    return "utf-8", "cp1252"


def fingerprint(data: bytes) -> str:
    """The SHA-256. A text file's is that of its copy with line feeds, since git changes line ends at checkout."""
    if not data.startswith(_BINARY):
        # These keep any mark and the order of bytes as they are, and Latin-1 keeps every byte of UTF-8.
        encoding = _encodings(data)[0]
        if encoding in ("utf-16", "utf-32"):
            encoding += "-le" if data.startswith(codecs.BOM_UTF16_LE) else "-be"
        encoding = "latin-1" if encoding.startswith("utf-8") else encoding
        with suppress(UnicodeError):
            data = _LINE_END.sub("\n", data.decode(encoding)).encode(encoding)
    return hashlib.sha256(data).hexdigest()


def _check_western(data: bytes, file: str) -> None:
    """Almost any bytes decode as Windows-1252, so other code pages and damaged UTF-8 are told by their look."""
    plain = data.replace(b"\xa0", b" ")
    if found := re.search(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]", plain):
        message = "the encoding is mixed, or is not UTF-8, UTF-16 or Windows-1252. Save the file as UTF-8."
        raise file_error(message, file, data.count(b"\n", 0, found.start()) + 1)


def decode(data: bytes, file: str) -> str:
    """The text, with every line end as a line feed."""
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise file_error(f"this is {kind}, not text. Save it as plain text in UTF-8.", file)
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding == "cp1252":
            _check_western(data, file)
        text = _LINE_END.sub("\n", text).lstrip("\ufeff").rstrip("\x1a\x00")
        if found := CONTROL_CHARACTER.search(text):
            message = f"there is a control character (U+{ord(found[0]):04X}). Remove it, or save the file as UTF-8."
            raise file_error(message, file, text.count("\n", 0, found.start()) + 1)
        return text
    raise file_error("the encoding is not UTF-8, UTF-16 or Windows-1252. Save the file as UTF-8.", file)
