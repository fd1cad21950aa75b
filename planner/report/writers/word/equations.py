"""LaTeX as Word's own editable equations, by way of MathML."""

from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from docx.oxml.ns import qn
from latex2mathml.converter import convert

from planner.report.writers.word.page import element

_SCRIPTS = {
    "msub": ("m:sSub", "m:sub"),
    "munder": ("m:limLow", "m:lim"),
    "msup": ("m:sSup", "m:sup"),
    "mover": ("m:limUpp", "m:lim"),
    "msubsup": ("m:sSubSup", "m:sub", "m:sup"),
    "munderover": ("m:sSubSup", "m:sub", "m:sup"),
}
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


def _tag(node: Element) -> str:
    return node.tag.rpartition("}")[2]


def _holding(tag: str, *children: Any) -> Any:
    parent = element(tag)
    parent.extend(children)
    return parent


def _run(text: str, *, words: bool = False) -> Any:
    content = element("m:t")
    content.text = text
    content.set(qn("xml:space"), "preserve")
    return _holding("m:r", *[_holding("m:rPr", element("m:nor"))] * words, content)


def _fenced(opening: str, closing: str, nodes: Sequence[Element]) -> Any:
    marks = _holding("m:dPr", element("m:begChr", val=opening), element("m:endChr", val=closing))
    return _holding("m:d", marks, _holding("m:e", *_row(nodes)))


def _sum(node: Element, rest: Sequence[Element]) -> Any:
    hidden = [element("m:supHide", val="1")] * (len(node) < 3)
    settings = _holding("m:naryPr", element("m:chr", val="∑"), element("m:limLoc", val="undOvr"), *hidden)
    return _holding(
        "m:nary",
        settings,
        _holding("m:sub", *_row(node[1:2])),
        _holding("m:sup", *_row(node[2:])),
        _holding("m:e", *_row(rest)),
    )


def _closing(nodes: Sequence[Element], start: int) -> int | None:
    """The position of the bracket that closes the one at `start`. A power may sit on it."""
    opening, depth = nodes[start].text or "", 0
    for index in range(start, len(nodes)):
        mark = nodes[index][0].text if _tag(nodes[index]) in _SCRIPTS else nodes[index].text
        depth += (mark == opening) - (mark == _BRACKETS[opening])
        if depth == 0:
            return index
    return None


def _scripted(node: Element, base: Sequence[Any]) -> Any:
    tag, *slots = _SCRIPTS[_tag(node)]
    return _holding(
        tag, _holding("m:e", *base), *(_holding(s, *_row([part])) for s, part in zip(slots, node[1:], strict=True))
    )


def _row(nodes: Sequence[Element]) -> list[Any]:
    result, index = [], 0
    while index < len(nodes):
        node, end = nodes[index], index
        if _tag(node) in _SCRIPTS and node[0].text == "∑":
            end = (
                next(
                    (k for k in range(index + 1, len(nodes)) if nodes[k].get("width", "").startswith(("1", "2"))),
                    len(nodes),
                )
                - 1
            )
            result.append(_sum(node, nodes[index + 1 : end + 1]))
        elif node.text in _BRACKETS and (closing := _closing(nodes, index)):
            end, fenced = closing, _fenced(node.text, _BRACKETS[node.text], nodes[index + 1 : closing])
            result.append(_scripted(nodes[end], [fenced]) if _tag(nodes[end]) in _SCRIPTS else fenced)
        else:
            result += _one(node)
        index = end + 1
    return result


def _one(node: Element) -> list[Any]:
    tag, text = _tag(node), node.text or ""
    if tag in _SCRIPTS:
        return [_scripted(node, _row(node[:1]))]
    if tag == "mfrac":
        bar = [_holding("m:fPr", element("m:type", val="noBar"))] * (node.get("linethickness") == "0")
        return [_holding("m:f", *bar, _holding("m:num", *_row(node[:1])), _holding("m:den", *_row(node[1:])))]
    if tag == "msqrt":
        return [
            _holding(
                "m:rad",
                _holding("m:radPr", element("m:degHide", val="1")),
                element("m:deg"),
                _holding("m:e", *_row(node[:])),
            )
        ]
    if tag == "mspace":
        return [_run("\u2003" * 2 if node.get("width", "").startswith(("1", "2")) else "\u2009", words=True)]
    if len(node) or not text:
        return _row(node[:])
    upright = tag == "mtext" or node.get("mathvariant") == "normal" or (len(text) > 1 and text.isalpha()) or text == "|"
    return [_run(text, words=upright)]


def equation(latex: str, *, display: bool) -> Any:
    formula = _holding("m:oMath", *_row([fromstring(convert(latex.replace(r"\mathrm{", r"\text{")))]))
    return _holding("m:oMathPara", formula) if display else formula
