"""The prior studies: their names, sizes and layouts, and which of them serve an endpoint."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

from planner.plan.layouts import LAYOUTS, Layout, spread
from planner.plan.prior_studies import PriorStudy
from planner.plan.problems import Notice, PlanError, Problem, listed, nearest, refusal, suggestion
from planner.plan.quantities import QUANTITIES
from planner.plan.reading.scalars import fold

_SAME_FACT = (("cv", "mse"), ("within_sd", "difference_sd"))


@dataclass(frozen=True)
class Study:
    """A row with its position in `prior_studies`."""

    index: int
    row: PriorStudy

    @property
    def name(self) -> str:
        return self.row.id or self.row.source or f"study {self.index + 1}"

    @property
    def stated_layout(self) -> Layout | None:
        if self.row.design is None and (self.row.control_n or self.row.treatment_n):
            return LAYOUTS["parallel"]
        return LAYOUTS.get(self.row.design or "")

    @property
    def total(self) -> int | None:
        row = self.row
        if row.n is not None:
            return row.n if isinstance(row.n, int) else sum(row.n)
        if row.control_n and row.treatment_n:
            return row.control_n + row.treatment_n
        return (row.control_n or row.treatment_n) if row.design == "single_arm" else None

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


def _contradictions(row: PriorStudy) -> list[tuple[str, str]]:
    found = [
        (second, f"{first} and {second} say the same thing. Keep one.")
        for first, second in _SAME_FACT
        if row.estimate(first) is not None and row.estimate(second) is not None
    ]
    if row.ci_lower and row.ci_upper:
        if row.ci_lower >= row.ci_upper:
            found.append(("ci_lower", "this must be below ci_upper."))
        for name in ("ratio", "hazard_ratio", "rate_ratio"):
            if (
                (ratio := row.estimate(name))
                and row.ci_lower < row.ci_upper
                and not row.ci_lower <= ratio <= row.ci_upper
            ):
                found.append((name, "this lies outside its own interval. Write all three as ratios, or all with %."))
    total = sum(row.n) if isinstance(row.n, tuple) else row.n
    if total and row.control_n and row.treatment_n and total != row.control_n + row.treatment_n:
        found.append(
            ("n", f"control_n and treatment_n add up to {row.control_n + row.treatment_n}. Correct or remove n.")
        )
    return found


class Library:
    """The prior studies of a plan."""

    def __init__(self, rows: Sequence[PriorStudy]) -> None:
        self.problems: list[Problem] = []
        self._by_name: dict[str, dict[str | None, Study]] = {}
        for index, row in enumerate(rows):
            study = Study(index, row)
            self.problems += [Problem(why, ("prior_studies", index, key)) for key, why in _contradictions(row)]
            if (row.ci_lower is None) != (row.ci_upper is None):
                message = "an interval needs both ci_lower and ci_upper."
                self.problems.append(Problem(message, ("prior_studies", index), absence=True))
            endpoints = self._by_name.setdefault(study.name, {})
            first = endpoints.setdefault(row.endpoint and matched(row.endpoint), study)
            if first is not study:
                message = (
                    f"'{study.name}' is repeated for this endpoint, in rows {first.index + 1} and {index + 1}. "
                    "Remove one, or give each its own id."
                )
                self.problems.append(Problem(message, ("prior_studies", index, "id"), absence=True))

    def select(
        self, names: Sequence[str], endpoint: str, quantity: str, *preferences: Callable[[PriorStudy], bool]
    ) -> list[Study]:
        """The rows for `from`. `preferences` say whether a row has the quantity, or failing that, a stand-in."""
        if not self._by_name:
            raise refusal("the plan has no prior_studies to draw on. Add them, or give a value.", "from", absence=True)
        if len(names) == 1 and fold(names[0]) == "priorstudies" and names[0] not in self._by_name:
            serving = [study for name in self._by_name if (study := self._serving(name, endpoint))]
            for has in preferences:
                if found := [study for study in serving if has(study.row)]:
                    return found
            known = (study.row.endpoint for rows in self._by_name.values() for study in rows.values())
            hint = "" if serving else " " + suggestion(endpoint, filter(None, known), "Their endpoints are")
            raise refusal(f"no prior study gives {quantity} for the endpoint '{endpoint}'.{hint}", "from", absence=True)
        chosen, problems = [], []
        for name in names:
            if name not in self._by_name:
                problems.append(f"no prior study has the id '{name}'. {suggestion(name, self._by_name, 'The ids are')}")
            elif (study := self._serving(name, endpoint)) is None:
                others = listed((study.row.endpoint for study in self._by_name[name].values()), "and")
                problems.append(f"'{name}' has no row for the endpoint '{endpoint}', only for {others}.")
            elif not any(has(study.row) for has in preferences):
                problems.append(f"'{name}' does not give {quantity}. Add it to that row, or leave the study out.")
            else:
                chosen.append(study)
        if problems:
            raise PlanError(Problem(message, ("from",), absence=True) for message in problems)
        return chosen

    def overlooked(self, endpoints: Sequence[str]) -> list[Notice]:
        """Rows that were probably meant to be used, but that `from: prior_studies` passes over."""
        wanted = {matched(endpoint): endpoint for endpoint in endpoints}
        resembles = cache(lambda endpoint: nearest(endpoint, wanted, cutoff=0.75))
        messages = []
        for name, rows in self._by_name.items():
            for endpoint, study in rows.items():
                if endpoint is None or endpoint in wanted:
                    if study.row.model_fields_set.isdisjoint((*QUANTITIES, "mse", "ci_lower")):
                        messages.append(f"Prior study '{name}' has a row with no estimate, which is left out.")
                elif (close := resembles(endpoint)) and close not in rows:
                    messages.append(
                        f"Prior study '{name}' is left out for '{wanted[close]}': "
                        f"its endpoint is '{study.row.endpoint}'."
                    )
        return [Notice("unused_study", message) for message in dict.fromkeys(messages)]

    def _serving(self, name: str, endpoint: str) -> Study | None:
        rows = self._by_name[name]
        return rows.get(matched(endpoint)) or rows.get(None)


def matched(endpoint: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", endpoint).casefold().split()).rstrip(".")
