"""Everything that the report's templates are given."""

from planner.evaluation.results import Findings, plain
from planner.plan.designs.trials import Trial
from planner.plan.model import source_of
from planner.report.views.evidence import evidence_views
from planner.report.views.hypotheses import View, grouped, hypothesis_view
from planner.report.views.provenance import provenance_view


def _design(findings: Findings) -> View:
    design = findings.plan.design
    view: View = {
        key: value for key, value in vars(design).items() if isinstance(value, str | int | float | tuple | None)
    }
    view |= {"dropout": float(design.dropout), "family": "trial"}
    if isinstance(design, Trial):
        view |= {
            "structure": vars(design.structure) | {"within_subjects": design.structure.within_subjects},
            "block": design.block,
            "group_names": design.group_names,
            "robust_df": design.type == "crossover" and vars(design)["robust_df"],
        }
    return view


def study_view(findings: Findings) -> View:
    results = plain(findings)
    pairs = zip(findings.answers, results["hypotheses"], strict=True)
    hypotheses = [hypothesis_view(answer, result, findings) for answer, result in pairs]
    names = {view["id"]: view["name"] for view in hypotheses}
    return {
        **results,
        "study": vars(findings.plan.study).copy(),
        "design": _design(findings),
        "hypotheses": hypotheses,
        "primaries": [view for view in hypotheses if view["role"] == "primary"],
        "groups": grouped(hypotheses),
        "evidence": evidence_views(findings),
        "warnings": [warning | {"name": names.get(warning["hypothesis"])} for warning in results["warnings"]],
        "provenance": provenance_view(source_of(findings.plan)),
    }
