"""An experiment's `assume` block with every name, ready to fill in."""

import json
import re

from planner.methods.mixed.effects import template
from planner.methods.mixed.structure import Structure
from planner.plan.designs.experiments import Experiment, RepeatedMeasures
from planner.plan.loading import PlanInput, draft_from, read_source
from planner.plan.problems import PlanError, Problem, listed


def _key(name: str) -> str:
    return (
        name
        if re.fullmatch(r"[\w(][\w.():+ -]*[\w)]|\w", name) and ": " not in name
        else json.dumps(name, ensure_ascii=False)
    )


def assume_template(given: PlanInput) -> str:
    draft = draft_from(*read_source(given))
    design = draft.design
    problems = [problem for problem in draft.problems if problem.path[:1] in ((), ("design",))]
    if problems or design is None:
        raise draft.source.error(problems or draft.problems)
    if not isinstance(design, Experiment):
        raise draft.source.error(
            [Problem("a template is for experiments. For a trial, see `planner new`.", ("design", "type"))]
        )
    try:
        structure = Structure(design)
    except PlanError as error:
        raise draft.source.error(error.problems) from None
    lines = ["# Paste this into a hypothesis, indented as far as `endpoint`.", "assume:", "  means:"]
    for entry in template(structure.model, "means"):
        note = f"  # the slope of {listed(sorted(entry.term.covariates), 'by')}" if entry.term.covariates else ""
        lines.append(f"    {_key(entry.name)}:{note}")
    lines += [
        "  # Or, in place of means:",
        "  # coefficients:",
        *(f"  #   {_key(name)}:" for name in structure.model.names),
    ]
    lines += ["  variance_components:"] * bool(structure.groupings)
    for grouping in structure.groupings:
        shape = "a list of variances" if grouping.is_diagonal else "a covariance matrix, as a list of rows"
        note = f"  # {shape}, for {listed(grouping.effects, 'and')}" if len(grouping.effects) > 1 else ""
        lines.append(f"    {_key(grouping.name)}:{note}")
    lines.append("  residual_variance:")
    if isinstance(design, RepeatedMeasures) and not structure.groupings:
        kind = "ar1" if len(design.within) == 1 else "compound_symmetry"
        lines += ["  correlation:", f"    type: {kind}", "    value:"]
    return "\n".join(lines)
