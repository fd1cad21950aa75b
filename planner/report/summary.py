"""A few lines for the terminal."""

import textwrap

from planner.evaluation.results import Findings
from planner.methods.registry import METHODS
from planner.methods.sizes import Size
from planner.plan.numbers import percent, power_percent, significant
from planner.plan.problems import listed


def size_text(size: Size) -> str:
    parts = []
    if size.total is not None:
        within = f" ({' + '.join(map(str, size.groups))})" if len(size.groups) > 1 else ""
        parts.append(f"{size.total}{within}")
    if size.clusters:
        parts.append(f"in {sum(size.clusters)} clusters")
    if size.replicates:
        parts.append(f"in {size.replicates} replicates")
    if size.events is not None:
        parts.append(f"{'with ' * bool(parts)}{significant(size.events, 5)} events")
    return " ".join(parts)


def summary_lines(findings: Findings) -> list[str]:
    if findings.size.total is None:
        return [f"Size: {size_text(findings.size)}"]
    return [
        f"Evaluable: {size_text(findings.size)}",
        f"To enrol:  {size_text(findings.enrolled._replace(events=None))}",
    ]


def summary(findings: Findings) -> str:
    lines = [" ".join(findings.plan.study.title.split()), *(f"  {line}" for line in summary_lines(findings))]
    setters = {answer.posed.id for answer in findings.set_by if len(findings.answers) > 1}
    for answer in findings.answers:
        posed, goal = answer.posed, answer.posed.method.goal
        notes = [f"target {percent(goal)}", posed.method.name]
        notes += ["secondary"] * (not posed.is_primary) + ["sets the size"] * (posed.id in setters)
        lines.append(f"  {posed.id}: power {power_percent(answer.power, goal)} ({', '.join(notes)})")
    return "\n".join(lines)


def method_list() -> str:
    entries = []
    for method in METHODS.values():
        chosen = f"chosen {method.chosen_when}" if method.chosen_when else f"used with `method: {method.name}`"
        scope = f"{listed(method.outcomes)} outcome; {listed(method.tests)}; {listed(method.designs)} design; {chosen}"
        entries += [f"{method.name}: {method.title}", textwrap.indent(textwrap.fill(scope, 96), "    ")]
    return "\n".join(entries)
