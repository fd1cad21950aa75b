"""What is wrong with a plan, or doubtful in it, and where."""

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from typing import TypeVar

from planner.frozen import Frozen

KeyPath = tuple[str | int, ...]
_In = TypeVar("_In")
_Out = TypeVar("_Out")


def dotted(path: KeyPath) -> str:
    """`("hypotheses", 0, "alpha")` as `hypotheses[0].alpha`."""
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in path).lstrip(".")


def shortened(text: str, limit: int = 60) -> str:
    text = " ".join(text.split())
    return text if len(text) <= limit else text[: limit - 1] + "…"


def listed(words: Iterable[object], conjunction: str = "or") -> str:
    *first, last = [str(word) for word in words] or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {name.casefold(): name for name in known}
    close = get_close_matches(word[:100].casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[close[0]] if close else None


def suggestion(word: str, known: Iterable[str], label: str = "Known here", most: int = 40) -> str:
    """The remedy for an unknown name: the nearest known one, or else the known ones."""
    names = list(dict.fromkeys(known))
    if close := nearest(word, names):
        return f"Did you mean '{close}'?"
    return f"{label}: {', '.join(names[:most])}{', …' if len(names) > most else ''}." if names else ""


class Problem(Frozen):
    """One reason to refuse a plan. The message says what is wrong and what to do."""

    message: str
    path: KeyPath = ()
    file: str | None = None
    line: int | None = None
    value: str | None = None
    # Something is absent. That may only follow from another problem, such as a misspelt key.
    absence: bool = False
    # The path ends in a key that has no use where it is, and the message has no advice of its own on that key.
    stray: bool = False

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        key = dotted(self.path)
        if key and self.value is not None:
            key += f" = {shortened(self.value)}"
        return ": ".join(part for part in (place, key, self.message) if part)


class PlanError(ValueError):
    """A plan that cannot be answered. Its text lists every problem found, one to a line."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(message: str, *path: str | int, absence: bool = False) -> PlanError:
    """A single problem at a key. Whoever holds the plan's source adds the file and line."""
    return PlanError([Problem(message, path, absence=absence)])


class Notice(Frozen):
    """A warning: the plan is answered, but its author should look again."""

    code: str
    message: str
    hypothesis: str | None = None


def gathered(work: Callable[[_In], _Out], items: Iterable[_In]) -> list[_Out]:
    """`work` on each item. If any are refused, one error holds the problems of them all."""
    results: list[_Out] = []
    problems: list[Problem] = []
    for item in items:
        try:
            results.append(work(item))
        except PlanError as error:
            problems.extend(error.problems)
    if problems:
        raise PlanError(problems)
    return results
