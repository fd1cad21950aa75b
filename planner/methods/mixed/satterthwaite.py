"""A test's noncentrality, and its denominator degrees of freedom (Satterthwaite 1946; Fai and Cornelius 1996)."""

import numpy as np

from planner.methods.mixed.estimation import Precision
from planner.numerics.distributions import Floats


def contrast_dfs(rows: Floats, precision: Precision) -> tuple[Floats, Floats]:
    """Each row's variance, and its degrees of freedom."""
    variances = np.vecdot(rows @ precision.estimates, rows)
    gradients = np.vecdot(rows @ precision.gradients, rows) / variances
    return variances, 2 / np.vecdot((precision.parameters @ gradients).T, gradients.T)


def _independent(rows: Floats, precision: Precision) -> Floats:
    if len(rows) == 1:
        return rows
    return np.asarray(np.linalg.eigh(rows @ precision.estimates @ rows.T)[1].T @ rows)


def _agree(dfs: list[float]) -> bool:
    return max(dfs) - min(dfs) <= 1e-7 * max(dfs)


def depends_on_basis(rows: Floats, precision: Precision) -> bool:
    """Whether the rows' degrees of freedom differ, so that another reference level could combine them otherwise."""
    return not _agree(contrast_dfs(_independent(rows, precision), precision)[1].tolist())


def f_test(rows: Floats, coefficients: Floats, precision: Precision) -> tuple[float, float]:
    """The noncentrality and the denominator degrees of freedom."""
    rotated = _independent(rows, precision)
    variances, dfs = contrast_dfs(rotated, precision)
    effects, each = rotated @ coefficients, dfs.tolist()
    noncentrality = float(effects @ (effects / variances))
    if _agree(each):
        return noncentrality, sum(each) / len(each)
    if min(each) <= 2:
        return noncentrality, 2.0
    # 2E / (E − q), without the subtraction that loses digits at large df.
    return noncentrality, float(2 + len(dfs) / (1 / (dfs - 2)).sum())
