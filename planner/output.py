"""Writing a file so that it is whole or absent, and never one that was read."""

import contextlib
import os
import threading
import time
from collections.abc import Iterable
from pathlib import Path

from planner.plan.reading.files import file_error

_unfinished: set[str] = set()
_starting = threading.RLock()


def abandon_writing() -> None:
    """For a process about to end: removes what is half written, and lets no other thread start a file."""
    _starting.acquire()
    for temporary in list(_unfinished):
        with contextlib.suppress(OSError):
            Path(temporary).unlink()


def _replace(temporary: Path, path: Path) -> None:
    """Windows refuses while either file is open, as each is for a moment when a scanner or a sync client reads it."""
    for pause in (0.05, 0.1, 0.2, 0.4):
        with contextlib.suppress(PermissionError):
            temporary.replace(path)
            return
        time.sleep(pause)
    temporary.replace(path)


def write_atomically(path: Path, data: bytes, inputs: Iterable[Path] = ()) -> None:
    folder = path.parent
    temporary = folder / f".{os.urandom(6).hex()}.part"
    try:
        if path.exists() and any(read.exists() and path.samefile(read) for read in inputs):
            raise file_error(
                "this is an input of the plan, and is not overwritten. Write to another folder.", str(path)
            )
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
        try:
            with _starting:
                _unfinished.add(str(temporary))
                stream = temporary.open("xb")
            with stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            _replace(temporary, path)
        except BaseException:
            temporary.unlink(missing_ok=True)
            raise
        finally:
            _unfinished.discard(str(temporary))
    except OSError as error:
        hint = " If it is open in another program, such as Word, close it." * isinstance(error, PermissionError)
        raise file_error(f"this cannot be written: {error.strerror}.{hint}", str(path)) from None
