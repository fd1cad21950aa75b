"""REML or ML by Fisher scoring, for many data sets at once. Variance components are not held at 0 or above."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from planner.simulation.base import Array
from planner.simulation.mixed.covariance import Pattern

_ITERATIONS = 60
_CONVERGED = 1e-6


class Part(NamedTuple):
    """Blocks of one pattern. Some have a `design` [block, row, column] and `outcomes` [run, block, row].

    The others have a mean of 0, and `scatter` [run, row, row] is the sum of their outer products.
    """

    pattern: Pattern
    blocks: int
    design: Array
    outcomes: Array
    scatter: Array


class State(NamedTuple):
    likelihood: Array
    score: Array
    information: Array
    coefficients: Array
    estimates: Array
    gradients: Array


def _transposed(matrices: Array) -> Array:
    return np.swapaxes(matrices, -1, -2)


def _traces(first: Array, second: Array) -> Array:
    """tr(first_i second_j), for stacks [run, parameter, row, row]."""
    return first.reshape(*first.shape[:2], -1) @ _transposed(_transposed(second).reshape(*second.shape[:2], -1))


def _inverted(matrices: Array) -> tuple[Array, Array]:
    """Inverses and log determinants; the latter is infinite where a matrix is not positive definite."""
    finite = np.isfinite(matrices).all(axis=(1, 2))
    matrices = np.where(finite[:, None, None], matrices, np.eye(matrices.shape[1]))
    scale = np.sqrt(np.maximum(np.abs(np.diagonal(matrices, axis1=1, axis2=2)), 1e-300))
    values, vectors = np.linalg.eigh(matrices / scale[:, None] / scale[:, :, None])
    valid = finite & (values[:, 0] > 1e-12)
    values, vectors = np.where(valid[:, None], values, 1), vectors / scale[:, :, None]
    log = np.log(values).sum(axis=1) + 2 * np.log(scale).sum(axis=1)
    return (vectors / values[:, None]) @ _transposed(vectors), np.where(valid, log, np.inf)


def _state(parts: Sequence[Part], runs: Array, parameters: Array, restricted: bool) -> State:
    inverses, logs = zip(*(_inverted(part.pattern.covariance(parameters)) for part in parts), strict=True)
    weighted = [inverse[:, None] @ part.design for inverse, part in zip(inverses, parts, strict=True)]
    pairs, width = list(zip(parts, weighted, strict=True)), parts[0].design.shape[2]
    estimates, log_precision = _inverted(
        sum(p.design.reshape(-1, width).T @ w.reshape(len(runs), -1, width) for p, w in pairs)
    )
    moments: Array = sum(np.einsum("rkbp,rkb->rp", w, p.outcomes[runs]) for p, w in pairs)
    coefficients = (estimates @ moments[..., None])[..., 0]
    deviance = np.where(np.isfinite(log_precision), restricted * log_precision, np.inf)
    score = information = slopes = 0
    for part, inverse, log, solved in zip(parts, inverses, logs, weighted, strict=True):
        residuals = part.outcomes[runs] - np.einsum("kbp,rp->rkb", part.design, coefficients)
        scatter = part.scatter[runs] + _transposed(residuals) @ residuals
        derivatives = np.nan_to_num(part.pattern.derivatives(parameters))
        fitted = restricted * (solved @ estimates[:, None] @ _transposed(solved)).sum(axis=1)
        deviance = deviance + part.blocks * log + (inverse * scatter).sum(axis=(1, 2))
        pull = inverse @ scatter @ inverse + fitted - part.blocks * inverse
        score = score + (derivatives * pull[:, None]).sum(axis=(2, 3)) / 2
        left = (part.blocks * inverse - 2 * fitted)[:, None] @ derivatives
        information = information + _traces(left, inverse[:, None] @ derivatives) / 2
        moved = (derivatives[:, :, None] @ solved[:, None]).reshape(*parameters.shape, -1, width)
        slopes = slopes + _transposed(solved.reshape(len(runs), 1, -1, width)) @ moved
    products = estimates[:, None] @ slopes
    information = information + restricted * _traces(products, products) / 2
    return State(
        -deviance / 2,
        score,
        (information + _transposed(information)) / 2,
        coefficients,
        estimates,
        products @ estimates[:, None],
    )


class Fits(NamedTuple):
    """`estimates` is the coefficients' covariance, and `gradients` its derivatives by the variance parameters."""

    converged: Array
    parameters: Array
    parameter_covariance: Array
    coefficients: Array
    estimates: Array
    gradients: Array


def fit(parts: Sequence[Part], start: Sequence[float], restricted: bool) -> Fits:
    """Steps are damped as by Levenberg, since the information can be singular at a maximum on a boundary."""
    runs = np.arange(len(parts[0].outcomes))
    parameters, damping, converged = (
        np.tile(start, (len(runs), 1)),
        np.full(len(runs), 1e-6),
        np.zeros(len(runs), dtype=bool),
    )
    state = _state(parts, runs, parameters, restricted)
    ridge = np.diag(np.diag(state.information[0]))

    def steps(weight: Array) -> Array:
        return (_inverted(state.information[runs] + weight * ridge)[0] @ state.score[runs, :, None])[..., 0]

    for _ in range(_ITERATIONS):
        converged[runs] = (steps(1e-3) * state.score[runs]).sum(axis=1) < _CONVERGED
        if not len(runs := runs[~converged[runs]]):
            break
        tried = parameters[runs] + steps(damping[runs, None, None])
        new = _state(parts, runs, tried, restricted)
        better = new.likelihood >= state.likelihood[runs]
        for kept, found in zip((parameters, *state), (tried, *new), strict=True):
            kept[runs[better]] = found[better]
        damping[runs] = np.where(better, damping[runs] / 3, np.maximum(damping[runs] * 5, 0.01))
    return Fits(converged, parameters, _inverted(state.information + 1e-10 * ridge)[0], *state[3:])
