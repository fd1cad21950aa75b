"""How precisely any number of copies of a table estimate the coefficients and the variance parameters."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from planner.methods.mixed.blocks import Covariance, Random
from planner.methods.mixed.correlation import Residuals
from planner.methods.mixed.random_effects import Grouping
from planner.methods.mixed.sums import IndependentBlocks, Summing, Sums, flat
from planner.numerics.distributions import Floats
from planner.plan.problems import listed, refusal

_SINGULAR = 1e-8
_MOST_PARAMETERS = 300
# Of a random term's variance to the residual's. Beyond it, rounding would reach the results.
_MOST_VARIANCE_RATIO = 1e8
_LOPSIDED = "the variances differ too much in size to calculate with. Check their units."
_MOST_SLOPE_ENTRIES = 20_000_000


class Precision(NamedTuple):
    # C, the covariance of the estimated coefficients.
    estimates: Floats
    # C's derivative by each variance parameter.
    gradients: Floats
    # A, the covariance of the estimated variance parameters.
    parameters: Floats


class Estimator:
    """`shared` says which groupings keep their levels from one copy to the next."""

    def __init__(
        self,
        design: Floats,
        groupings: Sequence[Grouping],
        covariances: Sequence[Floats],
        shared: Sequence[bool],
        residuals: Residuals | None,
        variance: float,
        *,
        restricted: bool,
    ) -> None:
        firsts = accumulate((len(grouping.pairs) for grouping in groupings), initial=0)
        self.random = [Random(*each) for each in zip(groupings, covariances, firsts, strict=False)]
        self.design, self.residuals, self.variance, self.restricted = design, residuals, variance, restricted
        self._shared = shared
        self.names = [name for grouping in groupings for name in grouping.parameter_names]
        self.names += [*(residuals.parameter_names if residuals else ()), "the residual variance"]
        if len(self.names) > _MOST_PARAMETERS or len(self.names) * design.shape[1] ** 2 > _MOST_SLOPE_ENTRIES:
            message = (
                f"{len(self.names):,} variance parameters with {design.shape[1]:,} coefficients are past the limit."
            )
            raise refusal(f"{message} Simplify the model.", "design", "model")
        for term in self.random:
            z = term.grouping.design
            if ((z @ term.covariance) * z).sum(axis=1).max() > _MOST_VARIANCE_RATIO * variance:
                raise refusal(_LOPSIDED, "assume", "residual_variance")

    def _summing(self, random: Sequence[Random], design: Floats) -> Summing:
        covariance = Covariance(len(design), random, self.residuals, self.variance, len(self.names))
        if not covariance.crossing:
            return IndependentBlocks(covariance, design)
        from planner.methods.mixed.crossed import CrossedTerms

        return CrossedTerms(covariance, design)

    def _mean_copy(self, copies: int) -> tuple[Floats, Sums]:
        """V = I⊗A + J⊗B rotates into one block A + mB, which holds all the design, and m − 1 blocks A."""
        random = [
            term._replace(grouping=term.grouping._replace(design=term.grouping.design * math.sqrt(copies)))
            if shared
            else term
            for term, shared in zip(self.random, self._shared, strict=True)
        ]
        summing = self._summing(random, self.design)
        estimates = np.linalg.inv(summing.precision())
        return estimates, summing.sums(estimates)

    @cached_property
    def _one_copy(self) -> tuple[Floats, Sums]:
        return self._mean_copy(1)

    @cached_property
    def _traces_of_other_copies(self) -> Floats:
        if not any(self._shared):
            return self._one_copy[1].traces
        own = [term for term, shared in zip(self.random, self._shared, strict=True) if not shared]
        return self._summing(own, self.design[:, :0]).sums(np.zeros((0, 0))).traces

    def precision(self, copies: int) -> Precision:
        """Raises a PlanError if the model cannot be estimated at this size."""
        rows, width = self.design.shape
        if rows * copies <= width:
            message = f"{rows * copies:,} observations and {width:,} coefficients leave no residual degrees of freedom."
            raise refusal(f"{message} Enlarge the design, or simplify the model.", "design")
        try:
            estimates, sums = self._mean_copy(copies) if any(self._shared) and copies > 1 else self._one_copy
            traces = sums.traces + (copies - 1) * self._traces_of_other_copies if copies > 1 else sums.traces
        except np.linalg.LinAlgError:
            raise refusal(_LOPSIDED, "assume") from None
        products = estimates @ sums.slopes
        information = traces
        if self.restricted:
            information = (
                traces - sums.overlaps - sums.overlaps.T + flat(products) @ flat(products.transpose(0, 2, 1)).T
            )
        return Precision(estimates / copies, products @ estimates / copies, 2 * self._inverse(information, traces))

    def _inverse(self, information: Floats, unrestricted: Floats) -> Floats:
        diagonal = information.diagonal()
        if np.count_nonzero(empty := ~(diagonal > _SINGULAR * np.abs(unrestricted.diagonal()))):
            names = listed([name for name, lost in zip(self.names, empty, strict=True) if lost][:5], "or")
            raise refusal(
                f"the design leaves no degrees of freedom to estimate {names}. Enlarge it, or simplify the model.",
                "design",
            )
        roots = np.sqrt(diagonal)
        scale = roots[:, None] * roots
        values, vectors = np.linalg.eigh(information / scale)
        if values[0] < _SINGULAR:
            names = listed(
                [name for name, part in zip(self.names, vectors[:, 0], strict=True) if abs(part) > 0.01][:6], "and"
            )
            message = f"{names} cannot be told apart: there are no degrees of freedom between them."
            raise refusal(f"{message} Remove a random term or the correlation, or enlarge the design.", "design")
        return np.asarray((vectors / values) @ vectors.T / scale)
