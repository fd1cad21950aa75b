"""The sums over rows that the variance of the estimates needs. W is V⁻¹, and V_i is V's derivative by parameter i."""

from typing import NamedTuple, Protocol

import numpy as np

from planner.methods.mixed.blocks import Covariance
from planner.numerics.distributions import Floats


class Sums(NamedTuple):
    # X′W V_i W X
    slopes: Floats
    # tr(W V_i W V_j)
    traces: Floats
    # tr(C X′W V_i W V_j W X)
    overlaps: Floats


class Summing(Protocol):
    def precision(self) -> Floats:
        """X′WX."""

    def sums(self, estimates: Floats) -> Sums:
        """Given C, the covariance of the estimated coefficients."""


def flat(stack: Floats) -> Floats:
    return stack.reshape(len(stack), -1)


class IndependentBlocks:
    def __init__(self, covariance: Covariance, design: Floats) -> None:
        self._covariance, self._design = covariance, design
        self._width = design.shape[1]

    def precision(self) -> Floats:
        total = np.zeros((self._width, self._width))
        for rows, inverse, _ in self._covariance.batches(self._width):
            total += self._design[rows.ravel()].T @ (inverse @ self._design[rows]).reshape(rows.size, self._width)
        return total

    def sums(self, estimates: Floats) -> Sums:
        count, width = self._covariance.parameters, self._width
        slopes, traces, overlaps = np.zeros((count, width, width)), np.zeros((count, count)), np.zeros((count, count))
        for rows, inverse, derivatives in self._covariance.batches(width):
            weighted = inverse @ self._design[rows]
            slopes += weighted.reshape(rows.size, width).T @ (derivatives @ weighted).reshape(count, rows.size, width)
            products = inverse @ derivatives
            fitted = weighted @ estimates @ weighted.transpose(0, 2, 1)
            for index in range(count):
                traces[index] += flat(products) @ products[index].transpose(0, 2, 1).ravel()
                overlaps[index] += flat(products) @ (derivatives[index] @ fitted).ravel()
        return Sums(slopes, traces, overlaps)
