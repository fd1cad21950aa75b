"""Whether the first page is likely to run over, judged without laying it out."""

import math
from xml.etree.ElementTree import Element

from planner.report.outline import text_of

# Fitted to the examples, whose first pages take about as much room as these give.
_LINES_ON = {"a4": 40.0, "letter": 37.5}
_CHARACTERS_IN_A_LINE, _TABLE_ROW, _BETWEEN_BLOCKS = 90, 1.35, 0.5
_NEARLY_FULL = 0.95


def _lines_of(element: Element) -> float:
    if element.tag == "tr":
        return _TABLE_ROW
    if element.tag in ("p", "li", "h1", "h2", "caption"):
        return _BETWEEN_BLOCKS + math.ceil(len(text_of(element)) / _CHARACTERS_IN_A_LINE)
    return 0 if element.tag == "nav" else sum(map(_lines_of, element))


def may_run_over(first_page: Element, page_size: str) -> bool:
    return _lines_of(first_page) > _NEARLY_FULL * _LINES_ON[page_size]
