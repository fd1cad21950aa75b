"""The plan as a whole."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, TypeAdapter

from planner.plan.designs import AnyDesign
from planner.plan.fields import Date, IsList, Names, Reader, Text, number_field, whole
from planner.plan.hypotheses import Hypothesis
from planner.plan.prior_studies import PriorStudy, Row, with_marks
from planner.plan.reading.scalars import flag
from planner.plan.report_options import ReportOptions
from planner.plan.section import Section, attached
from planner.plan.source import Source
from planner.plan.stated import Stated
from planner.plan.testing import Testing

FORMAT = 1
MOST_HYPOTHESES = 200


class Study(Section):
    """What the report's first page says of the study."""

    title: Text = Field(description="The study's title.")
    id: Text | None = Field(None, description="The protocol number.")
    version: Text | None = Field(None, description="The version of this plan.")
    date: Date | None = Field(None, description="The date of this version, as YYYY-MM-DD.")
    sponsor: Text | None = Field(None, description="The sponsor.")
    authors: Names | None = Field(None, description="A name, or a list of names.")
    objective: Text | None = Field(None, description="What the study is to show.")


class Verify(Section):
    """Simulate the study, as a check of the calculated power."""

    simulations: Annotated[int, number_field(whole(100, 1_000_000))] | None = Field(
        None, description="The number of runs. Default 10,000, or 2,000 for an experiment."
    )
    seed: Annotated[int, number_field(whole(0, 2**53))] = Field(
        1, description="The same seed gives the same result. Default 1."
    )


def _verify(node: Any) -> Verify | None:
    return (Verify() if flag(node) else None) if isinstance(node, str) else Verify.model_validate(node)


def read_format(node: Any) -> int:
    if (number := whole(1)(node)) > FORMAT:
        raise ValueError(f"this planner reads plan format {FORMAT}. Upgrade study-planner to open this plan.")
    return number


def _hypothesis_count(node: list[Any]) -> list[Any]:
    if not node:
        raise ValueError("the list is empty. Add a hypothesis.")
    if len(node) > MOST_HYPOTHESES:
        raise ValueError(f"there are more than the limit of {MOST_HYPOTHESES} hypotheses.")
    return node


_ROWS: TypeAdapter[Any] = TypeAdapter(Annotated[tuple[Row, ...], IsList], config={"defer_build": True})


def _read_rows(node: Any) -> tuple[PriorStudy, ...]:
    return tuple(map(with_marks, _ROWS.validate_python(node), node))


_Rows = Annotated[
    tuple[PriorStudy, ...],
    Reader(_read_rows, lambda of: {"anyOf": [{"type": "string"}, {"type": "array", "items": of(Row)}]}),
]


_PLAIN_REPORT = ReportOptions.model_construct()


class Plan(Section):
    """A study plan: prior studies, design and hypotheses. `planner.load_plan` makes one."""

    format: Annotated[int, number_field(read_format)] = Field(FORMAT, description="The plan format, 1.")
    study: Study = Field(description="The study's title and other particulars.")
    stated: Stated | None = Field(None, description="A protocol's figures, to check against the plan's own size.")
    prior_studies: _Rows = Field((), description="Earlier studies: a list of rows, or the path of a table.")
    design: AnyDesign = Field(description="The design, and its size if that is given.")
    testing: Testing | None = Field(None, description="How the primary and secondary hypotheses share one alpha.")
    hypotheses: Annotated[tuple[Hypothesis, ...], BeforeValidator(_hypothesis_count), IsList] = Field(
        description="What the study is to show."
    )
    report: ReportOptions = Field(default_factory=lambda: _PLAIN_REPORT, description="How the report looks.")
    verify: Annotated[Verify | None, Reader(_verify, lambda of: {"anyOf": [{"type": "boolean"}, of(Verify)]})] = Field(
        None, description="`true`, or the settings, to check the power by simulating the study."
    )


def source_of(plan: Plan) -> Source:
    source: Source = attached(plan)
    return source
