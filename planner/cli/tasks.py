"""`planner run` and `planner review`, for one plan."""

from planner.cli.batch import BAD, DONE, FOUND, Outcome, warnings_about
from planner.cli.jobs import Job
from planner.cli.progress import activity, progress
from planner.evaluation.calculation import calculate
from planner.evaluation.findings import Findings
from planner.evaluation.preparation import load_plan
from planner.evaluation.recording import plain
from planner.plan.model import source_of
from planner.plan.problems import PlanError, listed, refusal
from planner.report.rendering import FORMATS, Report
from planner.report.summary import summary
from planner.workflow.review import checklist


def chosen_formats(asked: list[str] | None, offered: tuple[str, ...] = FORMATS) -> tuple[str, ...]:
    names = [name.strip(" .").lower() for part in asked or ["html,pdf"] for name in part.split(",")]
    for name in names:
        if name not in offered:
            raise refusal(f"--format takes {listed(offered)}, separated by commas, not '{name}'.")
    return tuple(dict.fromkeys(names))


def calculated(job: Job) -> Findings:
    return calculate(load_plan(job.plan))


def run(job: Job, formats: tuple[str, ...], strict: bool, verify: bool, plot_files: bool = False) -> Outcome:
    findings = calculated(job)
    if verify or findings.plan.verify:
        from planner.workflow.verification import verified

        with activity(f"Simulating {job.plan.name}"):
            findings = verified(findings, progress)
    outcome = Outcome(str(findings.size), text=summary(findings), messages=warnings_about(job, findings.notices))
    if not formats:
        outcome.data = plain(findings)
    report = Report(findings, plot_files)
    for kind in formats:
        try:
            with activity(f"Writing {job.output(kind).name}"):
                outcome.messages += warnings_about(job, report.save(job.output(kind)))
            outcome.text += f"\n  Wrote {job.output(kind)}"
        except PlanError as error:
            # The other formats may still work, as when Pango is missing.
            outcome.status, outcome.verdict = BAD, f"{kind} not written"
            outcome.messages.append(str(error))
    outcome.messages = list(dict.fromkeys(outcome.messages))
    falls_short = any(answer.fails_in_simulation for answer in findings.answers)
    outcome.status = max(outcome.status, FOUND if falls_short or (strict and outcome.messages) else DONE)
    return outcome


def review(job: Job, strict: bool) -> Outcome:
    findings = calculated(job)
    items, source = checklist(findings), source_of(findings.plan)
    lines = []
    if findings.stated:
        from planner.report.verdict import verdict_lines

        lines.append(f"{job.plan}: " + "\n  ".join(verdict_lines(findings)))
    lines.append(f"{job.plan}: checklist, based on the guidance named")
    for item in items:
        lines.append(f"  {'missing' if item.gaps else 'stated':<8} {item.asks} ({item.basis})")
        lines += [f"{'':13}{job.plan}:{source.locate(gap).line}: {gap.message}" for gap in item.gaps]
    gaps = sum(len(item.gaps) for item in items)
    verdict = f"{gaps} finding{'s' * (gaps != 1)}, {len(findings.notices)} warning{'s' * (len(findings.notices) != 1)}"
    status = FOUND if strict and (gaps or findings.notices) else DONE
    text, stated = "\n".join([*lines, f"  {verdict}"]), findings.stated.record.verdict if findings.stated else ""
    return Outcome(verdict, status, text, messages=warnings_about(job, findings.notices), stated=stated)
