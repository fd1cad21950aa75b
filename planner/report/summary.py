"""A few lines for the terminal."""

import textwrap

from planner.evaluation.findings import Answer, Findings
from planner.evaluation.results import IntervalSimulation, Simulation
from planner.evaluation.routing import designs_for
from planner.evaluation.solving import value_in
from planner.methods.catalogue import every_method
from planner.methods.precision.interval import Interval
from planner.plan.designs.trials import Armed
from planner.plan.numbers import percent, power_percent, significant
from planner.plan.problems import listed
from planner.plan.terms import quantity_text


def solved_values(findings: Findings) -> dict[str, str]:
    """Each answer to a `solve`, by its name, and among several hypotheses by whose it is."""
    found = {name: significant(value, 6) for name, value in findings.solved.items()}
    for prepared in (answer.prepared for answer in findings.answers):
        if name := prepared.unknown:
            outcome = prepared.hypothesis.outcome
            term = "difference" if name == "margin" else name
            text = quantity_text(term, value_in(prepared.calculator, name), 6, outcome)
            found[name + f" for {prepared.id}" * (len(findings.answers) > 1)] = text
    return found


def summary_lines(findings: Findings) -> list[str]:
    solved = [f"Solved:    {name} = {text}" for name, text in solved_values(findings).items()]
    if findings.size.total is None:
        return [*solved, f"Size: {findings.size}"]
    return [
        *solved,
        f"{'Followed: ' if findings.counts_the_lost else 'Evaluable:'} {findings.size}",
        f"To enrol:  {findings.enrolled._replace(events=None)}",
    ]


def attained_text(answer: Answer) -> str:
    """Its power, or its half-width."""
    calculator = answer.prepared.calculator
    return calculator.attained_at(answer.planned) if answer.achieved is None else calculator.attained(answer.achieved)


def target_text(answer: Answer, findings: Findings) -> str:
    calculator = answer.prepared.calculator
    if interval := calculator.offering(Interval):
        return interval.shown(interval.target) if interval.target else ""
    return percent(calculator.goal) if findings.target_of(answer) else ""


def _simulated(answer: Answer, found: Simulation | IntervalSimulation) -> str:
    calculator, verdict = answer.prepared.calculator, "agrees" if found.agrees else "DISAGREES"
    if isinstance(found, Simulation):
        level = f", type I error {percent(found.type_1_error, 3)}" * answer.prepared.hypothesis.spends_alpha
        return f"power {calculator.attained(found.power)} ({verdict}){level}"
    assert isinstance(calculator.test, Interval)
    return f"half-width {calculator.test.shown(found.half_width)}, coverage {percent(found.coverage, 3)} ({verdict})"


def summary(findings: Findings) -> str:
    lines = [" ".join(findings.plan.study.title.split()), *(f"  {line}" for line in summary_lines(findings))]
    if len(set(findings.size.groups)) > 1 and isinstance(design := findings.plan.design, Armed):
        lines.append(f"  Arms:      {' + '.join(design.arms)}")
    setters = {answer.prepared.id for answer in findings.set_by if len(findings.answers) > 1}
    for answer in findings.answers:
        prepared, calculator = answer.prepared, answer.prepared.calculator
        notes = [f"target {target}"] if (target := target_text(answer, findings)) else []
        notes += [calculator.method_name] + [prepared.hypothesis.role] * (not prepared.is_primary)
        notes += ["sets the size"] * (prepared.id in setters)
        lines.append(f"  {prepared.id}: {calculator.measure} {attained_text(answer)} ({', '.join(notes)})")
        if answer.simulation:
            lines.append(f"    simulated: {_simulated(answer, answer.simulation)}")
    lines += _family_lines(findings)
    if findings.stated:
        lines.append(f"  Stated size: {findings.stated.record.verdict}")
    return "\n".join(lines)


def _family_lines(findings: Findings) -> list[str]:
    if not (tested := findings.tested):
        return []
    testing, (_, every, some) = tested.family.testing, tested.chances
    parts = [f"  Testing:   {testing.procedure} at {'two' if testing.sides == 2 else 'one'}-sided {testing.alpha:g}"]
    for whole, power in (("all", every), ("any", some)):
        goal = testing.power if whole == testing.success else None
        if power is not None and (goal or tested.family.primaries[1:]):
            target = f" (target {percent(goal)})" if goal else ""
            parts.append(f"{whole} of the primaries {power_percent(power, goal)}{target}")
    return ["; ".join(parts)]


def method_list() -> str:
    entries = []
    for method in every_method():
        chosen = f"chosen {method.chosen_when}" if method.chosen_when else f"used with `method: {method.name}`"
        scope = (
            f"{listed(method.outcomes)} outcome; {listed(method.tests)}; {listed(designs_for(method))} design; {chosen}"
        )
        entries += [f"{method.name}: {method.title}", textwrap.indent(textwrap.fill(scope, 96), "    ")]
    return "\n".join(entries)
