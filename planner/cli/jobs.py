"""Which plans a command was given, and where each one's output goes."""

import os
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path, PurePath
from typing import NamedTuple

from planner.plan.problems import PlanError
from planner.plan.reading.files import PLAN_LIMIT, decode, file_error, read_bytes
from planner.workflow.git import ignored_in

_PLAN_KEY = re.compile(r"""^[ \t{]*["']?(study|design|hypotheses)["']?\s*:""", re.MULTILINE | re.IGNORECASE)


class Job(NamedTuple):
    """`stem` is the output's path without its suffix."""

    plan: Path
    stem: Path

    def output(self, suffix: str) -> Path:
        return self.stem.with_name(f"{self.stem.name}.{suffix}")


def _is_other_yaml(path: Path) -> bool:
    """A file that cannot be read, or is empty, counts as a plan, so that it is reported."""
    try:
        text = decode(read_bytes(path, PLAN_LIMIT, "plan"), str(path))
    except (ValueError, PlanError):
        return False
    return bool(text.strip()) and not _PLAN_KEY.search(text)


def _is_installed(folder: Path) -> bool:
    """Whether it holds other people's packages."""
    return folder.name == "node_modules" or os.path.lexists(folder / "pyvenv.cfg")


def _plans_in(folder: Path, quiet: bool) -> Iterator[Path]:
    def unreadable(error: OSError) -> None:
        if not quiet:
            print(f"{error.filename}: skipped, as it cannot be read: {error.strerror}.", file=sys.stderr)

    ignored = ignored_in(folder)
    for name, folders, files in os.walk(folder, onerror=unreadable):
        parent = Path(name)
        if parent != folder and ".git" in (*folders, *files):
            ignored |= ignored_in(parent)
        left_out = {one for one in (*folders, *files) if one.startswith(".") or parent / one in ignored}
        folders[:] = sorted(one for one in folders if one not in left_out and not _is_installed(parent / one))
        for path in (parent / one for one in sorted(files) if one not in left_out):
            if path.suffix.lower() not in (".yaml", ".yml"):
                continue
            if not _is_other_yaml(path):
                yield path
            elif not quiet:
                print(f"{path}: skipped, as it has no study, design or hypotheses.", file=sys.stderr)


def find_plans(given: Iterable[Path], *, quiet: bool = False) -> list[Path]:
    found: dict[str, Path] = {}
    for path in given:
        plans = list(_plans_in(path, quiet)) if os.path.isdir(path) else [path]  # noqa: PTH112 (Path.is_dir can raise)
        if not plans:
            raise file_error("this folder holds no plans (.yaml or .yml), other than any that git ignores.", str(path))
        for plan in plans:
            found.setdefault(os.path.abspath(plan), plan)  # noqa: PTH100 (a link is a plan of its own)
    return list(found.values())


def jobs_for(plans: list[Path], output: Path | None) -> list[Job]:
    """Plans that would share an output keep their folders under `output`, and if need be their suffixes."""
    stems = {plan: (output or plan.parent) / plan.stem for plan in plans}
    for clash in _clashes(stems) if output else ():
        folders = [Path(os.path.realpath(plan)).parent for plan in clash]
        for plan, own_part in zip(clash, own_parts(folders), strict=True):
            stems[plan] = stems[plan].parent.joinpath(*own_part, plan.stem)
    for clash in (clashes := _clashes(stems)):
        stems |= {plan: stems[plan].with_name(plan.name) for plan in clash}
    for clash in _clashes(stems) if clashes else ():
        raise file_error(f"its output would overwrite that of {clash[0]}. Rename one.", str(clash[1]))
    return [Job(plan, stem) for plan, stem in stems.items()]


def own_parts(folders: Sequence[PurePath]) -> list[tuple[str, ...]]:
    """Each below the folder that they share. On different drives of Windows they share none."""
    shared = 0
    while all(len(folder.parts) > shared and folder.parts[shared] == folders[0].parts[shared] for folder in folders):
        shared += 1
    if shared:
        return [folder.parts[shared:] for folder in folders]
    return [(re.sub(r"\W+", " ", folder.anchor).strip(), *folder.parts[1:]) for folder in folders]


def _clashes(stems: dict[Path, Path]) -> list[list[Path]]:
    sharing = defaultdict(list)
    for plan, stem in stems.items():
        # Windows and macOS ignore case.
        sharing[os.path.realpath(stem).casefold()].append(plan)
    return [plans for plans in sharing.values() if len(plans) > 1]
