"""One row of prior evidence."""

import re
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import Field, create_model

from planner.plan.fields import HALF_OR_MORE, Count, Range, Sizes, Text, keyword, number_field, single
from planner.plan.layouts import LAYOUTS
from planner.plan.reading import scalars
from planner.plan.reading.tree import Mapping
from planner.plan.section import Section, attach, attached
from planner.plan.terms import TERMS

_SUMMARY = re.compile(r"(totals?|grandtotal|sum|mean|average|pooled|overall):?(\(.*\)|\[.*\])?:?")
# Markdown's emphasis, and typed footnote marks.
_DECORATION = re.compile("[*†‡]")
STUDY_HEADERS = "study trial name author"


def _df(node: Any) -> float:
    if (df := scalars.amount(single(node))) < 1:
        raise ValueError("this leaves no degrees of freedom. It must be at least 1.")
    return df


class TableRow(Mapping):
    """The cells of a table's row, which unlike a row written in the plan may sum up the others.

    `label` is what the table calls it, without a raised footnote mark, even in a column that is not read.
    """

    label = ""
    has_difference_in_percent = False


class _Marks(NamedTuple):
    """What a table says of a row, beside its cells."""

    summary_label: str | None = None
    in_percent: bool = False


_UNMARKED = _Marks()
_Limit = Annotated[float, number_field(Range(percent=True))]


class PriorStudy(Section):
    """What one earlier study found for one endpoint."""

    other_names: ClassVar = {"PKmetric": "endpoint"}
    misplaced: ClassVar = {
        STUDY_HEADERS: "If it names the study, call it `id`.",
        "sample_size subjects size": "If it is the size, call it `n`.",
        "control_survival treatment_survival": "A survival has a time, so no row can hold it. Give a median or hazard.",
        "reference citation": "If it is the citation, call it `source`.",
    }

    id: Text | None = Field(None, description="A name, for `from`. With no id, `source` serves.")
    source: Text | None = Field(None, description="The citation to print.")
    endpoint: Text | None = Field(None, description="The endpoint that the row is about. Absent: any.")
    design: Annotated[str, keyword(*LAYOUTS)] | None = Field(None, description="The study's design or layout.")
    n: Sizes | None = Field(None, description="The total size, or a list per sequence.")
    control_n: Count | None = Field(None, description="The size of the control arm.")
    treatment_n: Count | None = Field(None, description="The size of the treatment arm.")
    df: Annotated[float, number_field(_df)] | None = Field(None, description="Error degrees of freedom; wins over n.")
    mse: Annotated[float, number_field(Range(0, 3.26))] | None = Field(
        None, description="The residual variance of the logs, in place of `cv`."
    )
    ci_lower: _Limit | None = Field(None, description="The lower limit of a published interval of the row's effect.")
    ci_upper: _Limit | None = Field(None, description="The upper limit of that interval.")
    ci_level: Annotated[float, number_field(HALF_OR_MORE)] | None = Field(
        None, description="The two-sided level of that interval. Default 90% for a ratio, and 95% for any other effect."
    )

    @property
    def summary_label(self) -> str | None:
        return (attached(self) or _UNMARKED).summary_label

    @property
    def is_summary(self) -> bool:
        return self.summary_label is not None

    @property
    def has_difference_in_percent(self) -> bool:
        """Whether the heading of its difference has a % sign, which for a continuous outcome is only the unit."""
        return (attached(self) or _UNMARKED).in_percent

    def changed(self, **values: Any) -> Self:
        row = super().changed(**values)
        if marks := attached(self):
            attach(row, marks)
        return row

    def estimate(self, name: str) -> float | None:
        value: float | None = vars(self).get(name)
        return value


_FIELDS: dict[str, Any] = {
    name: (
        Annotated[float, number_field(quantity.estimated or quantity.read)] | None,
        Field(None, description=quantity.description),
    )
    for name, quantity in TERMS.items()
    if not quantity.needs_time
}
Row = create_model("PriorStudy", __base__=PriorStudy, __doc__=PriorStudy.__doc__, **_FIELDS)
# The name by which a pickle finds it.
Row.__qualname__ = "Row"


def with_marks(row: PriorStudy, node: object) -> PriorStudy:
    """The row that was read from `node`, with what a table says of it."""
    if isinstance(node, TableRow):
        label = _DECORATION.sub("", node.label)
        sums_up = _SUMMARY.fullmatch(scalars.fold(label))
        if sums_up or node.has_difference_in_percent:
            attach(row, _Marks(label.strip() if sums_up else None, node.has_difference_in_percent))
    return row
