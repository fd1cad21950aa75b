"""The `report` block, and the files that it names."""

from pathlib import Path
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from planner.plan.fields import TEXT, IsList, Reader, Text, keyword_of
from planner.plan.section import Section
from planner.plan.subjects import Subjects

PageSize = Literal["a4", "letter"]
Profile = Literal["standard", "submission"]
Plots = Literal["embedded", "files"]

_IMAGE_TYPES = {b"\x89PNG": "image/png", b"\xff\xd8\xff": "image/jpeg", b"II*\0": "image/tiff", b"MM\0*": "image/tiff"}


class Approval(Section):
    """One line of the signature block."""

    name: Text | None = Field(None, description="Who signs.")
    role: Text | None = Field(None, description="In what capacity.")


_Approver = Annotated[
    Approval,
    Reader(
        lambda node: Approval.model_validate({"name": node} if isinstance(node, str) else node),
        lambda of: {"anyOf": [TEXT, of(Approval)]},
    ),
]


class ReportOptions(Section):
    """How the report looks."""

    page_size: Annotated[PageSize, keyword_of(PageSize)] | None = Field(
        None, description="Default a4, or letter in the submission profile."
    )
    profile: Annotated[Profile, keyword_of(Profile)] = Field(
        "standard", description="`submission` gives PDF/A-2b, with a layout based on FDA's PDF specifications."
    )
    subjects: Subjects | None = Field(
        None, description="The report's word for a subject, such as participants; or [singular, plural]."
    )
    plots: Annotated[Plots, keyword_of(Plots)] = Field(
        "embedded", description="`files` writes a Markdown report's plots beside it, where a pull request shows them."
    )
    templates: Text | None = Field(None, description="A folder whose files replace the built-in templates.")
    logo: Text | None = Field(None, description="A PNG, JPEG, TIFF or SVG file for the first page.")
    approvals: Annotated[tuple[_Approver, ...], IsList] = Field(
        (), description="Names and roles for a signature block."
    )


class Image(NamedTuple):
    data: bytes
    media_type: str


def read_image(data: bytes) -> Image:
    """Raises a ValueError unless it is a whole image."""
    import io
    from xml.etree import ElementTree

    import PIL.Image

    from planner.process_state import libraries_borrowed

    media_type = next((kind for start, kind in _IMAGE_TYPES.items() if data.startswith(start)), "image/svg+xml")
    try:
        if media_type in _IMAGE_TYPES.values():
            with libraries_borrowed():
                PIL.Image.open(io.BytesIO(data)).load()
        elif not ElementTree.fromstring(data).tag.endswith("svg"):
            raise ValueError
    except (OSError, ValueError, SyntaxError, PIL.Image.DecompressionBombError):
        raise ValueError("this is not a readable PNG, JPEG, TIFF or SVG image.") from None
    return Image(data, media_type)


def template_files(folder: Path) -> list[str]:
    """Links are left out, so that a template cannot quote a file from elsewhere."""
    if not folder.is_dir():
        raise ValueError("there is no such folder. Paths are relative to the plan.")
    files = (path for pattern in ("*.j2", "*.css") for path in folder.rglob(pattern))
    inside = [path for path in files if path.is_file() and path.resolve().is_relative_to(folder.resolve())]
    if not inside:
        raise ValueError("this folder holds no templates (.j2 or .css files).")
    return sorted(path.relative_to(folder).as_posix() for path in inside)
