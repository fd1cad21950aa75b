"""Plurals, articles and counts."""

import re
from collections.abc import Iterable

from planner.frozen import Frozen
from planner.plan.numbers import significant

# More numbers of one kind than this go into a table.
MOST_QUOTED = 4
_NUMBER_WORDS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def count(value: float) -> str:
    return f"{int(value):,}" if value == int(value) else f"{value:,.1f}"


def fixed(value: float, decimals: int = 2) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def time_number(time: float, unit: str) -> str:
    """A date that is expected, to about a tenth of a month."""
    return fixed(time, 2 if unit == "years" or time < 1 else 0 if unit == "days" and time >= 100 else 1)


def time_text(time: float, unit: str) -> str:
    """Exactly if it is short, as one that was typed is."""
    if abs(float(f"{time:.5g}") - time) <= 1e-9 * time:
        return f"{significant(time, 5)} {unit[:-1] if time == 1 else unit}"
    return f"about {time_number(time, unit)} {unit}"


def spelt(number: int) -> str:
    return _NUMBER_WORDS[number] if number < len(_NUMBER_WORDS) else count(number)


def upper_first(text: str) -> str:
    """Unlike `capitalize`, leaves the other letters alone, and a logarithm's."""
    text = text.strip()
    return text if text.startswith(("ln(", "ln ")) else text[:1].upper() + text[1:]


def with_article(text: str) -> str:
    word = text.strip()
    return ("an " if word[0] in "aeio" or (word.startswith(("SD", "AR", "un")) and word[:4] != "unit") else "a ") + word


def with_this(text: str) -> str:
    """In place of its article."""
    return type(text)(re.sub(r"^(an?|the)\s", "This ", text.strip()))


def sentence(text: str) -> str:
    return text if text.rstrip("\"'”’)")[-1:] in (".", "!", "?") else text + "."


class Noun(Frozen):
    """It prints as its plural."""

    one: str
    many: str

    def __str__(self) -> str:
        return self.many

    def of(self, number: float) -> str:
        return f"{count(number)} {self.one if number == 1 else self.many}"

    def described(self, before: str = "", after: str = "") -> "Noun":
        return Noun(*(" ".join(filter(None, (before, form, after))) for form in (self.one, self.many)))


def noun(one: str) -> Noun:
    return Noun(one, f"{one}s")


EVENTS, SUBJECTS = noun("event"), noun("subject")


def reworded(message: str, subjects: Noun, kept: Iterable[str] = ()) -> str:
    """A message about subjects, in the plan's word for them. `kept` are the plan's own names, which stay as typed."""
    forms = {"subject": subjects.one, "subjects": subjects.many, "a subject": with_article(subjects.one)}
    forms |= {upper_first(old): upper_first(new) for old, new in forms.items()}
    names = [re.escape(name) for name in kept if "ubject" in name and name not in forms]
    pattern = "|".join([*names, r"(?<![\w`-])(?:[Aa] subject|[Ss]ubjects?)(?![\w`-])"])
    return re.sub(pattern, lambda found: forms.get(found[0], found[0]), message)


def events_text(events: float) -> str:
    """Sentences give whole events."""
    return "about " * (events != int(events)) + EVENTS.of(round(events))
