"""YAML into a tree of text. Built from the parser's events, so nothing is guessed, constructed or run."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import yaml

from planner.plan.problems import PlanError, Problem, shortened
from planner.plan.reading.comments import NUMBERED, Cut, cut_after
from planner.plan.reading.curly_quotes import protected
from planner.plan.reading.files import file_error
from planner.plan.reading.tree import MOST_NESTING, MOST_VALUES, TOO_DEEP, TOO_MANY, Mapping, Node, Sequence

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_EMPTY = frozenset(("", "~", "null", "Null", "NULL"))
# Word processors and web pages put no-break spaces where YAML needs plain ones.
_STRUCTURAL_SPACE = re.compile(r"^[ \xa0]*(?:-[ \xa0]+)?|(?<=[:,])\xa0", re.MULTILINE)


@dataclass
class _Open:
    """A mapping or list whose end has not been read yet."""

    node: Mapping | Sequence
    line: int
    anchor: str | None
    values_before: int
    bracketed: bool
    height: int = 1
    key: tuple[str, int] | None = None
    last_key: str | None = None
    merged: list[Mapping] = field(default_factory=list)
    # In a bracketed list: the first digit-comma-digit, and whether another comma has a space after it.
    joined: str | None = None
    spaced: bool = False


class _Builder:
    def __init__(self, text: str, file: str) -> None:
        self.text, self.file = text, file
        # Where the items start whose punctuation the parser was not shown.
        self.quoted: set[int] = set()
        self.cuts: list[Cut] = []
        self.problems: list[Problem] = []
        self.documents: list[tuple[Node, int]] = []
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Node, int, int]] = {}
        self._values = 0
        self._previous: Any = None
        self._skip_value = False
        self._may_be_cut = "#" in text

    def take(self, event: Any) -> None:
        line = event.start_mark.line + 1
        if getattr(event, "tag", None):
            self._report(f"a YAML tag ({event.tag}) is not read. Remove it, or put the text in quotes.", line)
        if isinstance(event, yaml.ScalarEvent):
            self._scalar(event, line)
        elif isinstance(event, yaml.CollectionStartEvent):
            node = Mapping() if isinstance(event, yaml.MappingStartEvent) else Sequence()
            self._note_separator(event)
            self._open.append(_Open(node, line, event.anchor, self._values, bool(event.flow_style)))
            self._count(1, 0, line)
        elif isinstance(event, yaml.CollectionEndEvent):
            self._close(self._open.pop())
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                message = f"the alias *{event.anchor} has no finished anchor above it. If it is text, put it in quotes."
                raise file_error(message, self.file, line)
            value, size, height = self._anchors[event.anchor]
            self._count(size, height, line)
            self._add(value, line, height)
        self._previous = event

    def _report(self, message: str, line: int) -> None:
        self.problems.append(Problem(message, file=self.file, line=line))

    def _count(self, values: int, height: int, line: int) -> None:
        self._values += values
        if self._values > MOST_VALUES:
            raise file_error(TOO_MANY, self.file, line)
        if len(self._open) + height > MOST_NESTING:
            raise file_error(TOO_DEEP, self.file, line)

    def _scalar(self, event: Any, line: int) -> None:
        start, end = event.start_mark.index, event.end_mark.index
        if start in self.quoted:
            event.value = re.sub(r" *\n\s*", " ", self.text[start:end])
        value = None if not event.style and event.value in _EMPTY else event.value
        inner = self._open[-1] if self._open else None
        if inner and not event.style and self._may_be_cut:
            key = inner.key[0] if inner.key else None
            if cut := cut_after(event.value, key, self.text, end, event.end_mark.line + 1):
                self.cuts.append(cut)
        if self._skip_value:
            self._skip_value = False
            if value is None:
                return
        if inner and inner.bracketed:
            self._note_separator(event)
            if isinstance(inner.node, Mapping) and inner.last_key and not inner.key and self._splits_number(event):
                # `{ratio: 0,95}`: YAML takes the decimals for a key with no value.
                inner.node[inner.last_key] = f"{inner.node[inner.last_key]},{value}"
                self._skip_value = True
                return
        is_key = inner is not None and isinstance(inner.node, Mapping) and inner.key is None
        if event.anchor:
            self._anchors[event.anchor] = (value, 1, 0)
        self._count(not is_key, 0, line)
        self._add(event.value if is_key else value, line, 0)

    def _splits_number(self, event: Any) -> bool:
        before = self._previous
        return (
            isinstance(before, yaml.ScalarEvent)
            and isinstance(event, yaml.ScalarEvent)
            and not (before.style or event.style)
            and self._gap_before(event) == 1
            and before.value[-1:].isdigit()
            and bool(re.fullmatch(r"\d[\d.]* ?%?", event.value))
        )

    def _gap_before(self, event: Any) -> int:
        return int(event.start_mark.index - self._previous.end_mark.index)

    def _note_separator(self, event: Any) -> None:
        inner = self._open[-1] if self._open else None
        if inner and inner.bracketed and isinstance(inner.node, Sequence) and inner.node:
            if self._splits_number(event):
                inner.joined = inner.joined or f"{self._previous.value},{event.value}"
                # No list holds an item such as `05`, so `[0,05]` is doubtful even alone.
                inner.spaced |= bool(re.match(r"0\d", event.value))
            else:
                inner.spaced |= self._gap_before(event) > 1

    def _close(self, closed: _Open) -> None:
        if closed.joined and closed.spaced:
            self._report(
                f"the comma in {closed.joined} is ambiguous in a list. "
                "Write decimals with a point, and put a space after each comma that separates items.",
                closed.line,
            )
        if isinstance(closed.node, Mapping):
            for other in closed.merged:
                for key in other:
                    if key not in closed.node:
                        closed.node[key], closed.node.lines[key] = other[key], other.lines[key]
        if closed.anchor:
            self._anchors[closed.anchor] = (closed.node, self._values - closed.values_before, closed.height)
        self._add(closed.node, closed.line, closed.height)

    def _add(self, value: Node, line: int, height: int) -> None:
        if not self._open:
            if value is not None:
                self.documents.append((value, line))
            return
        inner = self._open[-1]
        inner.height = max(inner.height, height + 1)
        if isinstance(inner.node, Sequence):
            inner.node.append(value)
            inner.node.lines.append(line)
        elif inner.key is not None:
            self._set(inner, inner.node, *inner.key, value)
            inner.key = None
        elif isinstance(value, str):
            inner.key = (value, line)
        else:
            raise file_error("a key must be plain text. Put text that starts with { or [ in quotes.", self.file, line)

    def _set(self, inner: _Open, node: Mapping, key: str, line: int, value: Node) -> None:
        inner.last_key = None
        if key == "<<":
            for other in value if isinstance(value, Sequence) else [value]:
                if isinstance(other, Mapping):
                    inner.merged.append(other)
                else:
                    self._report("`<<` merges a mapping, as in `<<: *name`.", line)
        elif key in node:
            self._report(f"the key '{key}' is repeated, on lines {node.lines[key]} and {line}. Keep one.", line)
        else:
            node[key], node.lines[key], inner.last_key = value, line, key


def _syntax_error(error: yaml.YAMLError, text: str, file: str) -> PlanError:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return file_error("this is not valid YAML. Save it as plain text in UTF-8.", file)
    lines = text.split("\n")
    line = min(error.problem_mark.line, len(lines) - 1)
    opened = min(error.context_mark.line, line) if error.context_mark else line
    context = error.context or ""
    if conflict := re.search(r"^<{7} ", text, re.MULTILINE):
        line, advice = text.count("\n", 0, conflict.start()), "there is an unresolved merge conflict. Resolve it."
    elif lines[line].startswith("```"):
        advice = "a Markdown fence (```) is not part of a plan. Remove it."
    elif "nesting" in f"{context} {error.problem}":
        advice = TOO_DEEP
    elif re.match(r"[ -]*\t", lines[line]):
        advice = "a tab is used to indent. YAML takes only spaces."
    elif "quoted" in context:
        line, advice = opened, "a quote is not closed, or a \\ stands within double quotes. Use a pair of ' quotes."
    elif "flow" in context:
        line, advice = opened, "a bracket is not closed, or a comma is missing. Put text with , : [ or { in quotes."
    elif "mapping values" in (error.problem or ""):
        advice = "a colon is out of place. Check the indentation, and put text that holds ': ' in quotes."
    elif "simple key" in context:
        line, advice = opened, "a key needs a colon and a space after it."
    else:
        advice = f"this is not valid YAML ({error.problem}). Check the indentation; put text with symbols in quotes."
    # The comment may have taken a closing bracket with it, or ended text that goes on below.
    commented = (one for one in (lines[line], lines[max(line - 1, 0)]) if "#" in one)
    if not conflict and (comment := next(filter(None, map(NUMBERED.search, commented)), None)):
        advice += f" Outside quotes, '{shortened(comment[1])}' is taken for a comment."
    return file_error(advice, file, line + 1)


def _surely_too_many(text: str) -> bool:
    """Counts the parser's events in C, and takes off all that could be keys or the ends of collections."""
    if len(text) < 2 * MOST_VALUES or not hasattr(_LOADER, "raw_parse"):
        return False
    loader: Any = _LOADER(text)
    others = 2 * sum(map(text.count, ":?")) + sum(map(text.count, "[{")) + len(re.findall(r"-(?=\s+-\s)", text))
    return bool(loader.raw_parse() - others - 4 > MOST_VALUES)


