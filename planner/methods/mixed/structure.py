"""What an experiment's design fixes before anything is assumed: its table, model matrix and random terms."""

from collections.abc import Sequence

from planner.methods.mixed.frame import Frame
from planner.methods.mixed.model_matrix import ModelMatrix
from planner.methods.mixed.random_effects import groupings_of
from planner.plan.designs.experiments import Experiment
from planner.plan.problems import refusal

_MOST_WRITTEN_OUT = 200_000


class Structure:
    """One copy of the table stands for all, unless the copies differ in a way that it cannot show.

    They do when a renewed column is a fixed effect, or when correlated residuals span the copies. The table is
    then written out at the size given, and `written_out` is its number of copies.
    """

    def __init__(
        self, design: Experiment, correlated_within: Sequence[str] | None = None, copies: int | None = None
    ) -> None:
        self.formula = formula = design.formula
        renewed = set(design.renewed)
        effects = {
            name for part in (formula.fixed, *(r.effects for r in formula.random)) for t in part.terms for name in t
        }
        self.reason = None
        if fixed := sorted(renewed & effects):
            self.reason = (
                f"{fixed[0]} is a fixed effect, with new levels at each size. Make it random: (1 | {fixed[0]})."
            )
        elif design.can_grow and correlated_within is not None and not renewed & set(correlated_within):
            self.reason = f"the correlation's `group` is not new in each of the {design.size_key}."
        self.written_out = copies or (design.given_copies if self.reason else None)
        if self.reason and not self.written_out:
            raise refusal(f"{design.size_key} must be given, because {self.reason}", "design")
        if self.written_out and self.written_out > 1 and self.written_out * design.rows_per_copy > _MOST_WRITTEN_OUT:
            raise refusal(
                f"this is past the limit of {_MOST_WRITTEN_OUT:,} rows for a table that is written out.", "design"
            )
        self.frame = Frame(design, self.written_out or 1)
        self.model = ModelMatrix(self.frame, formula.fixed)
        self.model.check_rank()
        self.groupings = groupings_of(formula, self.frame)
        self.shared = [not renewed & set(grouping.variables) for grouping in self.groupings]
