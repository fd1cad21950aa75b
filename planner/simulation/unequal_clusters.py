"""A comparison of clusters that are weighted by their unequal sizes.

The plain t test of such means rejects too often: the largest clusters pull the fit towards themselves, and so hide
their own error. Each residual is enlarged for its leverage, and the df are Satterthwaite's.
"""

import numpy as np

from planner.simulation.base import Array


def weighted_by_size(arms: list[Array], sizes: list[Array], boundary: float) -> tuple[Array, Array]:
    """The second arm less the first, as a t statistic with its df.

    Each arm's means are [variable, run, cluster], where a second variable is a covariate. `sizes` are [run, cluster].
    """
    shares = [own / own.sum(axis=1, keepdims=True) for own in sizes]
    means = [(arm * share).sum(axis=2, keepdims=True) for arm, share in zip(arms, shares, strict=True)]
    centred = np.concatenate([arm - mean for arm, mean in zip(arms, means, strict=True)], axis=2)
    size, leverage, gap = np.hstack(sizes), np.hstack(shares), means[1] - means[0]
    # What each cluster's mean adds to the estimate.
    weights = np.hstack([share * {0: -1, 1: 1}.get(arm, 0) for arm, share in enumerate(shares)])
    estimate, residuals, covariates = gap[0], centred[0], len(gap) - 1
    if covariates:
        to_slope = size * centred[1] / (size * centred[1] ** 2).sum(axis=1, keepdims=True)
        slope = (to_slope * residuals).sum(axis=1, keepdims=True)
        estimate, residuals = estimate - slope * gap[1], residuals - slope * centred[1]
        weights, leverage = weights - gap[1] * to_slope, leverage + to_slope * centred[1]
    variance = ((weights * residuals) ** 2 / (1 - leverage)).sum(axis=1)
    parts, clusters = weights**2 / size, size.shape[1]
    own_df = parts.sum(axis=1) ** 2 / (parts**2).sum(axis=1) * (clusters - len(arms) - covariates) / clusters
    return (estimate[:, 0] - boundary) / np.sqrt(variance), own_df
