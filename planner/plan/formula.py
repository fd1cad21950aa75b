"""Model formulas in the style of lme4. They are parsed into terms, and never evaluated."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from planner.frozen import Frozen
from planner.plan.problems import shortened

MOST_TERMS = 1000
_MOST_DEPTH = 30
_MOST_CHARACTERS = 5000
_TOKEN = re.compile(r"\s*(`[^`]+`|[^\W\d][\w.]*|[0-9][\w.]*|\|\||\S)")
_PLAIN_NAME = re.compile(r"[^\W\d][\w.]*")

# The variables that are multiplied, in the order in which the formula first names them.
Term = tuple[str, ...]


class Terms(NamedTuple):
    """In R's order: by degree, then as they expand."""

    intercept: bool
    terms: tuple[Term, ...]


class RandomTerm(NamedTuple):
    effects: Terms
    grouping: Term
    correlated: bool


class Formula(Frozen):
    text: str
    fixed: Terms
    random: tuple[RandomTerm, ...]
    # Where each variable is first named, and those raised to a power by themselves.
    positions: dict[str, int]
    powered: tuple[str, ...]

    def at(self, name: str) -> str:
        return _place(self.text, self.positions[name], name)


def quoted(name: str) -> str:
    return name if _PLAIN_NAME.fullmatch(name) else f"`{name}`"


def _place(text: str, position: int, token: str) -> str:
    return f"at '{shortened(token, 20)}' (character {position + 1})" if position < len(text) else "at the end"


