"""Dunnett's test, on the data and the statistic of any simulator of a pair of arms."""

from typing import Any

import numpy as np
from scipy import special

from planner.simulation.base import Array, StatisticSimulator
from planner.simulation.clusters import ClusteredNormal
from planner.simulation.means import TwoArms, by_dunnett


class AgainstControl(StatisticSimulator):
    @property
    def work_per_run(self) -> float:
        return super().work_per_run * (len(self.scenario.groups) - 1)

    def _on_planned_df(self, arms: list[Any]) -> Array:
        """Unequal clusters have fewer df than the critical value is for, so their p-value is carried over."""
        (t, df), clusters = self.statistic(arms, self.boundary, 1), self.scenario.clusters
        if not vars(self.scenario.design).get("cluster_size_cv"):
            return t
        tail = special.stdtr(df, -np.abs(t)).clip(1e-15)
        return np.copysign(special.stdtrit(sum(clusters) - len(clusters), tail), t)

    def decide(self, data: Any, null: bool) -> Array:
        control, *treated = data
        orders = ([control, *treated[arm:], *treated[:arm]] for arm in range(len(treated) if null else 1))
        statistics = np.column_stack([self._on_planned_df(arms) for arms in orders])
        return by_dunnett(self.sign * statistics, self.scenario, null)


class AdjustedDunnett(AgainstControl, TwoArms):
    """With a baseline as covariate."""


class ClusteredDunnett(AgainstControl, ClusteredNormal):
    """On the clusters' means."""
