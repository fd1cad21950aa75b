"""What opens and closes any report on a plan: its title, its signatures and its checklist."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from planner.frozen import Frozen
from planner.plan.model import Plan, source_of
from planner.workflow.review import Item

_LONG_TITLE, _MOST_GAPS = 160, 8


class Title(Frozen):
    is_long: bool
    has_particulars: bool


class Approval(NamedTuple):
    name: str | None
    role: str | None


class ChecklistRow(NamedTuple):
    asks: str
    basis: str
    gaps: Sequence[str]
    further_gaps: int


def front_matter(plan: Plan) -> dict[str, Any]:
    """`study` is that of the results, but with its date as a date."""
    study = plan.study
    particulars = study.id, study.version, study.date, study.sponsor, study.authors, study.objective
    return {
        "study": vars(study).copy(),
        "has_logo": source_of(plan).logo is not None,
        "heading": Title(len(study.title) > _LONG_TITLE, any(particulars)),
        "approvals": [Approval(approval.name, approval.role) for approval in plan.report.approvals],
    }


def checklist_row(item: Item, said: Callable[[str], str]) -> ChecklistRow:
    gaps = [said(message) for message in item.in_brief or [gap.message for gap in item.gaps]]
    return ChecklistRow(said(item.asks), item.basis, gaps[:_MOST_GAPS], len(gaps[_MOST_GAPS:]))
