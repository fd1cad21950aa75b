"""LaTeX typeset as SVG. WeasyPrint would flatten MathML into a wrong formula, without a warning."""

from functools import lru_cache
from typing import NamedTuple

import ziamath

_POINTS = 10.0


class Typeset(NamedTuple):
    """Lengths are in ems, so that the formula scales with the text around it."""

    svg: bytes
    width: float
    depth: float


@lru_cache(maxsize=256)
def typeset(latex: str, inline: bool) -> Typeset:
    # WeasyPrint misplaces the <symbol> elements of SVG 2.
    ziamath.config.svg2 = False
    ziamath.config.precision = 2
    formula = ziamath.Latex(latex, size=_POINTS, inline=inline)
    _, top, width, height = map(float, formula.svgxml().attrib["viewBox"].split())
    return Typeset(formula.svg().encode(), width / _POINTS, (height + top) / _POINTS)
