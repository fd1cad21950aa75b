"""The installation qualification report."""

import hashlib
import platform
from collections.abc import Sequence
from importlib.metadata import requires, version
from re import split

from planner.report.document import Document
from planner.report.outline import outline
from planner.report.templating import Templates
from planner.report.views.provenance import versions
from planner.version import __version__
from planner.workflow.meaning import shown
from planner.workflow.qualification import Verdict
from planner.workflow.reference_cases import CASES


def qualification_document(verdicts: Sequence[Verdict]) -> Document:
    libraries = [split(r"[^\w-]", line)[0] for line in requires("study-planner") or () if "extra" not in line]
    cases = [
        verdict._asdict()
        | {
            "passed": verdict.passed,
            "checks": [
                {"quantity": check.quantity, "passed": check.passed}
                | {key: shown(getattr(check, key)) for key in ("expected", "obtained")}
                | {"tolerance": "exact" if check.tolerance is None else shown(check.tolerance)}
                for check in verdict.checks
            ],
        }
        for verdict in verdicts
    ]
    view = {
        "cases": cases,
        "versions": {name: versions()[name] for name in ("Study Planner", "Python")},
        "libraries": {name: version(name) for name in libraries},
        "platform": platform.platform(),
        "fingerprint": hashlib.sha256(
            b"".join(file.read_bytes() for file in sorted(CASES.glob("*.jsonl")))
        ).hexdigest(),
        "approvals": [{"name": None, "role": role} for role in ("Performed by", "Reviewed by")],
    }
    templates, title = Templates(), f"Study Planner {__version__}"
    return Document(outline(templates.fill("qualification.html.j2", view)[0]), {}, templates, title, title)
