"""What a group of hypotheses assumes, and on what grounds, in the order that the protocol text says it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from planner.frozen import Frozen
from planner.plan.terms import TERMS
from planner.report.views.assumptions import AssumptionView
from planner.report.views.grounds import Grounds, aside
from planner.report.views.hypotheses import HypothesisView
from planner.report.views.wording import MOST_QUOTED, count

_MOST_CITED = 6
# These are told with the losses, and not with the other assumptions.
_LOSSES = ("annual_loss", "retention", "treatment_retention")
# At 0 these adjust nothing, and go unsaid.
_ADJUSTMENTS = ("annual_loss", "control_nonadherence", "treatment_nonadherence", "intercept_sd", "slope_correlation")
_LEVELS = ("proportion", "rate", "mean", "median", "hazard", "survival", "annual_risk", "event_probability")


class Drawing(NamedTuple):
    """How values were drawn from prior studies. `studies` has one count if all values share it.

    `sets` are the studies behind each value.
    """

    limit_confidence: float | None
    studies: tuple[int, ...]
    weights: str | None
    dfs: tuple[str, ...]
    cited: tuple[str, ...]
    sets: frozenset[frozenset[str]]

    @property
    def is_for_each(self) -> bool:
        """Whether the one count is of different studies for different values."""
        return len(self.studies) == 1 < len(self.sets)

    @property
    def is_pooled(self) -> bool:
        return self.studies != (1,)


class Origin(NamedTuple):
    """Assumptions that were drawn in the same way share a sentence. It has no `labels` where "this" will do."""

    labels: list[str]
    are_several: bool
    drawing: Drawing


class Fact(Frozen):
    """One sentence on one assumption, `a`, of the hypothesis `h`.

    It has a `shared` value, or else `each` has the names and values of the hypotheses that it speaks for.
    """

    h: HypothesisView
    a: AssumptionView
    shared: str | None
    each: list[tuple[str, str]]
    grounds: Grounds
    speaks_for_one: bool
    is_tabled: bool
    origin: Origin | None = None

    @property
    def label(self) -> str:
        return self.a.label.replace("true ", "estimated ") if self.a.is_uncertain and self.a.studies else self.a.label

    @property
    def arm(self) -> str | None:
        """`control` or `treatment`, if the label is of one arm's value."""
        first = self.label.split()[0]
        return first if first in ("control", "treatment") else None

    @property
    def label_in_arm(self) -> str:
        return self.label.removeprefix(f"{self.arm} ")


def _is_tabled(name: str, members: Sequence[HypothesisView]) -> bool:
    return len(members) > MOST_QUOTED and len({h.assumptions[name].with_unit for h in members}) > 1


def _adjusts_nothing(name: str, h: HypothesisView) -> bool:
    value = h.assumptions[name].value
    return not value if name in _ADJUSTMENTS else (name, value) == ("design_effect", 1)


def _facts_on(name: str, members: Sequence[HypothesisView]) -> list[Fact]:
    """Hypotheses share a sentence if they share its grounds."""
    alike: dict[Grounds, list[HypothesisView]] = {}
    for h in members:
        if not _adjusts_nothing(name, h):
            alike.setdefault(h.assumptions[name].grounds, []).append(h)
    facts, is_tabled = [], _is_tabled(name, members)
    for grounds, some in alike.items():
        a, each = some[0].assumptions[name], [(h.name, h.assumptions[name].with_unit) for h in some]
        is_shared = len(some) == len(members) and all(text == a.with_unit for _, text in each)
        shared = a.with_unit if is_shared else None
        facts.append(Fact(some[0], a, shared, [] if is_shared else each, grounds, len(members) == 1, is_tabled))
    return facts


def _rank(a: AssumptionView) -> int:
    """The control's level comes first, then the effect, then the variability."""
    arm, _, level = a.name.partition("_")
    role = TERMS[a.name].role if a.name in TERMS else "other"
    if arm in ("control", "treatment") and level in _LEVELS:
        return 0 if arm == "control" else 1
    if a.listing or a.name in ("proportion", "rate", "mean", "control_only"):
        return 0
    return {"effect": 1, "variability": 2}.get(role, 3)


def _distinct(name: str, members: Sequence[HypothesisView]) -> list[AssumptionView]:
    by_value: dict[str, AssumptionView] = {}
    for h in members:
        by_value.setdefault(repr(h.assumptions[name].value), h.assumptions[name])
    return list(by_value.values())


def _drawing(name: str, members: Sequence[HypothesisView]) -> Drawing:
    values = _distinct(name, members)
    first, studies = values[0], tuple(len(a.studies) for a in values)
    shows_df = first.is_variability and first.use != "estimate"
    cited = tuple(dict.fromkeys(aside(text) for h in members for text in h.assumptions[name].citations))
    return Drawing(
        first.confidence if first.is_upper_limit else None,
        studies if len(set(studies)) > 1 else studies[:1],
        first.weights,
        tuple(count(a.df) for a in values if shows_df and a.df),
        cited if len(cited) <= _MOST_CITED else (),
        frozenset(frozenset(h.assumptions[name].studies) for h in members),
    )


def _with_origins(facts: list[Fact], members: Sequence[HypothesisView]) -> list[Fact]:
    """Each origin follows the last fact that it accounts for."""
    alike: dict[Drawing, list[int]] = {}
    drawings = {index: _drawing(fact.a.name, members) for index, fact in enumerate(facts) if fact.a.studies}
    # One study's degrees of freedom are those of all that it gives.
    fuller = {one._replace(dfs=()): one for one in drawings.values() if one.dfs and not one.is_pooled}
    for index, drawing in drawings.items():
        alike.setdefault(fuller.get(drawing, drawing), []).append(index)
    for drawing, places in alike.items():
        drawn, last = {facts[place].a.name: facts[place].a for place in places}, facts[places[-1]]
        varies = len(_distinct(last.a.name, members)) > 1
        plural = "s" * (varies and len(drawn) == 1)
        labels = [a.short_label.replace(" of differences", "") + plural for a in drawn.values()]
        is_clear = len(places) == 1 and not last.grounds.sentences
        facts[places[-1]] = replace(last, origin=Origin([] if is_clear else labels, varies or len(drawn) > 1, drawing))
    return facts


def _facts(chosen: Sequence[AssumptionView], members: Sequence[HypothesisView]) -> list[Fact]:
    return _with_origins([fact for a in sorted(chosen, key=_rank) for fact in _facts_on(a.name, members)], members)


def assumed(members: Sequence[HypothesisView]) -> list[Fact]:
    """A solved value is the answer, and is told with the power."""
    stated = [a for a in members[0].assumptions.values() if not (a.is_derived or a.is_solved)]
    return _facts([a for a in stated if a.name not in _LOSSES], members)


def derived(members: Sequence[HypothesisView]) -> list[Fact]:
    return _facts([a for a in members[0].assumptions.values() if a.is_derived and a.text], members)


def tabled(members: Sequence[HypothesisView]) -> list[AssumptionView]:
    """The columns of the table, where the hypotheses are too many for sentences."""
    return [a for a in sorted(members[0].assumptions.values(), key=_rank) if _is_tabled(a.name, members)]


def losses(members: Sequence[HypothesisView]) -> list[Fact]:
    return _facts([a for a in members[0].assumptions.values() if a.name in _LOSSES], members)
