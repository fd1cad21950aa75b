"""The prior studies of a plan: which rows serve an endpoint, and which are passed over."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from planner.evidence.intervals import has_bare_interval, interval_problems, why_unplaced
from planner.evidence.records import Pooled
from planner.evidence.studies import Study, matched
from planner.plan.prior_studies import PriorStudy
from planner.plan.problems import Notice, PlanError, Problem, listed, nearest, refusal, suggestion
from planner.plan.reading.scalars import fold
from planner.plan.terms import TERMS

_SAME_FACT = (("cv", "mse"), ("within_sd", "difference_sd"))
_ESTIMATES = frozenset((*TERMS, "mse", "ci_lower"))
_BRACKETED = r"[(\[](?:[^()\[\]]|[(\[][^()\[\]]*[)\]])*[)\]]"
_ENDING = re.compile(rf"(?:{_BRACKETED}|,(?:[^,()\[\]]|{_BRACKETED})*)$")
_LONGEST_ENDPOINT = 200


def _contradictions(row: PriorStudy) -> list[tuple[str, str]]:
    given, found = vars(row), []
    for first, second in _SAME_FACT:
        if given[first] is not None and given[second] is not None:
            found.append((second, f"{first} and {second} say the same thing. Keep one."))
    total = sum(row.n) if isinstance(row.n, tuple) else row.n
    if total and row.control_n and row.treatment_n and total != row.control_n + row.treatment_n:
        found.append(
            ("n", f"control_n and treatment_n add up to {row.control_n + row.treatment_n}. Correct or remove n.")
        )
    return found


def _stems(endpoint: str) -> set[str]:
    """The endpoint, and what is left of it as each ending in brackets or after a comma is taken off."""
    stems = {endpoint}
    while len(endpoint) <= _LONGEST_ENDPOINT and (ending := _ENDING.search(endpoint)) and ending.start():
        endpoint = endpoint[: ending.start()].rstrip()
        stems.add(endpoint)
    return stems


def _bare(name: str) -> list[str]:
    return name.strip("“”‘’„").split()


def _serving(rows: dict[str | None, Study], endpoint: str) -> Study | None:
    return rows.get(endpoint) or rows.get(None)


class Library:
    def __init__(self, rows: Sequence[PriorStudy]) -> None:
        self.rows = rows
        self.problems: list[Problem] = []
        self._by_name: dict[str, dict[str | None, Study]] = {}
        # A table may have several subtotals of one name. That is a problem only if they are drawn on.
        self._repeated_summaries: dict[int, Problem] = {}
        self._consulted: dict[int, Study] = {}
        self._intervals_used: set[int] = set()
        # Rows with an interval but no effect, each with an effect that was drawn without it.
        self._bare_intervals: list[tuple[Study, str]] = []
        for index, row in enumerate(rows):
            study = Study(index, row)
            for key, why in _contradictions(row):
                self.problems.append(Problem(why, ("prior_studies", index, key)))
            self.problems += interval_problems(study)
            endpoints = self._by_name.setdefault(study.name, {})
            first = endpoints.setdefault(row.endpoint and matched(row.endpoint), study)
            if first is not study:
                message = (
                    f"'{study.name}' is repeated for this endpoint, in rows {first.index + 1} and {index + 1}. "
                    "Remove one, or give each its own id."
                )
                problem = Problem(message, ("prior_studies", index, "id"), absence=True)
                if study.is_summary:
                    self._repeated_summaries[first.index] = problem
                else:
                    self.problems.append(problem)

    def means_all(self, names: Sequence[str]) -> bool:
        return len(names) == 1 and fold(names[0]) == "priorstudies" and names[0] not in self._by_name

    def serving(self, endpoint: str) -> list[Study]:
        key = matched(endpoint)
        return [study for rows in self._by_name.values() if (study := _serving(rows, key))]

    def select(
        self,
        names: Sequence[str],
        endpoint: str,
        quantity: str,
        preferences: Sequence[Callable[[Study], bool]],
        *,
        summaries: bool = False,
    ) -> list[Study]:
        """The rows for `from`. `preferences` say whether a row has the quantity, or failing that, a stand-in.

        Unless they are named, summary rows serve only with `summaries`, and then only if no study has the quantity.
        """
        if not self._by_name:
            raise refusal("the plan has no prior_studies to draw on. Add them, or give a value.", "from", absence=True)
        if self.means_all(names):
            chosen = self._all_with(endpoint, quantity, preferences, summaries)
        else:
            chosen = self._named(names, endpoint, quantity, preferences)
        if repeated := [self._repeated_summaries[s.index] for s in chosen if s.index in self._repeated_summaries]:
            raise PlanError(repeated)
        return chosen

    def _all_with(
        self, endpoint: str, quantity: str, preferences: Sequence[Callable[[Study], bool]], summaries: bool
    ) -> list[Study]:
        serving = self.serving(endpoint)
        for has in preferences:
            found = [study for study in serving if has(study)]
            if found := [study for study in found if not study.is_summary] or (found if summaries else []):
                return found
        known = (study.row.endpoint for rows in self._by_name.values() for study in rows.values())
        hint = "" if serving else " " + suggestion(endpoint, filter(None, known), "Their endpoints are")
        raise refusal(f"no prior study gives {quantity} for the endpoint '{endpoint}'.{hint}", "from", absence=True)

    def _named(
        self, names: Sequence[str], endpoint: str, quantity: str, preferences: Sequence[Callable[[Study], bool]]
    ) -> list[Study]:
        chosen, problems = [], []
        for name in dict.fromkeys(map(self._spelt, names)):
            if name not in self._by_name:
                problems.append(f"no prior study has the id '{name}'. {suggestion(name, self._by_name, 'The ids are')}")
            elif (study := _serving(self._by_name[name], matched(endpoint))) is None:
                others = listed((study.row.endpoint for study in self._by_name[name].values()), "and")
                problems.append(f"'{name}' has no row for the endpoint '{endpoint}', only for {others}.")
            elif not any(has(study) for has in preferences):
                problems.append(f"'{name}' does not give {quantity}. Add it to that row, or leave the study out.")
            else:
                chosen.append(study)
        if problems:
            raise PlanError(Problem(message, ("from",), absence=True) for message in problems)
        return chosen

    def _spelt(self, name: str) -> str:
        """The id as its row has it. Pasted text brings curly quotes and other kinds of space."""
        if name in self._by_name:
            return name
        alike = [known for known in self._by_name if _bare(known) == _bare(name)]
        return alike[0] if len(alike) == 1 else name

    def record_use(self, names: Sequence[str], endpoint: str, pooled: Pooled) -> None:
        """Whether an interval went unused is known only when every assumption has been drawn."""
        used, means_all = {part.row for part in pooled.contributions}, self.means_all(names)
        is_other_effect = TERMS[pooled.name].role == "effect" and pooled.name != "ratio"
        for study in self.serving(endpoint):
            if study.index in used or (means_all and not study.is_summary):
                self._consulted[study.index] = study
                if is_other_effect and has_bare_interval(study.row):
                    self._bare_intervals.append((study, pooled.name))
        self._intervals_used |= {part.row for part in pooled.contributions if part.interval}

    def overlooked(self, endpoints: Sequence[str]) -> list[Notice]:
        """Rows and intervals that were probably meant to be used, but are not."""
        ignored = {
            f"The interval of prior study '{study.name}' is not used: {why}"
            for study in self._consulted.values()
            if study.index not in self._intervals_used and (why := why_unplaced(study.row))
        }
        ignored |= {
            f"The interval of prior study '{study.name}' is not used: with no effect beside it, it is taken for a "
            f"ratio of means. If it is the {TERMS[name].label}'s, add {name} to that row."
            for study, name in self._bare_intervals
            if study.index not in self._intervals_used
        }
        return [
            *(Notice("unused_study", message) for message in sorted(set(self._unused(endpoints)))),
            *(Notice("ignored_interval", message) for message in sorted(ignored)),
        ]

    def _unused(self, endpoints: Sequence[str]) -> Iterator[str]:
        wanted = {matched(endpoint): endpoint for endpoint in sorted(endpoints)}
        stems = {endpoint: _stems(endpoint) for endpoint in wanted}
        misspelt = cache(lambda endpoint: nearest(endpoint, wanted, cutoff=0.75))
        but_for_ending = cache(lambda endpoint: [other for other in wanted if stems[other] & _stems(endpoint)])
        for name, rows in self._by_name.items():
            for endpoint, study in rows.items():
                if study.is_summary:
                    continue
                if endpoint is None or endpoint in wanted:
                    if _ESTIMATES.isdisjoint(study.row.model_fields_set):
                        yield f"Prior study '{name}' has a row with no estimate, which is left out."
                    continue
                close = misspelt(endpoint)
                if alike := but_for_ending(endpoint) or ([close] if close and close not in rows else []):
                    others = listed((f"'{wanted[other]}'" for other in alike), "and")
                    row = "A row of prior study" if len(rows) > 1 else "Prior study"
                    yield f"{row} '{name}' is left out for {others}: its endpoint is '{study.row.endpoint}'."
