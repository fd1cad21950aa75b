"""Rendering within someone else's program. Each test starts one, as libraries do most of their meddling on import."""

import logging
import os
import subprocess
import sys
import threading
import warnings

import pytest

from planner.process_state import libraries_borrowed, replaced
from tests.support import PLAN, ROOT, command, saved

# A short report with a formula, a plot and a script that our own fonts lack.
SHORT = """<p class="math">\\sqrt{n}</p><p>{{ size.total }}</p>
<img data-chart="{{ chart(Forest([Interval('दर्द', 1, 0, 2, 'दर्द', true)], 'x')) }}" alt="Plot">"""

WITHOUT_HARFBUZZ_SUBSET = """
import cffi
load = cffi.FFI.dlopen
cffi.FFI.dlopen = lambda self, name, *flags: load(self, "absent" if "subset" in name else name, *flags)
"""

IN_THREADS = """
import logging, os, sys, warnings
from concurrent.futures import ThreadPoolExecutor
import matplotlib.font_manager, PIL.ImageFile, planner

def state():
    return {
        "environment": dict(os.environ),
        "logging": [(logger.level, *logger.handlers) for logger in map(logging.getLogger, ("", "matplotlib"))],
        "warnings": list(warnings.filters),
        "rcParams": dict(dict.items(matplotlib.rcParams)),
        "fonts": list(matplotlib.font_manager.fontManager.ttflist),
        "truncated": PIL.ImageFile.LOAD_TRUNCATED_IMAGES,
        "stdout": sys.stdout,
    }

warnings.simplefilter("always")
warnings.filterwarnings("ignore", "No available font")
matplotlib.rcParams["font.size"] = 17
evaluation = planner.evaluate(planner.load_plan("plan.yaml"))
before, names = state(), [f"{copy}.{kind}" for kind in ("pdf", "html", "docx", "md", "json") for copy in "ab"]
sys.setswitchinterval(1e-4)
with ThreadPoolExecutor(len(names)) as pool:
    list(pool.map(lambda name: planner.render(evaluation, name), names))
print([key for key, value in state().items() if value != before[key]])
"""


@pytest.mark.parametrize(
    ("profile", "machine"), [("standard", WITHOUT_HARFBUZZ_SUBSET), ("submission", "")], ids=["bare", "full"]
)
def test_every_format_in_threads_is_the_same_and_silent_and_changes_nothing(tmp_path, profile, machine):
    saved(tmp_path, SHORT, "short/report.html.j2")
    saved(tmp_path, PLAN + f"report: {{templates: short, profile: {profile}}}\n")
    environment = {key: value for key, value in os.environ.items() if key != "SOURCE_DATE_EPOCH"}
    done = subprocess.run(
        [sys.executable, "-c", machine + IN_THREADS],
        cwd=tmp_path,
        env=environment | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr, done.stdout) == (0, "", "[]\n")
    copies = [{file.suffix: file.read_bytes() for file in tmp_path.glob(f"{copy}.*")} for copy in "ab"]
    assert len(copies[0]) == 5
    assert [kind for kind in copies[0] if copies[0][kind] != copies[1][kind]] == []


def test_the_programs_own_warnings_and_logging_go_on_meanwhile(caplog):
    other = threading.Thread(target=lambda: warnings.warn("the program's own", stacklevel=1))
    with pytest.warns(UserWarning, match="the program's own"), libraries_borrowed():
        other.start()
        other.join()
        logging.getLogger("matplotlib").warning("for a program that listens")
    assert caplog.messages == ["for a program that listens"]


def test_a_setting_is_put_back_after_a_failure():
    class Library:
        precision = 6

    with pytest.raises(ZeroDivisionError), replaced(Library, precision=0):
        _ = 1 / Library.precision
    assert Library.precision == 6


def test_writing_a_pdf_leaves_no_temporary_file(tmp_path):
    (temporary := tmp_path / "temporary").mkdir()
    done = command("run", saved(tmp_path), "-f", "pdf", env=os.environ | {"TMPDIR": str(temporary)})
    assert done.returncode == 0
    assert list(temporary.iterdir()) == []
