import json
import os
import signal
import subprocess
import sys

from tests.support import PLAN, command, saved


def test_a_folder_carries_on_past_a_bad_plan(tmp_path):
    for name, text in (("a.yaml", PLAN), ("b.yaml", "study: ["), ("deep/c.yml", PLAN), ("mkdocs.yml", "site_name: x")):
        saved(tmp_path, text, name)
    done = command("run", ".", "-f", "json", cwd=tmp_path)
    assert done.returncode == 2
    assert done.stdout.splitlines()[-1] == "3 plans: 2 ok, 1 failed"
    assert "mkdocs.yml: skipped" in done.stderr
    assert sorted(path.name for path in tmp_path.rglob("*.json")) == ["a.json", "c.json"]


def test_plans_with_one_stem_keep_their_own_output(tmp_path):
    for name, cv in (("x/plan.yaml", "20%"), ("y/plan.yaml", "30%"), ("y/plan.yml", "40%")):
        saved(tmp_path, PLAN.replace("30%", cv), name)
    assert command("run", "x", "y", "-f", "json", "-o", "out", cwd=tmp_path).returncode == 0
    totals = {
        p.relative_to(tmp_path).as_posix(): json.loads(p.read_text())["size"]["total"] for p in tmp_path.rglob("*.json")
    }
    assert totals == {"out/x/plan.json": 20, "out/y/plan.yaml.json": 40, "out/y/plan.yml.json": 66}


def test_validate_gives_problems_as_json(tmp_path):
    saved(tmp_path, PLAN, "good.yaml")
    saved(tmp_path, PLAN.replace("30%", "30"), "bad.yaml")
    bad, good = json.loads(command("validate", "--json", ".", cwd=tmp_path).stdout)
    assert (good["plan"], good["problems"]) == ("good.yaml", [])
    assert [bad["problems"][0][key] for key in ("file", "line", "key", "value")] == [
        "bad.yaml",
        12,
        "hypotheses[0].assume.cv",
        "30",
    ]


def started(*arguments, cwd):
    return subprocess.Popen(
        [sys.executable, "-m", "planner", *arguments],
        cwd=cwd,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        # A test run in the background ignores Ctrl-C, and its children would too.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )


def read_until(process, words):
    for line in process.stdout:
        if words in line:
            return line
    raise AssertionError(f"ended without '{words}'")


def test_ctrl_c_leaves_only_whole_files(tmp_path):
    for index in range(60):
        saved(tmp_path, PLAN, f"p{index}.yaml")
    with started("run", ".", "-f", "html", cwd=tmp_path) as process:
        read_until(process, "Wrote")
        os.killpg(process.pid, signal.SIGINT)
        rest = process.stdout.read()
    assert (process.returncode, "Traceback" in rest) == (130, False)
    written = [path for path in tmp_path.iterdir() if path.suffix != ".yaml"]
    assert 0 < len(written) < 60
    assert all(path.read_text("utf-8").endswith("</html>") for path in written)


def test_watch_rebuilds_when_a_missing_table_appears_and_when_it_changes(tmp_path):
    saved(tmp_path, "prior_studies: t.csv\n" + PLAN.replace("cv: 30%", "cv: {from: a}"))
    with started("run", "plan.yaml", "-f", "json", "--watch", cwd=tmp_path) as process:
        try:
            for cv, total in (("0.3", 40), ("0.40", 66)):
                read_until(process, "Watching")
                saved(tmp_path, f"id,df,cv\na,20,{cv}\n", "t.csv")
                assert f": {total} " in read_until(process, "Evaluable")
            read_until(process, "Watching")
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0


def test_progress_shows_on_a_terminal(tmp_path):
    for name in "ab":
        saved(tmp_path, name=f"{name}.yaml")
    screen, terminal = os.openpty()
    subprocess.run(
        [sys.executable, "-m", "planner", "validate", "."],
        cwd=tmp_path,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
    )
    assert b"Plans" in os.read(screen, 9999)