@dataclass
class _Sum:
    """`intercept` is None until a 0 or a 1 decides it."""

    terms: list[frozenset[str]] = field(default_factory=list)
    intercept: bool | None = None
    random: list[RandomTerm] = field(default_factory=list)


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [(match[1], match.start(1)) for match in _TOKEN.finditer(text)] + [("", len(text))]
        self.next = self.depth = 0
        self.powered: list[str] = []
        self.random_spans: list[range] = []

    def peek(self) -> str:
        return self.tokens[self.next][0]

    def take(self, *tokens: str) -> str | None:
        if self.peek() not in tokens:
            return None
        self.next += 1
        return self.tokens[self.next - 1][0]

    def error(self, message: str, index: int | None = None) -> ValueError:
        token, position = self.tokens[self.next if index is None else index]
        return ValueError(f"{_place(self.text, position, token)}, {message}")

    def distinct(self, terms: list[frozenset[str]]) -> list[frozenset[str]]:
        if len(unique := list(dict.fromkeys(terms))) > MOST_TERMS:
            raise self.error(f"the model has more than the limit of {MOST_TERMS:,} terms.")
        return unique

    def crossed(self, left: list[frozenset[str]], right: list[frozenset[str]]) -> list[frozenset[str]]:
        if len(left) * len(right) > 20 * MOST_TERMS:
            raise self.error(f"the model expands past the limit of {MOST_TERMS:,} terms.")
        return self.distinct([first | second for first in left for second in right])

    def sum(self) -> _Sum:
        total, sign = _Sum(), self.take("-", "+") or "+"
        while sign:
            start, part = self.next, self.product()
            if part.intercept is not None:
                total.intercept = part.intercept == (sign == "+")
            if sign == "+":
                total.terms, total.random = self.distinct(total.terms + part.terms), total.random + part.random
            elif part.random:
                raise self.error("a random term cannot be subtracted. Leave it out.", start)
            else:
                total.terms = [term for term in total.terms if term not in part.terms]
            sign = self.take("+", "-") or ""
        return total

    def operands(self, left: _Sum, right: _Sum, operator: int) -> None:
        if not all(side.terms and not side.random and side.intercept is None for side in (left, right)):
            raise self.error("only variables can be combined. Add 0, 1 and random terms with +.", operator)

    def product(self) -> _Sum:
        left = self.interaction()
        while operator := self.take("*", "/"):
            index, right = self.next - 1, self.interaction()
            self.operands(left, right, index)
            if operator == "*":
                left = _Sum(self.distinct(left.terms + right.terms + self.crossed(left.terms, right.terms)))
            else:
                left = _Sum(self.distinct(left.terms + self.crossed([frozenset().union(*left.terms)], right.terms)))
        return left

    def interaction(self) -> _Sum:
        left = self.power()
        while self.take(":"):
            index, right = self.next - 1, self.power()
            self.operands(left, right, index)
            left = _Sum(self.crossed(left.terms, right.terms))
        return left

    def power(self) -> _Sum:
        base = self.atom()
        if not self.take("^"):
            return base
        self.operands(base, base, self.next - 1)
        if not re.fullmatch(r"[1-9][0-9]?", exponent := self.peek()):
            raise self.error("^ takes a whole number, as in (a + b + c)^2.")
        self.next += 1
        if len(base.terms) == 1:
            self.powered += sorted(base.terms[0])
        terms = base.terms
        for _ in range(min(int(exponent), len(base.terms)) - 1):
            terms = self.crossed(base.terms, terms)
        return _Sum(terms)

    def atom(self) -> _Sum:
        if number := self.take("0", "1"):
            return _Sum(intercept=number == "1")
        if self.take("("):
            return self.bracket()
        if not _is_name(token := self.peek()):
            raise self.error("a variable is expected. A name with spaces or symbols goes in `backticks`.")
        self.next += 1
        if self.peek() == "(":
            raise self.error("functions are not evaluated. Add a column with the values, and name that.", self.next - 1)
        return _Sum([frozenset((token.strip("`"),))])

    def bracket(self) -> _Sum:
        opening = self.next - 1
        self.depth += 1
        if self.depth > _MOST_DEPTH:
            raise self.error(f"brackets are nested more than {_MOST_DEPTH} deep.", opening)
        inner = self.sum()
        if bar := self.take("|", "||"):
            start, groups = self.next, self.product()
            if inner.random or groups.random or not groups.terms or groups.intercept is not None:
                raise self.error("a random term reads (effects | grouping), as in (1 | block).", opening)
            effects = _ordered(inner, self.names(opening, start))
            if not (effects.intercept or effects.terms):
                raise self.error("this random term has no effects.", opening)
            order = self.names(start, self.next)
            inner = _Sum(random=[RandomTerm(effects, _term(term, order), bar == "|") for term in groups.terms])
        if not self.take(")"):
            raise self.error("this bracket is not closed.", opening) if not self.peek() else self.unexpected()
        self.depth -= 1
        if bar:
            self.random_spans.append(range(opening, self.next))
        return inner

    def unexpected(self) -> ValueError:
        advice = {
            "|": "a random term needs brackets, as in (1 | block).",
            "~": "give only the right-hand side of the formula; the response is the endpoint.",
            ")": "no bracket is open.",
        }
        return self.error(advice.get(self.peek(), "an operator (+ - * : / ^) is expected."))

    def names(self, start: int, stop: int, skipping: tuple[range, ...] = ()) -> list[str]:
        indices = (index for index in range(start, stop) if not any(index in span for span in skipping))
        return list(dict.fromkeys(self.tokens[i][0].strip("`") for i in indices if _is_name(self.tokens[i][0])))


def _is_name(token: str) -> bool:
    return bool(_PLAIN_NAME.fullmatch(token)) or (len(token) > 2 and token[0] == "`")


def _term(variables: frozenset[str], order: list[str]) -> Term:
    return tuple(sorted(variables, key=order.index))


def _ordered(total: _Sum, order: list[str]) -> Terms:
    return Terms(total.intercept is not False, tuple(_term(term, order) for term in sorted(total.terms, key=len)))


@lru_cache(maxsize=32)
def parse_formula(text: str) -> Formula:
    """Raises a ValueError that points at the token."""
    if len(text) > _MOST_CHARACTERS:
        raise ValueError(f"the model is longer than the limit of {_MOST_CHARACTERS:,} characters.")
    parser = _Parser(text)
    parser.take("~")
    total = parser.sum()
    if parser.peek():
        raise parser.unexpected()
    fixed = _ordered(total, parser.names(0, parser.next, tuple(parser.random_spans)))
    if not (fixed.intercept or fixed.terms):
        raise ValueError("the model has no fixed effects. Name a factor.")
    positions = {token.strip("`"): position for token, position in reversed(parser.tokens) if _is_name(token)}
    return Formula(text, fixed, tuple(dict.fromkeys(total.random)), positions, tuple(parser.powered))
