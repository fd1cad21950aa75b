"""Subjects in clusters of varying size, analysed by a t test on the clusters, weighted by their size."""

import math
from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from planner.plan.designs.trials import Cluster
from planner.simulation.base import Array, SeesProportions, StatisticSimulator, first_of
from planner.simulation.counts import Counted, draw_counts
from planner.simulation.means import Normal, pooled_variance, welch_variance
from planner.simulation.proportions import Binary
from planner.simulation.unequal_clusters import weighted_by_size


class Arm(NamedTuple):
    """[run, cluster]: the sum of the subjects' outcomes, and their number."""

    totals: Array
    sizes: Array


def cluster_sizes(random: Generator, shape: tuple[int, int], mean: float, cv: float = 0.0) -> Array:
    wanted = random.gamma(cv**-2, mean * cv**2, shape) if cv else mean
    # Rounded at random, which keeps the mean.
    return np.maximum(np.floor(wanted + random.random(shape)), 1).astype(int)


class Clustered(StatisticSimulator):
    @property
    def design(self) -> Cluster:
        assert isinstance(self.scenario.design, Cluster)
        return self.scenario.design

    def description(self) -> dict[str, Any]:
        return {
            "analysis": "clusters",
            "cluster_sizes": "gamma" if self.design.cluster_size_cv else None,
            "allows_for_leverage": bool(self.design.cluster_size_cv),
        }

    @abstractmethod
    def subjects(self, random: Generator, sizes: Array, arm: int, truth: Any) -> Array:
        """One outcome for each subject, cluster by cluster and run by run."""

    @abstractmethod
    def parameters(self, random: Generator, runs: int, null: bool) -> Any: ...

    def cluster_sizes(self, random: Generator, runs: int, count: int) -> Array:
        return cluster_sizes(random, (runs, count), self.design.cluster_size, self.design.cluster_size_cv)

    def draw(self, random: Generator, runs: int, null: bool) -> Any:
        truth, arms = self.parameters(random, runs, null), []
        for arm, count in enumerate(self.scenario.clusters):
            sizes = self.cluster_sizes(random, runs, count)
            totals = np.add.reduceat(
                self.subjects(random, sizes, arm, truth), sizes.cumsum() - sizes.ravel(), dtype=float
            )
            arms.append(Arm(totals.reshape(sizes.shape), sizes))
        return arms

    def statistic(self, data: Any, boundary: float, fraction: float) -> tuple[Array, Array]:
        data = [Arm(*first_of(list(arm), fraction)) for arm in data]
        means = [arm.totals.sum(axis=1, keepdims=True) / arm.sizes.sum(axis=1, keepdims=True) for arm in data]
        residuals = [arm.totals / arm.sizes - mean for arm, mean in zip(data, means, strict=True)]
        if self.scenario.hypothesis.outcome == "count":
            means, residuals = (
                [np.log(mean) for mean in means],
                [r / mean for r, mean in zip(residuals, means, strict=True)],
            )
        elif self.scenario.hypothesis.outcome == "binary" and (ratio := self.scenario.hypothesis.margin_ratio):
            means[0], residuals[0] = ratio * means[0], ratio * residuals[0]
        sizes = [arm.sizes for arm in data]
        if self.design.cluster_size_cv:
            arms = [(mean + residual)[None] for mean, residual in zip(means, residuals, strict=True)]
            return weighted_by_size(arms, sizes, boundary)
        counts = [own.shape[1] for own in sizes]
        # A mean size that is not whole still leaves the clusters a little unequal.
        squares = [
            ((residual * own / own.mean(axis=1, keepdims=True)) ** 2).sum(axis=1)
            for residual, own in zip(residuals, sizes, strict=True)
        ]
        # The variance of a proportion or a count follows its mean, so only normal outcomes pool it.
        variance, df = (pooled_variance if isinstance(self, Normal) else welch_variance)(squares, counts)
        return ((means[1] - means[0])[:, 0] - boundary) / np.sqrt(variance), df


class ClusteredNormal(Clustered, Normal):
    def parameters(self, random: Generator, runs: int, null: bool) -> Any:
        return self.truth(random, runs, null)

    def subjects(self, random: Generator, sizes: Array, arm: int, truth: Any) -> Array:
        (effect, sd), icc = truth, self.scenario.values["icc"]
        mean = effect * arm if arm < 2 else self.boundary
        centres = mean + sd * math.sqrt(icc) * random.standard_normal(sizes.shape)
        own, spread = random.standard_normal(sizes.sum()), sd.ravel() * math.sqrt(1 - icc)
        own *= np.repeat(spread, sizes.sum(axis=1)) if np.ptp(spread) else spread[0]
        own += np.repeat(centres, sizes.ravel())
        return own


class ClusteredBinary(Clustered, Binary, SeesProportions):
    def proportions_seen(self, data: list[Arm]) -> list[Array]:
        return [arm.totals.sum(axis=1) / arm.sizes.sum(axis=1) for arm in data]

    def parameters(self, random: Generator, runs: int, null: bool) -> Any:
        return self.proportions(null)

    def subjects(self, random: Generator, sizes: Array, arm: int, truth: Any) -> Array:
        p, icc = truth[arm], self.scenario.values["icc"]
        varies = icc and 0 < p < 1
        chances = (
            random.beta(p * (1 / icc - 1), (1 - p) * (1 / icc - 1), sizes.size) if varies else np.full(sizes.size, p)
        )
        return random.random(sizes.sum()) < np.repeat(chances, sizes.ravel())


class ClusteredCounts(Clustered, Counted):
    def parameters(self, random: Generator, runs: int, null: bool) -> Any:
        return self.means(null)

    def subjects(self, random: Generator, sizes: Array, arm: int, truth: Any) -> Array:
        """A subject takes the cluster's count with chance √ICC, which keeps the stated mean, dispersion and ICC."""
        shared, own = (draw_counts(random, truth[arm], self.dispersion, count) for count in (sizes.size, sizes.sum()))
        return np.where(
            random.random(len(own)) < math.sqrt(self.scenario.values["icc"]), np.repeat(shared, sizes.ravel()), own
        )
