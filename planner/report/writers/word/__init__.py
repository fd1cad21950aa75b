"""Word, with Word's own styles, so that the report takes on a sponsor's template."""

import datetime
import io
import zipfile

import docx

from planner.report.document import Document
from planner.report.writers.word.body import BodyWriter
from planner.report.writers.word.page import set_up

_EPOCH = datetime.date(2000, 1, 1)


def _without_clock(package: bytes) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(package)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            target.writestr(entry, source.read(name), zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def write(document: Document) -> bytes:
    word = docx.Document()
    set_up(word, document)
    properties = word.core_properties
    # Word takes at most 255 characters in a property.
    properties.title, properties.author = document.title[:255], document.author[:255]
    properties.comments = properties.last_modified_by = ""
    properties.created = properties.modified = datetime.datetime.combine(document.date or _EPOCH, datetime.time())
    BodyWriter(word, document).add_blocks(document.body)
    stream = io.BytesIO()
    word.save(stream)
    return _without_clock(stream.getvalue())
