"""Lock files, which pin a plan's resolved inputs and its results."""

import json
from pathlib import Path
from typing import Any

from planner.evaluation.results import Answer, Findings, plain
from planner.plan.problems import shortened
from planner.plan.reading.files import TABLE_LIMIT, decode, file_error, read_bytes
from planner.version import __version__
from planner.workflow.meaning import WORDS, as_data, design_meaning, differences, hypothesis_meaning, shown

LOCK_FORMAT = 1
_DIGITS = 10
# The details that go into a protocol.
_DECISION_RULES = (
    "boundaries",
    "futility_boundaries",
    "stage1_n",
    "stage1_stop_at_most",
    "fail_at_most",
    "adjusted_alpha",
)
# Results pass through quadrature and root finding, whose last digits differ between machines.
_TOLERANCES = {"inputs": (1e-8, 0.0), "results": (1e-6, 1e-9)}


def _assumptions(answer: Answer, findings: Findings) -> dict[str, Any]:
    values, entries = answer.posed.method.canonical_values(), {}
    for name, resolved in answer.posed.assumptions.items():
        entry = {"value": as_data(values.get(name, resolved.value))}
        if resolved.pooled and resolved.written:
            rows = {
                part.study: as_data(findings.plan.prior_studies[part.row]) for part in resolved.pooled.contributions
            }
            entry |= {key: getattr(resolved.written, key) for key in ("use", "confidence", "robust_df")}
            entry["studies"] = {
                study: {
                    k: v
                    for k, v in row.items()
                    if k not in ("id", "source", "endpoint") and (k != "ci_level" or "ci_lower" in row)
                }
                for study, row in rows.items()
            }
        entries[name] = entry if len(entry) > 1 else entry["value"]
    return entries


def _sizes(size: dict[str, Any] | None) -> dict[str, Any] | None:
    return size and {key: value for key, value in size.items() if value is not None}


def _results(result: dict[str, Any]) -> dict[str, Any]:
    cells = sorted(result["sensitivity"], key=lambda cell: sorted(cell["assume"].items()))
    pinned = {"method": result["method"], "power": result["power"], "required": _sizes(result["required"])}
    pinned |= {key: result["details"][key] for key in _DECISION_RULES if result["details"].get(key) is not None}
    if result["tests"]:
        pinned["tests"] = {test["label"]: {"df": test["df"], "power": test["power"]} for test in result["tests"]}
    if cells:
        pinned["sensitivity"] = {key: [cell[key] for cell in cells] for key in ("total", "events", "power")}
    return pinned


def _short(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _short(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_short(item) for item in value]
    return float(f"{value:.{_DIGITS}g}") + 0.0 if isinstance(value, float) else value


def lock_of(findings: Findings) -> dict[str, Any]:
    results = plain(findings)
    hypotheses = {
        answer.posed.id: {
            **{
                key: value
                for key, value in hypothesis_meaning(answer.posed.hypothesis).items()
                if key not in WORDS | {"id", "method"}
            },
            "assume": _assumptions(answer, findings),
        }
        for answer in findings.answers
    }
    pinned = {
        "size": _sizes(results["size"]),
        "hypotheses": {result["id"]: _results(result) for result in results["hypotheses"]},
        "warnings": sorted({warning["code"] for warning in results["warnings"]} - {"ignored_column"}),
    }
    inputs = {"design": design_meaning(findings.plan.design), "hypotheses": hypotheses}
    return {"format": LOCK_FORMAT, "planner": __version__, "inputs": _short(inputs), "results": _short(pinned)}


def lock_text(node: Any, indent: str = "") -> str:
    """JSON with sorted keys, and each list on one line."""
    if not isinstance(node, dict) or not node:
        return json.dumps(node, ensure_ascii=False, sort_keys=True)
    inner = indent + "  "
    entries = (f"{inner}{lock_text(key)}: {lock_text(node[key], inner)}" for key in sorted(node))
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}" + "\n" * (not indent)


def read_lock(path: Path) -> dict[str, Any] | None:
    """None if it is absent or damaged. A later format is refused, so that it is neither misread nor overwritten."""
    try:
        lock = json.loads(decode(read_bytes(path, TABLE_LIMIT, "lock"), str(path)))
    except (ValueError, RecursionError):
        return None
    if not isinstance(lock, dict) or not isinstance(lock.get("format"), int):
        return None
    if lock["format"] > LOCK_FORMAT:
        raise file_error(f"this lock has format {lock['format']}. Upgrade study-planner to read it.", str(path))
    return lock if all(isinstance(lock.get(part), dict) and lock[part] for part in _TOLERANCES) else None


def moved(lock: dict[str, Any], current: dict[str, Any]) -> list[str]:
    """What no longer holds, in words."""
    found = {part: list(differences(lock[part], current[part], tolerance)) for part, tolerance in _TOLERANCES.items()}
    lines = [
        f"{part[:-1]} {'.'.join(path)}: {shortened(shown(old), 100)} → {shortened(shown(new), 100)}"
        for part, changes in found.items()
        for path, old, new in changes
    ]
    if lines and not found["inputs"]:
        versions = f"locked with {lock.get('planner')}, now {__version__}"
        lines.append(f"The inputs are as locked, so the planner has changed ({versions}) or the lock was edited.")
    return lines
