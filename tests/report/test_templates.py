"""The templates hold words, and each fragment keeps to its own subject."""

import re

import pytest

from planner.designs.registry import KINDS
from tests.methods.registry import INTERVALS, METHODS
from tests.support import ROOT

FOLDER = ROOT / "templates"
TEMPLATES = {path.relative_to(FOLDER).as_posix(): path.read_text("utf-8") for path in FOLDER.rglob("*.j2")}


def lines_with(pattern, folder):
    texts = {name: text for name, text in TEMPLATES.items() if name.startswith(folder)}
    assert texts
    return [(name, line) for name, text in texts.items() for line in text.splitlines() if re.search(pattern, line)]


def test_every_line_can_be_read_without_scrolling():
    assert lines_with(r".{121}", "") == []


def test_no_template_keeps_state_or_asks_what_design_or_method_it_has():
    assert lines_with(r"\{%-? *do |namespace\(|design\.(get|type)\b|\.method *(==|!=|in )", "") == []


def test_no_template_picks_groups_or_adds_up_what_a_view_should():
    assert lines_with(r"\| *(selectattr|rejectattr|groupby|sum|sort|min|max)\b", "") == []


def test_a_plural_is_asked_for_in_words():
    assert lines_with(r"\b(if|and|or|not) [\w.]+\[[12]:\]", "") == []


@pytest.mark.parametrize("folder", ["methods/", "layers/", "multiplicity/"])
def test_only_a_designs_fragment_knows_the_design(folder):
    assert lines_with(r"design_effect|design\.plan\b|designs/", folder) == []
    found = lines_with(r"(?i)cluster", folder)
    # Hayes and Bennett's method is itself a model of clusters.
    assert [line for line in found if line[0] != "methods/hayes_bennett.html.j2"] == []


@pytest.mark.parametrize(("folder", "names"), [("methods", METHODS | INTERVALS), ("designs", KINDS)])
def test_each_method_and_design_has_one_fragment(folder, names):
    assert {path.name.removesuffix(".html.j2") for path in (FOLDER / folder).glob("[a-z]*.j2")} == set(names)
