"""One self-contained HTML file."""

import copy
import re
from xml.etree.ElementTree import Element, SubElement, tostring

from markupsafe import Markup

from planner.report.document import Document, data_url
from planner.report.first_page import may_run_over
from planner.report.formulas import typeset
from planner.report.outline import has_class, text_of

_UNWIELDY = re.compile(r"\S{19}")


def _typeset_in_place(element: Element) -> None:
    latex, inline = text_of(element), element.tag == "span"
    formula = typeset(latex, inline)
    style = f"width:{formula.width:.2f}em" + f";vertical-align:{-formula.depth:.2f}em" * inline
    element.text, element[:] = "", []
    SubElement(element, "img", src=data_url(formula.svg), alt=latex, style=style)


def _wrap_tables(parent: Element) -> None:
    """A wide table scrolls by itself on a phone, and the page does not."""
    for index, child in enumerate(parent):
        if child.tag == "table":
            parent[index] = Element("div", {"class": "table"})
            parent[index].append(child)


def page(document: Document, fonts: str = "") -> str:
    body = copy.deepcopy(document.body)
    body.tag = "main"
    for element in list(body.iter()):
        _wrap_tables(element)
        if element.tag in ("td", "th") and _UNWIELDY.search(text_of(element)):
            # Letting every cell break anywhere would slow the layout by a fifth.
            element.set("data-long", "")
        if has_class(element, "first-page") and document.profile == "standard":
            element.attrib |= {"data-full": ""} if may_run_over(element, document.page_size) else {}
        if has_class(element, "math"):
            _typeset_in_place(element)
        elif element.tag == "img" and (image := document.image(element, "svg")):
            element.set("src", data_url(*image))
    view = {key: value for key, value in vars(document).items() if isinstance(value, str)}
    content = Markup(tostring(body, encoding="unicode", method="html"))
    return document.templates.fill(
        "page.html.j2", view | {"date": document.date, "content": content, "fonts": Markup(fonts)}
    )[0]


def write(document: Document) -> bytes:
    return page(document).encode()
