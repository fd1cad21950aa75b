"""Where each method is defined, so that a plan that names none loads only those that could serve it.

Routing takes the first that fits, so the order matters.
"""

from collections.abc import Iterable
from functools import cache
from importlib import import_module
from itertools import chain

from planner.deferred import deferring
from planner.designs.information import Form
from planner.methods.base import Method

_OF_MEANS = (
    "means.t_tests:TTest",
    "means.t_tests:Welch",
    "means.t_tests:ZTest",
    "ranks.wilcoxon:Wilcoxon",
    "means.dunnett:Dunnett",
    "means.tost:Tost",
    "scaled.rules:Abel",
    "scaled.rules:Rsabe",
    "scaled.rules:Ntid",
    "means.uncertain:EstimatedSd",
    "means.uncertain:EstimatedEffect",
    "means.uncertain:ExpectedPower",
    "means.williams:Williams",
    "means.williams:WilliamsAsymptotic",
    "means.anova:OneWayAnova",
)
_OF_PROPORTIONS = (
    "proportions.approximate:ChiSquare",
    "proportions.approximate:ChiSquareCorrected",
    "proportions.approximate:FarringtonManning",
    "proportions.approximate:Wald",
    "proportions.fisher:FisherExact",
    "proportions.single_arm:ExactBinomial",
    "proportions.simon:SimonOptimal",
    "proportions.simon:SimonMinimax",
    "proportions.score:Score",
    "proportions.arcsine:Arcsine",
    "proportions.mcnemar:McNemar",
    "proportions.mcnemar_exact:McNemarExact",
    "proportions.trend:CochranArmitage",
    "proportions.detection:BinomialDetection",
)
_OF_COUNTS = (
    "counts.negative_binomial:NegativeBinomial",
    "counts.estimated_rates:EstimatedRates",
)
_OF_EVENTS = (
    "survival.log_rank:Schoenfeld",
    "survival.log_rank:Freedman",
    "survival.by_calendar:LogRank",
    "survival.by_calendar:LachinFoulkes",
    "survival.by_calendar:OneSampleLogRank",
)
_BY_OUTCOME = {
    "continuous": _OF_MEANS,
    "lognormal": _OF_MEANS,
    "binary": _OF_PROPORTIONS,
    "ordinal": ("ranks.proportional_odds:ProportionalOdds",),
    "correlation": ("correlation:Correlation",),
    "count": _OF_COUNTS,
    "time_to_event": _OF_EVENTS,
}
_OF_SEVERAL_OUTCOMES = ("hayes_bennett:HayesBennett",)
_OF_EXPERIMENTS = ("mixed.method:MixedModel",)
_INTERVALS = (
    "precision.wilson:Wilson",
    "precision.wald_proportion:WaldProportion",
    "precision.clopper_pearson:ClopperPearson",
    "precision.newcombe:Newcombe",
    "precision.wald_difference:WaldDifference",
    "precision.t_interval:TInterval",
    "precision.z_interval:ZInterval",
    "precision.poisson_exact:PoissonExact",
    "precision.wald_rate:WaldRate",
    "precision.fisher_z_interval:CorrelationInterval",
)
# Those that have a `chosen_by`, under that term.
_BY_TERM = {"probability_of_superiority": "ranks.wilcoxon:Wilcoxon"}


def _loaded(place: str) -> type[Method]:
    module, name = place.split(":")
    # A command that has done without NumPy so far may do so still.
    with deferring("numpy"):
        method: type[Method] = getattr(import_module(f"planner.methods.{module}"), name)
    return method


def candidates(outcome: str, test: str, form: Form) -> list[type[Method]]:
    """They include all that take this question."""
    if test == "precision":
        return list(map(_loaded, _INTERVALS))
    return list(map(_loaded, _OF_EXPERIMENTS if form == "experiment" else _BY_OUTCOME[outcome] + _OF_SEVERAL_OUTCOMES))


def chosen_by(terms: Iterable[str]) -> type[Method] | None:
    """The method that one of these terms implies."""
    place = next(filter(None, map(_BY_TERM.get, terms)), None)
    return _loaded(place) if place else None


@cache
def every_method() -> tuple[type[Method], ...]:
    places = chain(*_BY_OUTCOME.values(), _OF_SEVERAL_OUTCOMES, _OF_EXPERIMENTS, _INTERVALS)
    return tuple(map(_loaded, dict.fromkeys(places)))


def method_names() -> tuple[str, ...]:
    """A test and an interval may share one."""
    return tuple(dict.fromkeys(method.name for method in every_method()))
