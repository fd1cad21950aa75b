"""The same sums through the mixed-model equations, for random terms that cross the blocks.

With R the block-diagonal part of V, and Z and G those of the crossing terms,
W = R⁻¹ − F S F′, where F = R⁻¹Z and S = (G⁻¹ + Z′R⁻¹Z)⁻¹. Only matrices as wide as Z are dense.
"""

from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
from scipy import sparse

from planner.methods.mixed.blocks import Covariance, Random
from planner.methods.mixed.sums import Sums
from planner.numerics.distributions import Floats


def _block_diagonal(covariance: Covariance) -> tuple[Any, list[Any]]:
    """R⁻¹, and R's derivative by each parameter."""
    batches = list(covariance.batches(0))
    down = np.concatenate([np.repeat(batch.rows, batch.rows.shape[1]) for batch in batches])
    across = np.concatenate([np.tile(batch.rows, batch.rows.shape[1]).ravel() for batch in batches])

    def assembled(blocks: list[Floats]) -> Any:
        values = np.concatenate([block.ravel() for block in blocks])
        kept = values != 0
        return sparse.csr_array((values[kept], (down[kept], across[kept])), shape=(covariance.rows,) * 2)

    derivatives = [assembled([batch.derivatives[k] for batch in batches]) for k in range(covariance.parameters)]
    return assembled([batch.inverse for batch in batches]), derivatives


def _levels(term: Random) -> int:
    return int(term.grouping.groups.max()) + 1


def _z(term: Random) -> Any:
    rows, width = term.grouping.design.shape
    across = term.grouping.groups[:, None] * width + np.arange(width)
    entries = term.grouping.design.ravel(), (np.repeat(np.arange(rows), width), across.ravel())
    return sparse.csr_array(entries, shape=(rows, _levels(term) * width))


class CrossedTerms:
    def __init__(self, covariance: Covariance, design: Floats) -> None:
        terms = covariance.crossing

        def spread(matrices: list[Floats]) -> Any:
            parts = [sparse.kron(sparse.eye_array(_levels(t)), m) for t, m in zip(terms, matrices, strict=True)]
            return sparse.csr_array(sparse.block_diag(parts))

        self._design, self._count = design, covariance.parameters
        self._r_inverse, derivatives = _block_diagonal(covariance)
        self._z = sparse.hstack([_z(term) for term in terms], format="csr")
        self._crossing = {
            index: spread([derivative if other is term else 0 * other.covariance for other in terms])
            for term in terms
            for index, derivative in enumerate(term.grouping.derivatives(), term.first)
        }
        self._local = {index: matrix for index, matrix in enumerate(derivatives) if index not in self._crossing}
        self._f = self._r_inverse @ self._z
        self._zf = self._z.T @ self._f
        g = spread([term.covariance for term in terms])
        # Written without G⁻¹, since a variance may be 0.
        self._s = np.linalg.solve((g @ self._zf).toarray() + np.eye(g.shape[0]), g.toarray())
        self._weighted = self._solve(design)

    def _solve(self, matrix: Floats) -> Floats:
        return np.asarray(self._r_inverse @ matrix - self._f @ (self._s @ (self._f.T @ matrix)))

    def _times_derivative(self, index: int, matrix: Floats) -> Any:
        if index in self._local:
            return self._local[index] @ matrix
        return self._z @ (self._crossing[index] @ (self._z.T @ matrix))

    def precision(self) -> Floats:
        return self._design.T @ self._weighted

    def sums(self, estimates: Floats) -> Sums:
        slopes, overlaps = [], np.zeros((self._count, self._count))
        for i in range(self._count):
            moved = self._times_derivative(i, self._weighted)
            slopes.append(self._weighted.T @ moved)
            solved = self._solve(moved @ estimates)
            overlaps[i] = [(solved * self._times_derivative(j, self._weighted)).sum() for j in range(self._count)]
        return Sums(np.array(slopes), self._traces(), overlaps)

    def _traces(self) -> Floats:
        traces = np.zeros((self._count, self._count))
        # WZ = FY, and Z′WZ = Z′FY.
        y = np.eye(len(self._s)) - self._s @ self._zf
        zwz = self._zf @ y
        for i, j in combinations_with_replacement(self._crossing, 2):
            traces[i, j] = traces[j, i] = np.einsum("ab,ba", self._crossing[i] @ zwz, self._crossing[j] @ zwz)
        moved = {j: matrix @ self._f for j, matrix in self._local.items()}
        seen = {j: self._f.T @ matrix for j, matrix in moved.items()}
        for i, j in product(self._crossing, self._local):
            traces[i, j] = traces[j, i] = np.einsum("ab,ab", y @ self._crossing[i], seen[j] @ y)
        scaled = {j: self._r_inverse @ matrix for j, matrix in self._local.items()}
        for i, j in combinations_with_replacement(self._local, 2):
            traces[i, j] = traces[j, i] = (
                scaled[i].multiply(scaled[j].T).sum()
                - 2 * (moved[i].T @ self._r_inverse @ moved[j]).multiply(self._s).data.sum()
                + np.einsum("ab,ba", seen[i] @ self._s, seen[j] @ self._s)
            )
        return traces
