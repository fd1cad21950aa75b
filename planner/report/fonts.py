"""The fonts that come with Matplotlib, so that a PDF does not depend on the machine's."""

from pathlib import Path

import matplotlib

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
