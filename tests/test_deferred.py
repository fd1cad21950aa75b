import subprocess
import sys
from importlib import import_module

import pytest

from planner.deferred import deferring
from tests.support import ROOT


@pytest.fixture
def modules(tmp_path, monkeypatch):
    (tmp_path / "slow.py").write_text("ANSWER = 42\n")
    (tmp_path / "patient.py").write_text("import slow as library\n")
    (tmp_path / "hasty.py").write_text("import slow as library\nTWICE = 2 * library.ANSWER\n")
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for name in ("slow", "patient", "hasty"):
        sys.modules.pop(name, None)


def test_a_library_is_loaded_when_it_is_first_used(modules):
    with deferring("slow"):
        patient = import_module("patient")
    assert "slow" not in sys.modules
    assert patient.library.ANSWER == sys.modules["slow"].ANSWER == 42
    with pytest.raises(AttributeError, match="QUESTION"):
        _ = patient.library.QUESTION


def test_a_library_that_is_used_at_once_stays_loaded(modules):
    with deferring("slow"):
        assert import_module("hasty").TWICE == 84
    assert sys.modules["slow"].__file__.endswith("slow.py")


def test_a_library_that_is_loaded_already_is_left_alone(modules):
    slow = import_module("slow")
    with deferring("slow"):
        assert import_module("patient").library is slow
    assert sys.modules["slow"] is slow


def test_validating_loads_only_what_it_uses():
    unused = ["numpy", "planner.evaluation.results", "planner.report.rendering"]
    script = (
        "import atexit, sys; from planner.cli.main import main;"
        f"atexit.register(lambda: print([name for name in {unused} if name in sys.modules])); main()"
    )
    command = [sys.executable, "-c", script, "validate", "examples/bioequivalence.yaml"]
    assert subprocess.check_output(command, cwd=ROOT, text=True).endswith(": valid\n[]\n")
