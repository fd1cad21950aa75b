"""Where a plan came from, so that problems can be placed and the report can say what was read."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from planner.frozen import Frozen
from planner.plan.problems import KeyPath, Notice, PlanError, Problem
from planner.plan.reading.comments import Cut
from planner.plan.reading.scalars import fold
from planner.plan.reading.tree import Mapping, Node, Sequence
from planner.plan.report_options import Image


class InputFile(Frozen):
    """`name` is as the plan or the caller wrote it."""

    name: str
    path: Path
    sha256: str


@dataclass
class Source:
    """`file` and `text` are None for a plan from Python. In `tree`, tables stand in place of their paths."""

    tree: Mapping
    file: str | None = None
    text: str | None = None
    folder: Path = Path()
    inputs: list[InputFile] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    cuts: list[Cut] = field(default_factory=list)
    # Version 0.1.0 gave no meaning to curly quotes, merges, raised text or later columns. `literal` reads as it did,
    # and `interpreted` says that this may differ.
    literal: bool = False
    interpreted: bool = False
    logo: Image | None = None
    # A sponsor's templates by name, each with its text and the path to show for it.
    templates: dict[str, tuple[str, str]] = field(default_factory=dict)
    # The plan's parts and what checking them produced, so that evaluating it need not check again.
    prepared: tuple[tuple[object, ...], Any] | None = None

    def __getstate__(self) -> dict[str, Any]:
        # Calculators cannot all be pickled, and a copy can make its own.
        return vars(self) | {"prepared": None}

    def place(self, path: KeyPath) -> tuple[str | None, int | None, Node]:
        """The file, line and value at `path`. For an absent key, the line is that of the nearest key above it."""
        node: Node = self.tree
        file, line = self.file, min(self.tree.lines.values(), default=None)
        for step in path:
            if isinstance(node, Mapping) and (key := written_key(node, str(step))) is not None:
                file, line, node = node.file or file, node.lines.get(key, line), node[key]
            elif isinstance(node, Sequence) and isinstance(step, int) and step < len(node):
                file, line, node = node.file or file, node.lines[step] if node.lines else line, node[step]
            else:
                return file, line, None
        return file, line, node

    def value_at(self, *keys: str) -> Node:
        node: Node = self.tree
        for key in keys:
            if not isinstance(node, Mapping) or (written := written_key(node, key)) is None:
                return None
            node = node[written]
        return node

    def locate(self, problem: Problem) -> Problem:
        if problem.file is not None:
            return problem
        file, line, node = self.place(problem.path)
        message = problem.message
        if file == self.file and (cut := self._cut_at(line, node)):
            message += f" {cut.advice}"
        return replace(problem, message=message, file=file, line=line, value=_shown(node))

    def _cut_at(self, line: int | None, node: Node) -> Cut | None:
        """The cut on this line, or else one in the same text elsewhere, as with an id that is repeated."""
        values = node if isinstance(node, Sequence) else [node]
        here = (cut for cut in self.cuts if cut.line == line)
        return next(here, None) or next((cut for cut in self.cuts if cut.kept in values), None)

    def error(self, problems: Iterable[Problem]) -> PlanError:
        located = [self.locate(problem) for problem in problems]
        return PlanError(sorted(located, key=lambda p: (p.file != self.file, p.file or "", p.line or 0)))


def written_key(node: Mapping, key: str) -> str | None:
    """The key as this mapping spells it."""
    if key.rstrip() in node:
        return key.rstrip()
    folded = fold(key)
    for written in node:
        if fold(written) == folded:
            return written
    return None


def _shown(node: Node) -> str | None:
    if isinstance(node, Sequence) and all(isinstance(item, str) for item in node[:20]):
        return f"[{', '.join(map(str, node[:20]))}]"
    return node if isinstance(node, str) else None
