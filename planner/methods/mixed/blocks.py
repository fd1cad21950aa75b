"""V = ZGZ′ + σ²R without an n × n matrix: small independent blocks, and the random terms that cross them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from planner.methods.mixed.correlation import Residuals
from planner.methods.mixed.frame import Codes
from planner.methods.mixed.random_effects import Grouping
from planner.numerics.distributions import Floats
from planner.plan.problems import refusal

MOST_CROSSING_EFFECTS = 2500
# Numbers in one batch of blocks, and in the matrices of the largest block; then multiplications in all blocks.
_BATCH, _MOST_HELD, _MOST_WORK = 2_000_000, 25_000_000, 100_000_000_000
# A random term joins the blocks while they stay about this small, or hold few numbers in all.
_SMALL, _ALWAYS_SMALL = 40, 20_000


class Random(NamedTuple):
    """`first` is the index of its first parameter."""

    grouping: Grouping
    covariance: Floats
    first: int


class Batch(NamedTuple):
    """Blocks of one size: `rows` [block, row], V⁻¹ [block, row, row], and the same of V_i for each parameter."""

    rows: Codes
    inverse: Floats
    derivatives: Floats


def _joined(first: Codes, second: Codes) -> Codes:
    """The finest partition of the rows that splits no group of either."""
    for coarse, fine in ((first, second), (second, first)):
        parent = np.zeros(fine.max() + 1, dtype=int)
        parent[fine] = coarse
        if (parent[fine] == coarse).all():
            return coarse
    from scipy.sparse import coo_array, csgraph

    offset = first.max() + 1
    links = coo_array((np.ones(len(first)), (first, offset + second)), shape=(offset + second.max() + 1,) * 2)
    return csgraph.connected_components(links, directed=False)[1][first]


def _entries(partition: Codes) -> float:
    return float(np.square(np.bincount(partition), dtype=float).sum())


class Covariance:
    """The last parameters are the correlation's and then σ²."""

    def __init__(
        self, rows: int, random: Sequence[Random], residuals: Residuals | None, variance: float, parameters: int
    ) -> None:
        self.rows, self.parameters = rows, parameters
        self._residuals, self._variance = residuals, variance
        self._partition = residuals.groups if residuals else np.arange(rows)
        self._local: list[Random] = []
        self.crossing: list[Random] = []
        for term in sorted(random, key=lambda term: -term.grouping.groups.max()):
            joined = _joined(self._partition, term.grouping.groups)
            if _entries(joined) <= max(_entries(self._partition), _SMALL * rows, _ALWAYS_SMALL):
                self._partition = joined
                self._local.append(term)
            else:
                self.crossing.append(term)
        self._check_limits()
        self._kept: list[Batch] | None = None

    def _check_limits(self) -> None:
        sizes = np.bincount(self._partition).astype(float)
        held = (sizes**2).sum() if self.crossing else sizes.max() ** 2
        if (
            held * (self.parameters + 1) > _MOST_HELD
            or ((sizes**2) * (sizes + self.parameters)).sum() * self.parameters > _MOST_WORK
        ):
            message = (
                f"correlated groups of up to {sizes.max():,.0f} rows, with {self.parameters} variance parameters, are "
                "past the limit (one group of about 2,500 rows). Give the correlation a `group`, or use fewer rows."
            )
            raise refusal(message, "design")
        effects = sum((term.grouping.groups.max() + 1) * len(term.covariance) for term in self.crossing)
        if effects > MOST_CROSSING_EFFECTS:
            message = f"the crossed random terms have {effects:,} effects, past the limit of {MOST_CROSSING_EFFECTS:,}."
            raise refusal(message, "design", "model")

    def batches(self, width: int) -> Iterator[Batch]:
        """`width` is that of the matrix that the blocks will multiply. A single batch is kept for the next pass."""
        if self._kept is None:
            sizes = np.bincount(self._partition)[self._partition]
            order = np.lexsort((self._partition, sizes))
            sets = []
            for size in np.unique(sizes):
                alike = order[sizes[order] == size].reshape(-1, size)
                step = max(_BATCH // (self.parameters * size * max(size, width)), 1)
                sets += [alike[start : start + step] for start in range(0, len(alike), step)]
            if len(sets) > 1:
                return map(self._batch, sets)
            self._kept = [self._batch(sets[0])]
        return iter(self._kept)

    def _batch(self, rows: Codes) -> Batch:
        count, size = rows.shape
        derivatives = np.zeros((self.parameters, count, size, size))
        derivatives[-1] = np.eye(size)
        if self._residuals:
            derivatives[-1], *slopes = self._residuals.blocks(rows)
            for index, slope in enumerate(slopes, self.parameters - 1 - len(slopes)):
                derivatives[index] = self._variance * slope
            _check_possible(derivatives[-1])
        covariance = self._variance * derivatives[-1]
        for term in self._local:
            groups, design = term.grouping.groups[rows], term.grouping.design[rows]
            same, transposed = groups[:, :, None] == groups[:, None, :], design.transpose(0, 2, 1)
            covariance += same * (design @ term.covariance @ transposed)
            for index, derivative in enumerate(term.grouping.derivatives(), term.first):
                derivatives[index] = same * (design @ derivative @ transposed)
        return Batch(rows, np.linalg.inv(covariance), derivatives)


def _check_possible(correlations: Floats) -> None:
    try:
        pivots = np.diagonal(np.linalg.cholesky(correlations), axis1=1, axis2=2)
    except np.linalg.LinAlgError:
        pivots = np.zeros(1)
    if pivots.min() < 1e-5:
        message = (
            "these values give an impossible correlation matrix: it is not positive definite. Weaken them, or "
            "add a nugget."
        )
        raise refusal(message, "assume", "correlation")
