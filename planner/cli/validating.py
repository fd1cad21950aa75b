"""`planner validate`, which loads nothing that only a calculation needs."""

from dataclasses import replace

from planner.cli.batch import Outcome, warnings_about
from planner.cli.jobs import Job
from planner.cli.progress import activity
from planner.evaluation.preparation import load_plan, prepared_plan
from planner.plan.model import source_of


def validate(job: Job) -> Outcome:
    with activity(f"Reading {job.plan.name}"):
        plan = load_plan(job.plan)
    notices = source_of(plan).notices + prepared_plan(plan).notices
    notices += [replace(notice, hypothesis=one.id) for one in prepared_plan(plan).hypotheses for notice in one.notices]
    data = {"problems": [], "warnings": [vars(notice) for notice in notices]}
    return Outcome("valid", text=f"{job.plan}: valid", data=data, messages=warnings_about(job, notices))
