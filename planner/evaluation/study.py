"""From a prepared plan to its size."""

from typing import NamedTuple

from planner.designs.populations import check_population
from planner.evaluation.family import Family
from planner.evaluation.hypotheses import PreparedHypothesis
from planner.evaluation.hypothesis_solving import with_unknowns_solved
from planner.evaluation.needs import Need, needs_of_each
from planner.evaluation.preparation import PreparedPlan
from planner.evaluation.sizing import Sizing, study_size
from planner.methods.protocols import SawToothed


class SizedStudy(NamedTuple):
    """The hypotheses have their unknowns solved. `alone` is what each needs by itself."""

    hypotheses: list[PreparedHypothesis]
    alone: list[Need | None]
    sizing: Sizing
    family: Family | None


def _can_be_spared(one: PreparedHypothesis) -> bool:
    """Whether it is an exact test whose own need does not bear on the size. A family is searched as a whole."""
    bears = one.calculator.counter is not None or (one.is_primary and not one.is_member)
    return isinstance(one.calculator.test, SawToothed) and not bears


def study_of(work: PreparedPlan, *, size_only: bool = False) -> SizedStudy:
    """Raises a PlanError if no size will do. With `size_only`, an exact test has a need only if the size needs it."""
    sizes, prepared, family = work.sizes, work.hypotheses, work.family
    if any(one.unknown for one in prepared):
        prepared = with_unknowns_solved(prepared, sizes, family)
        family = family and Family(family.strategy, prepared, sizes)
    searched = [one.calculator for one in prepared if not (size_only and _can_be_spared(one))]
    found = needs_of_each(searched, sizes)
    alone = [found.get(one.calculator) for one in prepared]
    sizing = study_size(prepared, alone, sizes, family)
    check_population(sizing.size, sizes)
    return SizedStudy(prepared, alone, sizing, family)
