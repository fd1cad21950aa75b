"""Writing a file so that it is whole or absent, and never one that was read."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from planner.plan.reading.files import file_error


def write_atomically(path: Path, data: bytes, inputs: Iterable[Path] = ()) -> None:
    temporary = path.parent / f".{secrets.token_hex(6)}.part"
    try:
        if path.exists() and any(read.exists() and path.samefile(read) for read in inputs):
            raise file_error(
                "this is an input of the plan, and is not overwritten. Write to another folder.", str(path)
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with temporary.open("xb") as stream:
                stream.write(data)
                stream.flush()
                os.fsync(stream.fileno())
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        hint = " If it is open in another program, close it." if isinstance(error, PermissionError) else ""
        raise file_error(f"this cannot be written: {error.strerror}.{hint}", str(path)) from None
