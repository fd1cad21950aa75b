"""Text in a word processor's quotes, within brackets. YAML does not know those quotes, and would cut it at a comma."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import yaml

from planner.plan.reading.tree import MOST_NESTING

_PUNCTUATION = re.compile(r"[,:#?\[\]{}]")
# Within quotes, brackets pair up and no line starts with a key. So a quote that is never closed does not reach far.
_STEP = r"(?:[^\[\]{}\n]|\[[^\[\]\n]{0,200}\]|\{[^{}\n]{0,200}\}|\n(?![ -]*\w+:))"
_QUOTED = (
    r"(?:[\[{,:]|^)[ \t]*+("
    rf"“(?:(?![“”]){_STEP}|“[^“”\[\]{{}}\n]*+”)*+”"
    rf"|„(?:(?![„“”]){_STEP})*+[“”]"
    # ’ is also the apostrophe. It closes where the item ends, or failing that, where a word does.
    rf"|‘(?:(?!‘){_STEP})*?’(?=\s*[,:\]}}#])"
    rf"|‘(?:(?!‘){_STEP})*?’(?!\w))"
)


def protected(text: str, loader: Any) -> tuple[str, set[int]]:
    """The text with the punctuation in such items blanked, letter for letter, and the places where they start."""
    quoted = re.finditer(_QUOTED, text, re.MULTILINE)
    spans = {found.start(1): found.end() for found in quoted if _PUNCTUATION.search(found[1])}
    starts = _items_in_brackets(_blanked(text, spans.items()), loader) & spans.keys() if spans else set()
    return _blanked(text, ((start, spans[start]) for start in sorted(starts))), starts


def _blanked(text: str, spans: Iterable[tuple[int, int]]) -> str:
    parts, done = [], 0
    for start, end in spans:
        parts += [text[done:start], _PUNCTUATION.sub("_", text[start:end])]
        done = end
    return "".join([*parts, text[done:]])


def _items_in_brackets(text: str, loader: Any) -> set[int]:
    starts: set[int] = set()
    bracketed = [False]
    # The reading proper reports a fault.
    with suppress(yaml.YAMLError):
        for event in yaml.parse(text, loader):
            if isinstance(event, yaml.CollectionStartEvent):
                bracketed.append(bool(event.flow_style))
            elif isinstance(event, yaml.CollectionEndEvent):
                bracketed.pop()
            elif isinstance(event, yaml.ScalarEvent) and bracketed[-1] and event.start_mark:
                starts.add(event.start_mark.index)
            if len(bracketed) > MOST_NESTING + 1:
                break
    return starts
