"""One task on many plans: on all cores, past any bad plan, with a summary and the worst exit status."""

import json
import sys
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from planner.cli.failures import explained
from planner.cli.jobs import Job, find_plans, jobs_for
from planner.cli.progress import activity, progress
from planner.cli.streams import printable
from planner.machine import cores
from planner.plan.problems import Notice, PlanError, Problem, dotted

DONE, FOUND, BAD = 0, 1, 2


@dataclass
class Outcome:
    """`text` goes to standard output, or `data` with --json; `messages` go to standard error."""

    verdict: str
    status: int = DONE
    text: str = ""
    data: dict[str, Any] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)
    # The verdict on a stated size, for the table of a batch.
    stated: str = ""


class _Row(NamedTuple):
    plan: str
    status: int
    stated: str
    result: str


Task = Callable[[Job], Outcome]


def warnings_about(job: Job, notices: Iterable[Notice]) -> list[str]:
    return [
        f"{job.plan}: warning: {f'{notice.hypothesis}: ' if notice.hypothesis else ''}{notice.message} [{notice.code}]"
        for notice in notices
    ]


def _as_data(problem: Problem) -> dict[str, Any]:
    place = {"file": problem.file, "line": problem.line, "key": dotted(problem.path) or None}
    return place | {"value": problem.value, "message": problem.message}


def _failed(*problems: Problem) -> Outcome:
    verdict = f"{len(problems)} problem{'s' * (len(problems) > 1)}"
    return Outcome(verdict, BAD, data={"problems": list(map(_as_data, problems))}, messages=list(map(str, problems)))


def attempt(task: Task, job: Job) -> Outcome:
    try:
        with activity(f"Calculating {job.plan.name}"):
            return task(job)
    except PlanError as error:
        return _failed(*error.problems)
    except Exception as error:
        return _failed(Problem(explained(error), file=str(job.plan)))


def _lost(job: Job, exit_code: int) -> Outcome:
    how = f"was killed by signal {-exit_code}" if exit_code < 0 else f"ended with status {exit_code}"
    message = f"the process for this plan {how}, twice. Memory may have run out. Run this plan by itself."
    return _failed(Problem(message, file=str(job.plan)))


def _outcomes(task: Task, jobs: list[Job]) -> Generator[Outcome, None, None]:
    # Windows cannot wait for many more than 60 processes.
    workers = min(cores(), len(jobs), 60)
    work = partial(attempt, task)
    if workers > 1:
        # Here, so that the workers share it.
        with activity("Starting"):
            import_module("numpy")
    with progress("Plans", len(jobs), forks=workers > 1) as advance:
        outcomes = (work(job) for job in jobs)
        if workers > 1:
            from planner.cli.workers import in_parallel

            outcomes = in_parallel(work, jobs, workers, _lost, waiting=partial(advance, 0))
        with closing(outcomes):
            for outcome in outcomes:
                yield outcome
                advance(1)


def _json(data: object) -> str:
    return json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False)


def show(outcome: Outcome, text: str) -> None:
    # A progress bar takes over the streams, and with them their guard.
    if text:
        print(printable(text), flush=True)
    for message in outcome.messages:
        print(printable(message), file=sys.stderr)


def carry_out(task: Task, given: list[Path], output: Path | None = None, *, as_json: bool = False) -> int:
    """With `as_json`, one plan gives one object; several, or a folder, give a list."""
    jobs = jobs_for(find_plans(given), output)
    if [job.plan for job in jobs] == given[:1] == given:
        outcome = attempt(task, jobs[0])
        show(outcome, _json(outcome.data) if as_json else outcome.text)
        return outcome.status
    verdicts: list[_Row] = []
    with closing(_outcomes(task, jobs)) as outcomes:
        for job, outcome in zip(jobs, outcomes, strict=True):
            entry = f"{',' if verdicts else '['}\n{_json({'plan': str(job.plan), **outcome.data})}"
            show(outcome, entry if as_json else outcome.text)
            verdicts.append(_Row(printable(str(job.plan)), outcome.status, outcome.stated, outcome.verdict))
    if as_json:
        print("]")
    print(_table(verdicts), file=sys.stderr if as_json else sys.stdout)
    return max(row.status for row in verdicts)


def _table(verdicts: list[_Row]) -> str:
    words = {DONE: "ok", FOUND: "findings", BAD: "failed"}
    rows = [("Plan", "Verdict", "Status", "Result")]
    rows += [(row.plan, row.stated or "–", words[row.status], row.result) for row in verdicts]
    width, has_stated = max(len(plan) for plan, *_ in rows), any(row.stated for row in verdicts)
    counts = [(sum(row.status == code for row in verdicts), word) for code, word in words.items()]
    tally = ", ".join(f"{count} {'with ' * (word == 'findings')}{word}" for count, word in counts if count)
    lines = [
        f"{plan:<{width}}  {f'{stated:<15}' * has_stated}{status:<8}  {result}" for plan, stated, status, result in rows
    ]
    return "\n".join(["", *lines, f"{len(verdicts)} plan{'s' * (len(verdicts) > 1)}: {tally}"])
