"""Plans whose results are known from outside this package, and how the results are compared."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

CASES = Path(__file__).parent / "cases"


class Check(NamedTuple):
    """`tolerance` is None where the value must be exact."""

    quantity: str
    expected: Any
    obtained: Any
    tolerance: float | None

    @property
    def passed(self) -> bool:
        if self.tolerance is None:
            return bool(self.obtained == self.expected)
        return isinstance(self.obtained, int | float) and abs(self.obtained - self.expected) <= self.tolerance


def read_cases(folder: Path = CASES) -> Iterator[dict[str, Any]]:
    """One case to a line: `name`, `source`, `plan`, and in `expect` dotted paths into the results."""
    for file in sorted(folder.glob("*.jsonl")):
        yield from (json.loads(line) for line in file.read_text("utf-8").split("\n") if line)


def _look_up(results: Any, path: str) -> Any:
    """`#` is the length of a list."""
    try:
        for step in path.split("."):
            results = len(results) if step == "#" else results[int(step) if step.isdigit() else step]
    except (LookupError, TypeError):
        return "missing"
    return results


def checks(case: dict[str, Any], results: dict[str, Any]) -> list[Check]:
    found = [
        Check(path, wanted["value"], _look_up(results, path), wanted["within"])
        if isinstance(wanted, dict)
        else Check(path, wanted, _look_up(results, path), None)
        for path, wanted in case["expect"].items()
    ]
    codes = {warning["code"] for warning in results["warnings"]}
    for key, wanted in (("warns", True), ("never_warns", False)):
        found += [Check(f"warns {code}", wanted, code in codes, None) for code in case.get(key, ())]
    return found