class Parsed(NamedTuple):
    """`problems` are those that did not stop the reading."""

    tree: Mapping
    problems: list[Problem]
    cuts: list[Cut]
    has_curly_items: bool


def parse_yaml(text: str, file: str, *, literal: bool = False) -> Parsed:
    """Read as `literal`, curly quotes are letters like any other."""
    if "\xa0" in text:
        text = _STRUCTURAL_SPACE.sub(lambda space: space[0].replace("\xa0", " "), text)
    builder = _Builder(text, file)
    try:
        if _surely_too_many(text):
            raise file_error(TOO_MANY, file)
        if not literal and any(quote in text for quote in "“‘„"):
            text, builder.quoted = protected(text, _LOADER)
        for event in yaml.parse(text, _LOADER):
            builder.take(event)
    except yaml.YAMLError as error:
        raise PlanError([*builder.problems, *_syntax_error(error, text, file).problems]) from None
    if not builder.documents:
        raise PlanError(
            [*builder.problems, Problem("the file is empty. A plan needs study, design and hypotheses.", file=file)]
        )
    if len(builder.documents) > 1:
        raise file_error("a second YAML document starts here. Keep one plan in a file.", file, builder.documents[1][1])
    tree, line = builder.documents[0]
    if not isinstance(tree, Mapping):
        message = "a plan is a mapping with the keys study, design and hypotheses."
        raise PlanError([*builder.problems, Problem(message, file=file, line=line)])
    return Parsed(tree, builder.problems, builder.cuts, bool(builder.quoted))
