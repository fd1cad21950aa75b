"""The fonts that come with Matplotlib, so that a PDF does not depend on the machine's; and what they lack."""

import subprocess
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

from planner.plan.problems import Notice

_FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
# (family, weight, style): file
FACES = {
    ("Report Text", "normal", "normal"): _FOLDER / "STIXGeneral.ttf",
    ("Report Text", "bold", "normal"): _FOLDER / "STIXGeneralBol.ttf",
    ("Report Text", "normal", "italic"): _FOLDER / "STIXGeneralItalic.ttf",
    ("Report Text", "bold", "italic"): _FOLDER / "STIXGeneralBolIta.ttf",
    ("Report Fallback", "normal", "normal"): _FOLDER / "DejaVuSans.ttf",
    ("Report Mono", "normal", "normal"): _FOLDER / "DejaVuSansMono.ttf",
}


def font_face_rules() -> str:
    return "\n".join(
        f'@font-face {{ font-family: "{family}"; font-weight: {weight}; font-style: {style}; '
        f'src: url("{path.as_uri()}") }}'
        for (family, weight, style), path in FACES.items()
    )


@cache
def _characters(file: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(file).get_charmap())
    except (RuntimeError, OSError):
        return frozenset()


def _installed_font(character: str) -> str | None:
    try:
        command = ["fc-list", "--format=%{file}\n", f":charset={ord(character):x}:scalable=true"]
        return min(subprocess.run(command, capture_output=True, text=True).stdout.splitlines(), default=None)
    except OSError:
        return None


def further_fonts(text: Iterable[str]) -> tuple[list[str], list[str]]:
    """The machine's font files that this text needs, and the characters that none has."""
    own = [str(FACES[family, "normal", "normal"]) for family in ("Report Text", "Report Fallback")]
    found: list[str] = []
    missing: list[str] = []
    for character in sorted(set(text)):
        invisible = (
            unicodedata.category(character) in ("Cc", "Cf", "Zs", "Zl", "Zp") or "\ufe00" <= character <= "\ufe0f"
        )
        if character.isascii() or invisible or any(ord(character) in _characters(file) for file in own + found):
            continue
        # Each look-up starts a program, so after a few failures the rest are taken to be missing too.
        if len(missing) < 12 and (file := _installed_font(character)):
            found.append(file)
        else:
            missing.append(character)
    return found, missing


def font_notices(text: str) -> list[Notice]:
    if not (missing := further_fonts(text)[1]):
        return []
    message = (
        f"No available font has the characters {' '.join(missing[:8])}{' …' * (len(missing) > 8)} "
        f"(U+{ord(missing[0]):04X}), "
        "so they print as boxes in the PDF and in plots. Install a font for this script, such as Noto."
    )
    return [Notice("missing_font", message)]
