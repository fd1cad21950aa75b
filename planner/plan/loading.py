"""From a path or a mapping to a plan, or to its problems and whatever parts of it are sound."""

import hashlib
import os
from collections import abc
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from planner.plan.data_table import columns_from_table
from planner.plan.designs import read_design
from planner.plan.designs.base import Design
from planner.plan.hypotheses import Hypothesis
from planner.plan.model import MOST_HYPOTHESES, Plan, read_format
from planner.plan.prior_studies import PriorStudy, Row, rows_from_table
from planner.plan.problems import KeyPath, PlanError, Problem, refusal
from planner.plan.reading.files import PLAN_LIMIT, TABLE_LIMIT, decode, file_error, read_bytes
from planner.plan.reading.python_values import from_python
from planner.plan.reading.scalars import fold
from planner.plan.reading.tree import Mapping, Node, Sequence
from planner.plan.reading.yaml_text import parse_yaml
from planner.plan.report_options import read_image, template_files
from planner.plan.section import problems_in
from planner.plan.source import InputFile, Source, written_key

PlanInput = str | os.PathLike[str] | abc.Mapping[str, Any]
# Like `read_bytes`; another one can read from a git revision.
Fetch = abc.Callable[[Path, int, str], bytes]
_T = TypeVar("_T")


@dataclass
class Draft:
    """With problems there is no plan, but its parts are kept as far as they can be, to be checked further."""

    source: Source
    problems: list[Problem]
    plan: Plan | None = None
    design: Design | None = None
    rows: abc.Sequence[PriorStudy] = ()
    hypotheses: abc.Sequence[Hypothesis | None] = field(default_factory=list)


def read_source(given: PlanInput, fetch: Fetch = read_bytes) -> tuple[Source, list[Problem]]:
    if isinstance(given, abc.Mapping):
        return Source(from_python(given)), []
    file, path = os.fspath(given), Path(given)
    try:
        data = fetch(path, PLAN_LIMIT, "plan")
    except ValueError as error:
        raise file_error(str(error), file) from None
    text = decode(data, file)
    tree, problems = parse_yaml(text, file)
    return Source(tree, file, text, path.absolute().parent, [_input(path.name, path, data)]), problems


def _input(name: str, path: Path, data: bytes) -> InputFile:
    return InputFile(name, path.absolute(), hashlib.sha256(data).hexdigest())


def read_beside(source: Source, name: str, what: str, key: KeyPath, fetch: Fetch) -> tuple[bytes, str]:
    """A file that the plan names, and the path to show for it."""
    relative = name.strip().replace("\\", "/")
    try:
        data = fetch(source.folder / relative, TABLE_LIMIT, what)
    except ValueError as error:
        raise refusal(f"{error} Paths are relative to the plan.", *key) from None
    source.inputs.append(_input(relative, source.folder / relative, data))
    return data, (Path(source.file or "").parent / relative).as_posix()


def _insert_prior_table(source: Source, fetch: Fetch) -> None:
    key = written_key(source.tree, "prior_studies")
    if key and isinstance(name := source.tree[key], str) and name:
        data, file = read_beside(source, name, "table", (key,), fetch)
        hypotheses = source.place(("hypotheses",))[2]
        count = min(len(hypotheses), MOST_HYPOTHESES) if isinstance(hypotheses, Sequence) else 0
        endpoints = {fold(str(source.place(("hypotheses", index, "endpoint"))[2])) for index in range(count)}
        source.tree[key], notices = rows_from_table(data, file, endpoints)
        source.notices += notices


def _insert_data_table(source: Source, fetch: Fetch) -> None:
    design = source.place(("design",))[2]
    if (
        isinstance(design, Mapping)
        and (key := written_key(design, "data"))
        and isinstance(name := design[key], str)
        and name
    ):
        data, file = read_beside(source, name, "table", ("design", key), fetch)
        design[key] = columns_from_table(data, file, str(source.place(("design", "model"))[2]))


def _read_report_files(source: Source, fetch: Fetch) -> list[Problem]:
    problems: list[Problem] = []
    for key in ("logo", "templates") if written_key(source.tree, "report") else ():
        if not isinstance(name := source.place(("report", key))[2], str) or not name:
            continue
        try:
            if key == "logo":
                source.logo = read_image(read_beside(source, name, "logo", ("report", key), fetch)[0])
                continue
            for template in template_files(source.folder / name.replace("\\", "/")):
                data, file = read_beside(source, f"{name.rstrip('/')}/{template}", "template", ("report", key), fetch)
                source.templates[template] = decode(data, file), file
        except PlanError as error:
            problems += error.problems
        except (ValueError, OSError) as error:
            problems.append(Problem(str(error), ("report", key)))
    return problems


def draft_from(
    source: Source, problems: list[Problem], fetch: Fetch = read_bytes, *, report_files: bool = True
) -> Draft:
    if isinstance(written := source.place(("format",))[2], str) and written:
        try:
            read_format(written)
        except ValueError as error:
            # A later format may have keys that this one lacks; listing them would mislead.
            raise source.error([Problem(str(error), ("format",))]) from None
    problems = problems + _read_report_files(source, fetch) if report_files else problems
    unread: list[KeyPath] = []
    for key, insert in ((("prior_studies",), _insert_prior_table), (("design", "data"), _insert_data_table)):
        try:
            insert(source, fetch)
        except PlanError as error:
            problems = [*problems, *error.problems]
            unread.append(key)
    try:
        plan = Plan.model_validate(source.tree)
    except ValidationError as error:
        problems = [*problems, *(problem for problem in problems_in(error) if problem.path not in unread)]
        return _salvaged(source, problems)
    plan._source = source
    return Draft(source, problems, None if problems else plan, plan.design, plan.prior_studies, plan.hypotheses)


def _salvaged(source: Source, problems: list[Problem]) -> Draft:
    def items(key: str) -> list[Node]:
        node = source.place((key,))[2]
        return node if isinstance(node, Sequence) else []

    hypotheses = items("hypotheses") if len(items("hypotheses")) <= MOST_HYPOTHESES else []
    return Draft(
        source,
        problems,
        design=_without_bad_keys(read_design, source.place(("design",))[2]),
        rows=[_without_bad_keys(Row.model_validate, row) or Row() for row in items("prior_studies")],
        hypotheses=[_without_bad_keys(Hypothesis.model_validate, node) for node in hypotheses],
    )


def _without_bad_keys(validate: abc.Callable[[Any], _T], node: Node) -> _T | None:
    for _ in range(2):
        if not isinstance(node, Mapping):
            return None
        try:
            return validate(node)
        except ValidationError as error:
            for problem in problems_in(error):
                node = _without(node, problem.path[: 2 if problem.path[:1] == ("assume",) else 1])
    return None


def _without(node: Mapping, path: KeyPath) -> Mapping:
    copy = Mapping()
    copy.update(node)
    if path and (key := written_key(node, str(path[0]))) is not None:
        if len(path) > 1 and isinstance(inner := node[key], Mapping):
            copy[key] = _without(inner, path[1:])
        else:
            del copy[key]
    return copy
