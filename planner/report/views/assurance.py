"""A power that is averaged over the effect. The words are in `templates/layers/assurance.html.j2`."""

from collections.abc import Sequence
from typing import NamedTuple

from planner.evaluation.findings import Findings
from planner.frozen import Frozen
from planner.methods.assurance import SHOWN, PowerByEffect
from planner.methods.uncertainty import PriorError
from planner.numerics.distributions import normal_cdf
from planner.plan.numbers import percent, significant
from planner.plan.terms import scale_of
from planner.plan.terms.relative import RATIOS, SIGNS
from planner.plan.terms.scales import analysis_scale, is_effect
from planner.report.views.assumptions import AssumptionView
from planner.report.views.design import DesignView
from planner.report.views.hypotheses import HypothesisView


class Point(NamedTuple):
    """`below` is the chance of a true effect that is lower on the analysis scale."""

    sds: int
    below: float
    effect: str
    power: float


class Averaged(NamedTuple):
    h: HypothesisView
    effect: AssumptionView
    sd: float
    points: list[Point]

    @property
    def central_power(self) -> float:
        return next(point.power for point in self.points if not point.sds)


class AssuranceView(Frozen):
    """`normal` names what has the normal distribution: with `is_log`, its log does."""

    each: list[Averaged]
    normal: str
    is_log: bool
    holds_events: bool
    holds_date: bool
    fragment = "layers/assurance"

    @property
    def h(self) -> HypothesisView:
        return self.each[0].h


def _averaged(h: HypothesisView, term: str) -> Averaged:
    by_effect, error = h.find(PowerByEffect), h.find(PriorError)
    assert by_effect and error and error.prior_standard_error
    text = percent if scale_of(term, h.outcome) == "percent" else significant
    points = [
        Point(sds, float(normal_cdf(sds)), text(effect, 3), power)
        for sds, effect, power in zip(SHOWN, by_effect.prior_effects, by_effect.prior_powers, strict=True)
    ]
    return Averaged(h, h.assumptions[term], error.prior_standard_error, points)


def assurance_view(members: Sequence[HypothesisView], design: DesignView, findings: Findings) -> AssuranceView | None:
    h = members[0]
    if not h.is_averaged:
        return None
    (term,) = (name for name, one in h.assumptions.items() if one.is_uncertain and is_effect(name, h.outcome))
    analysed = RATIOS.get(h.outcome, "difference") if term in SIGNS else term
    by_date = h.has("analysis_time")
    return AssuranceView(
        each=[_averaged(one, term) for one in members],
        normal=h.assumptions[term].short_label if analysed == term else analysed.replace("_", " "),
        is_log=analysis_scale(term, h.outcome).log,
        holds_events=h.outcome == "time_to_event" and not by_date,
        holds_date=by_date,
    )
