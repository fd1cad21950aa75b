"""A sample from a finite population. The words are in `templates/layers/population.html.j2`."""

from collections.abc import Sequence

from planner.designs.populations import FiniteCorrection
from planner.evaluation.findings import Findings
from planner.frozen import Frozen
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView


class PopulationView(Frozen):
    size: int
    fragment = "layers/population"


def population_view(members: Sequence[HypothesisView], design: DesignView, findings: Findings) -> PopulationView | None:
    found = members[0].find(FiniteCorrection)
    return PopulationView(found.population_size) if found else None
