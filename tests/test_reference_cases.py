"""Each case names the peer, publication or independent calculation that its figures come from."""

import json

import jsonschema
import pytest

from planner.schema import results_schema
from planner.workflow.reference_cases import checks, read_cases
from tests.support import ROOT, refusal, results, saved

REFERENCE = ROOT / "tests" / "reference"
CASES = [*read_cases(), *read_cases(REFERENCE)]
RESULTS = jsonschema.Draft202012Validator(results_schema())


def plan_in(case, folder):
    if "plan" in case:
        return case["plan"]
    if "file" in case:
        return REFERENCE / "plans" / case["file"]
    for name, text in {"plan.yaml": case["text"], **case.get("files", {})}.items():
        saved(folder, text, name, case.get("encoding", "utf-8"))
    return folder / "plan.yaml"


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_case(case, tmp_path):
    plan = plan_in(case, tmp_path)
    if "refused" in case:
        message = refusal(plan).replace(str(tmp_path), "").lower()
        assert [word for word in case["refused"] if word.lower() not in message] == []
        return
    found = results(plan)
    assert json.loads(json.dumps(found, allow_nan=False)) == found
    RESULTS.validate(found)
    assert [check for check in checks(case, found) if not check.passed] == []
