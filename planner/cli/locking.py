"""`planner lock` and `planner check`, for one plan."""

from planner.cli.batch import FOUND, Outcome, warnings_about
from planner.cli.jobs import Job
from planner.cli.tasks import calculated
from planner.output import write_atomically
from planner.plan.model import source_of
from planner.plan.reading.files import file_error
from planner.workflow.drift import drift
from planner.workflow.lock import lock_of, lock_text, read_lock


def lock(job: Job) -> Outcome:
    findings, path = calculated(job), job.output("lock.json")
    moved = drift(earlier, findings) if (earlier := read_lock(path)) else None
    changes = [*moved.broken, *moved.notes] if moved else []
    # A lock that says all is left alone, so that rounding and version numbers make no noise in git.
    is_current = moved is not None and not changes
    if not is_current:
        inputs = (file.path for file in source_of(findings.plan).inputs)
        write_atomically(path, lock_text(lock_of(findings)).encode(), inputs)
    verdict = f"{'unchanged' if is_current else 'locked'} at {findings.size}"
    text = "\n  ".join([f"{path}: {verdict}", *changes])
    return Outcome(verdict, text=text, messages=warnings_about(job, findings.notices))


def check(job: Job) -> Outcome:
    findings, path = calculated(job), job.output("lock.json")
    if (earlier := read_lock(path)) is None or (moved := drift(earlier, findings)) is None:
        state = "damaged. Restore it from git, or run" if path.exists() else "missing. Run"
        raise file_error(f"the lock is {state} `planner lock {job.plan}`.", str(path))
    if moved.broken:
        lines = [f"{job.plan}: differs from {path.name}", *moved.broken, *moved.notes, moved.cause]
        lines.append(f"If this is meant, run `planner lock {job.plan}`.")
        return Outcome("differs from its lock", FOUND, "\n  ".join(lines))
    advice = [f"The lock holds. To record the above, run `planner lock {job.plan}`."] if moved.notes else []
    return Outcome("as locked", text="\n  ".join([f"{job.plan}: as locked", *moved.notes, *advice]))
