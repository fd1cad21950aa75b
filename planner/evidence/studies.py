"""One prior study: its name, sizes and layout."""

import unicodedata
from collections.abc import Iterable

from planner.plan.layouts import LAYOUTS, Layout, spread
from planner.plan.prior_studies import PriorStudy
from planner.plan.problems import Notice, PlanError, Problem, listed, refusal

_MOST_NAMED = 5


def _total(row: PriorStudy) -> int | None:
    if row.n is not None:
        return row.n if isinstance(row.n, int) else sum(row.n)
    if row.control_n and row.treatment_n:
        return row.control_n + row.treatment_n
    return (row.control_n or row.treatment_n) if row.design == "single_arm" else None


class Study:
    """A row with its position in `prior_studies`."""

    def __init__(self, index: int, row: PriorStudy) -> None:
        self.index, self.row, self.total = index, row, _total(row)
        self.name = row.id or row.source or f"study {index + 1}"
        self.is_summary = row.is_summary
        self.stated_layout = LAYOUTS.get(row.design or ("parallel" if row.control_n or row.treatment_n else ""))

    def refusal(self, message: str, *key: str, absence: bool = False) -> PlanError:
        return refusal(message, "prior_studies", self.index, *key, absence=absence)

    def layout(self, fallback: str, notices: list[Notice]) -> Layout:
        if self.stated_layout:
            return self.stated_layout
        notices.append(
            Notice("assumed_design", f"Prior study '{self.name}' has no design, so it is taken to be {fallback}.")
        )
        return LAYOUTS[fallback]

    def groups(self, layout: Layout) -> tuple[int, ...]:
        row, total = self.row, self.total
        if total is None:
            raise self.refusal(
                f"the size of '{self.name}' is needed. Add n, or control_n and treatment_n.", absence=True
            )
        if isinstance(row.n, tuple) and len(row.n) > 1:
            groups = row.n
        elif layout.name == "parallel" and (row.control_n or row.treatment_n):
            control = row.control_n or total - (row.treatment_n or 0)
            groups = (control, total - control)
        else:
            groups = spread(total, (1,) * layout.sequences)
        if len(groups) != layout.sequences:
            raise self.refusal(
                f"a {layout.name} study has {layout.sequences} groups. List each, or give the total.", "n"
            )
        if min(groups) < 1:
            raise self.refusal("this leaves a group empty, and no degrees of freedom. Check the size.", "n")
        return groups

    def arm_size(self, arm: int) -> int | None:
        """The subjects who gave the control's (0) or the treatment's (1) estimate."""
        stated = (self.row.control_n, self.row.treatment_n)[arm]
        layout = self.stated_layout or LAYOUTS["parallel"]
        if stated or self.total is None or layout.name != "parallel":
            return stated or self.total
        return self.groups(layout)[arm]

    def df(self, layout: Layout, robust: bool) -> float:
        if self.row.df is not None:
            return self.row.df
        if self.total is None:
            raise self.refusal(f"the degrees of freedom of '{self.name}' are needed. Add n or df.", absence=True)
        if isinstance(self.row.n, tuple):
            self.groups(layout)
        if (df := layout.df(self.total, robust)) < 1:
            raise self.refusal(f"a {layout.name} study of {self.total} has no degrees of freedom. Check the size.", "n")
        return df


def require_sizes(unsized: Iterable[Study], name: str) -> None:
    problems = [
        Problem(
            f"the size of '{study.name}' is needed to pool its {name}. Add n.",
            ("prior_studies", study.index),
            absence=True,
        )
        for study in unsized
    ]
    if problems:
        raise PlanError(problems)


def matched(endpoint: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", endpoint).casefold().split()).rstrip(".")


def quoted(names: Iterable[str]) -> str:
    """Studies for a message, which must not depend on the order of the rows."""
    every = [f"'{name}'" for name in sorted(set(names))]
    if len(every) > _MOST_NAMED + 1:
        every[_MOST_NAMED:] = [f"{len(every) - _MOST_NAMED:,} others"]
    return listed(every, "and")
