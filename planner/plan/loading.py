"""From a path or a mapping to a plan, or to its problems and whatever parts of it are sound."""

import os
from collections import abc
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from planner.plan.data_table import columns_from_table
from planner.plan.designs import read_design
from planner.plan.designs.base import Design
from planner.plan.hypotheses import Hypothesis
from planner.plan.model import MOST_HYPOTHESES, Plan, read_format
from planner.plan.named_files import Fetch, read_report_files, read_table_file
from planner.plan.prior_studies import PriorStudy, Row, with_marks
from planner.plan.prior_table import rows_from_table
from planner.plan.problems import KeyPath, Notice, PlanError, Problem
from planner.plan.reading.files import PLAN_LIMIT, decode, file_error, fingerprint, read_bytes
from planner.plan.reading.python_values import from_python
from planner.plan.reading.scalars import fold
from planner.plan.reading.tables import TableFile
from planner.plan.reading.tree import Mapping, Node, Sequence
from planner.plan.reading.yaml_text import parse_yaml
from planner.plan.section import attach, problems_in
from planner.plan.source import InputFile, Source, written_key
from planner.plan.testing import Testing

PlanInput = str | os.PathLike[str] | abc.Mapping[str, Any]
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
    testing: Testing | None = None
    # Reads the plan again as version 0.1.0 did, if that may differ.
    literally: abc.Callable[[], "Draft"] | None = None


def read_source(given: PlanInput, fetch: Fetch = read_bytes) -> tuple[Source, list[Problem]]:
    if isinstance(given, abc.Mapping):
        return Source(from_python(given)), []
    file, path = os.fspath(given), Path(given)
    try:
        data = fetch(path, PLAN_LIMIT, "plan")
    except ValueError as error:
        raise file_error(str(error), file) from None
    text = decode(data, file)
    tree, problems, cuts, has_curly_items = parse_yaml(text, file)
    inputs = [InputFile(path.name, path.absolute(), fingerprint(data))]
    notices = [cut.notice for cut in cuts]
    folder = path.absolute().parent
    return Source(tree, file, text, folder, inputs, notices, cuts, interpreted=has_curly_items), problems


def _insert_prior_table(source: Source, fetch: Fetch) -> None:
    key = written_key(source.tree, "prior_studies")
    if key and isinstance(name := source.tree[key], str) and name:
        given = _table_file(source, name, (key,), fetch)
        hypotheses = source.value_at("hypotheses")
        count = min(len(hypotheses), MOST_HYPOTHESES) if isinstance(hypotheses, Sequence) else 0
        endpoints = {fold(str(source.place(("hypotheses", index, "endpoint"))[2])) for index in range(count)}
        source.tree[key], notices, has_later_columns = rows_from_table(given, endpoints, literal=source.literal)
        source.notices += notices
        source.interpreted |= has_later_columns


def _insert_data_table(source: Source, fetch: Fetch) -> None:
    design = source.value_at("design")
    if (
        isinstance(design, Mapping)
        and (key := written_key(design, "data"))
        and isinstance(name := design[key], str)
        and name
    ):
        given, model = _table_file(source, name, ("design", key), fetch), str(source.value_at("design", "model"))
        design[key], notices = columns_from_table(given, model, literal=source.literal)
        source.notices += notices


def _table_file(source: Source, name: str, key: KeyPath, fetch: Fetch) -> TableFile:
    given = read_table_file(source, name, key, fetch)
    source.interpreted |= given.is_workbook
    return given


_INSERTING: dict[tuple[str, ...], abc.Callable[[Source, Fetch], None]] = {
    ("prior_studies",): _insert_prior_table,
    ("design", "data"): _insert_data_table,
}


def _tables_named(source: Source) -> list[tuple[str, ...]]:
    return [key for key in _INSERTING if isinstance(source.value_at(*key), str)]


def draft_from(
    source: Source, problems: list[Problem], fetch: Fetch = read_bytes, *, report_files: bool = True
) -> Draft:
    tables = _tables_named(source)
    if not (source.interpreted or tables):
        return _drafted(source, problems, tables, fetch, report_files)
    # Tables are about to take the place of their paths, at the top and in the design.
    tree = copy(source.tree)
    if key := written_key(tree, "design"):
        tree[key] = copy(tree[key])
    untouched = replace(source, tree=tree, inputs=[*source.inputs], notices=[*source.notices], templates={})

    def literally() -> Draft:
        again, found = replace(untouched, literal=True), problems
        if again.text is not None and again.file:
            again.tree, found, *_ = parse_yaml(again.text, again.file, literal=True)
        return _drafted(again, found, _tables_named(again), fetch, report_files)

    draft = _drafted(source, problems, tables, fetch, report_files)
    return replace(draft, literally=literally) if source.interpreted else draft


def read_literally(error: PlanError) -> Notice:
    """The warning for a plan that only `Draft.literally` saves from this error."""
    message = (
        "The result may be wrong: curly quotes, merged cells, footnote marks and newer columns are given no meaning "
        f"here, as in version 0.1.0. With their meaning the plan has a fault, which should be corrected: "
        f"{replace(error.problems[0], file=None, line=None)}"
    )
    return Notice("read_literally", message)


def _drafted(
    source: Source, problems: list[Problem], tables: list[tuple[str, ...]], fetch: Fetch, report_files: bool
) -> Draft:
    if isinstance(written := source.value_at("format"), str) and written:
        try:
            read_format(written)
        except ValueError as error:
            # A later format may have keys that this one lacks; listing them would mislead.
            raise source.error([Problem(str(error), ("format",))]) from None
    problems = problems + read_report_files(source, fetch) if report_files else problems
    unread: list[KeyPath] = []
    for key in tables:
        try:
            _INSERTING[key](source, fetch)
        except PlanError as error:
            problems = [*problems, *error.problems]
            unread.append(key)
    try:
        plan = Plan.model_validate(source.tree)
    except ValidationError as error:
        from planner.plan.hints.problems import with_hints

        found = [problem for problem in problems_in(error) if problem.path not in unread]
        return _salvaged(source, [*problems, *with_hints(found, source)])
    attach(plan, source)
    return Draft(
        source, problems, None if problems else plan, plan.design, plan.prior_studies, plan.hypotheses, plan.testing
    )


def _salvaged(source: Source, problems: list[Problem]) -> Draft:
    def items(key: str) -> list[Node]:
        node = source.value_at(key)
        return node if isinstance(node, Sequence) else []

    hypotheses = items("hypotheses") if len(items("hypotheses")) <= MOST_HYPOTHESES else []
    return Draft(
        source,
        problems,
        design=_without_bad_keys(read_design, source.value_at("design")),
        rows=[with_marks(_without_bad_keys(Row.model_validate, row) or Row(), row) for row in items("prior_studies")],
        hypotheses=[_without_bad_keys(Hypothesis.model_validate, node) for node in hypotheses],
        testing=_without_bad_keys(Testing.model_validate, source.value_at("testing")),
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
    rest = Mapping()
    rest.update(node)
    if path and (key := written_key(node, str(path[0]))) is not None:
        if len(path) > 1 and isinstance(inner := node[key], Mapping):
            rest[key] = _without(inner, path[1:])
        else:
            del rest[key]
    return rest
