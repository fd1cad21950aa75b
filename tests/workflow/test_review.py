import pytest

from planner.workflow.review import checklist
from tests.report.reading import document_of
from tests.support import EXAMPLES, PLAN, ROOT, command, evaluated, plan_of, saved


def test_gaps_are_listed_with_their_lines(tmp_path):
    saved(tmp_path, PLAN.replace("  dropout: 10%\n", ""))
    done = command("review", "plan.yaml", cwd=tmp_path)
    assert done.returncode == 0
    for gap in (
        ":3: No dropout",
        ":6: Alpha is left at its default",
        ":6: No estimand",
        ":11: No rationale or source is given for cv",
    ):
        assert f"plan.yaml{gap}" in done.stdout
    assert command("review", "--strict", "plan.yaml", cwd=tmp_path).returncode == 1


def test_the_report_names_each_hypothesis_unexplained_assumptions_in_one_sentence():
    assume = {"hazard_ratio": {"value": 0.7, "source": "A pilot"}, "control_median": 12, "annual_loss": 0.05}
    survival = {"id": "os", "outcome": "time_to_event", "test": "superiority", "assume": assume}
    survival["interim"] = {"looks": 2}
    plan = plan_of({"type": "parallel", "accrual": 12, "follow_up": 12}, survival, survival | {"id": "pfs"})
    prose = " ".join("".join(document_of(plan).body.itertext()).split())
    assert "No rationale or source is given for the assumed control median or annual loss in os." in prose
    assert prose.count("No rationale or source") == 2
    assert "The spending of alpha is left at its default for os and pfs." in prose


def test_strict_passes_a_complete_plan_and_fails_on_a_warning(tmp_path):
    complete = (ROOT / "examples" / "two-means.yaml").read_text("utf-8")
    assert command("review", "--strict", saved(tmp_path, complete)).returncode == 0
    done = command("review", "--strict", saved(tmp_path, complete.replace("dropout:", "n: 30\n  dropout:")))
    assert (done.returncode, "0 findings, 1 warning" in done.stdout) == (1, True)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_is_complete_by_its_own_checklist(example):
    assert [gap for item in checklist(evaluated(example)._findings) for gap in item.gaps] == []
