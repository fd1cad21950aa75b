"""Running again whenever a plan, or a file that it names, is saved."""

import contextlib
import sys
import time
from collections.abc import Callable
from pathlib import Path

from planner.cli.jobs import find_plans
from planner.plan.loading import draft_from, read_source
from planner.plan.problems import PlanError
from planner.plan.reading.files import read_bytes

_PAUSE = 0.25


def _files_of(given: list[Path]) -> set[Path]:
    """Also those that are missing or faulty, since mending them is the save to wait for."""
    files = set(given)

    def fetch(path: Path, limit: int, what: str) -> bytes:
        files.add(path)
        return read_bytes(path, limit, what)

    for path in given:
        with contextlib.suppress(PlanError):
            for plan in find_plans([path], quiet=True):
                with contextlib.suppress(PlanError):
                    draft_from(*read_source(plan, fetch), fetch)
    return files


def _stamp(path: Path) -> object:
    try:
        # A folder's own time changes when reports are written into it.
        return sorted(path.rglob("*.y*ml")) if path.is_dir() else (path.stat().st_mtime_ns, path.stat().st_size)
    except OSError:
        return None


def watch(given: list[Path], build: Callable[[], int]) -> int:
    """Until Ctrl-C. Returns the last build's exit status."""
    status = 0
    with contextlib.suppress(KeyboardInterrupt):
        while True:
            stamps = {path: _stamp(path) for path in _files_of(given)}
            try:
                status = build()
            except PlanError as error:
                status = 2
                print(error, file=sys.stderr)
            print("Watching for changes. Ctrl-C stops.", file=sys.stderr, flush=True)
            while all(_stamp(path) == stamp for path, stamp in stamps.items()):
                time.sleep(_PAUSE)
            # An editor may save in several steps.
            time.sleep(_PAUSE)
    return status
