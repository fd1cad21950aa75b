import os

import pytest

import planner
from planner.cli import documents
from planner.workflow.qualification import qualify
from planner.workflow.reference_cases import read_cases
from tests.methods.registry import EVERY_METHOD, INTERVALS, METHOD_NAMES, METHODS
from tests.support import PLAN, command, evaluated, results, saved


def test_a_starter_runs_has_its_schema_and_is_never_overwritten(tmp_path):
    assert command("new", "Bioequivalence", cwd=tmp_path).returncode == 0
    plan = tmp_path / "bioequivalence.yaml"
    assert (tmp_path / plan.read_text("utf-8").splitlines()[0].partition("$schema=")[2]).exists()
    assert results(plan)["size"]["total"] == 40
    plan.write_text("mine")
    assert (command("new", "bioequivalence", cwd=tmp_path).returncode, plan.read_text()) == (2, "mine")


def test_lists_version_and_completion():
    assert "split-plot " in command("new").stdout
    assert [line.partition(":")[0] for line in command("methods").stdout.splitlines() if line[0] != " "] == [
        method.name for method in EVERY_METHOD
    ]
    assert command("--version").stdout == f"study-planner {planner.__version__}\n"
    asking = {"_PLANNER_COMPLETE": "complete_bash", "COMP_WORDS": "planner new bioe", "COMP_CWORD": "2"}
    assert command(env=os.environ | asking).stdout.split() == ["bioequivalence"]


def test_an_evaluation_in_a_notebook(tmp_path):
    evaluation = evaluated(saved(tmp_path, PLAN.replace("Tablet", "<b>")))
    assert "&lt;b&gt; study" in evaluation._repr_html_()
    assert "Evaluable: 40" in repr(evaluation)
    assert evaluation.to_frame().loc[0, ["method", "required_total", "enrolled_total"]].tolist() == ["tost", 40, 46]


def test_qualification_passes_and_covers_every_method(tmp_path):
    done = command("qualify", "-f", "md", cwd=tmp_path)
    report = (tmp_path / "qualification.md").read_text("utf-8")
    assert (done.returncode, "**PASS**" in report, "scipy" in report) == (0, True, True)
    assert [name for name in METHOD_NAMES if f"| {name} |" not in report] == []


@pytest.fixture(scope="module")
def cases_by_method():
    return [(qualify(case).method, case) for case in read_cases()]


@pytest.mark.parametrize("name", [name for name in METHODS if name != "binomial_detection"])
def test_qualification_fails_when_a_method_is_wrong(name, cases_by_method, monkeypatch):
    start = METHODS[name].__init__
    monkeypatch.setattr(
        METHODS[name], "__init__", lambda self, q, **more: start(self, q._replace(alpha=q.alpha * 0.8), **more)
    )
    assert not all(qualify(case).passed for method, case in cases_by_method if method == name)


@pytest.mark.parametrize("key", [*INTERVALS, "binomial_detection"])
def test_qualification_fails_when_a_method_without_alpha_is_wrong(key, cases_by_method, monkeypatch):
    method, figure = (INTERVALS[key], "half_width") if key in INTERVALS else (METHODS[key], "power")
    right = getattr(method, figure)
    monkeypatch.setattr(method, figure, lambda self, information: 0.99 * right(self, information))
    assert not all(qualify(case).passed for name, case in cases_by_method if name == method.name)


def test_a_failed_qualification_exits_1_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(METHODS["z_test"], "power", lambda self, size: 0.5)
    assert documents.qualify(tmp_path / "report.html", None) == 1
    assert "<strong>FAIL</strong>" in (tmp_path / "report.html").read_text("utf-8")
