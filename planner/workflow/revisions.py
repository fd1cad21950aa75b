"""Plans, with their tables, as they were at a git revision."""

import os
import subprocess
from dataclasses import replace
from pathlib import Path

from planner.evaluation.preparation import checked, load_plan
from planner.plan.loading import draft_from, read_source
from planner.plan.model import Plan
from planner.plan.problems import PlanError
from planner.plan.reading.files import MEGABYTE, file_error


def _git(folder: Path, *arguments: str) -> bytes | None:
    try:
        done = subprocess.run(["git", "-C", str(folder), *arguments], capture_output=True, stdin=subprocess.DEVNULL)
    except OSError:
        raise file_error("git is needed to read a revision, and was not found.", "git") from None
    return None if done.returncode else done.stdout


def load_side(side: str) -> Plan:
    """A file, or `REV:path`. As in git, the path starts at the repository's top unless it starts with `./`."""
    revision, colon, name = side.partition(":")
    if not colon or os.path.lexists(side) or Path(side).drive:
        return load_plan(side)
    start = Path(name).parent if Path(name).is_absolute() else Path()
    if not (found := _git(start, "rev-parse", "--show-toplevel")):
        raise file_error("this is no file, and there is no git repository here to read a revision from.", side)
    top = Path(os.fsdecode(found.strip()))
    if not (found := _git(top, "rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")):
        raise file_error(f"git knows no revision '{revision}'.", side)
    commit = found.decode().strip()

    def blob(path: Path) -> str:
        return f"{commit}:{Path(os.path.relpath(path, top)).as_posix()}"

    def fetch(path: Path, limit: int, what: str) -> bytes:
        size = _git(top, "cat-file", "-s", blob(path))
        if size and int(size) > limit:
            raise ValueError(f"the {what} is larger than the limit of {limit // MEGABYTE} MB.")
        if (data := _git(top, "cat-file", "blob", blob(path))) is None:
            raise ValueError(f"the {what} is not in git at revision {revision}.")
        return data

    path = top / name
    if name.startswith(("./", "../")) or not _git(top, "cat-file", "-s", blob(path)):
        path = Path(name).parent.resolve() / Path(name).name
    try:
        return checked(draft_from(*read_source(path, fetch), fetch, report_files=False))
    except PlanError as error:
        raise PlanError(
            replace(p, file=f"{revision}:{os.path.relpath(p.file or path, top)}") for p in error.problems
        ) from None
