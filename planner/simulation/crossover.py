"""Subjects measured in several periods, and the analyses of bioequivalence studies."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from planner.plan.designs import trials
from planner.plan.layouts import LAYOUTS
from planner.simulation.base import Array, Scenario
from planner.simulation.means import Normal


class Fit(NamedTuple):
    estimate: Array
    error: Array
    variance: Array
    df: int


class Crossover(Normal):
    """Data are [run, subject, measurement]. `letters` has each subject's treatment at each measurement."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        design = scenario.design if isinstance(scenario.design, trials.Crossover) else None
        self.layout = design.layout if design else "paired"
        self.orders = LAYOUTS[self.layout].orders or ("TR",)
        self.sequence = np.repeat(np.arange(len(self.orders)), scenario.groups)
        self.letters = np.array([list(order) for order in self.orders])[self.sequence]
        count = self.letters.shape[1]
        self.periods = np.arange(count) // {"paired": 2, "2x2x2r": 2}.get(self.layout, 1)
        self.by_contrasts = design is not None and design.robust_df and self.layout != "2x4x2"

    @property
    def numbers_per_run(self) -> float:
        return float(self.letters.size)

    def description(self) -> dict[str, Any]:
        special_cases = {"paired": "paired_t", "2x4x2": "anova_with_carry_over"}
        return {"analysis": special_cases.get(self.layout, "contrasts" if self.by_contrasts else "anova")}

    def draw(self, random: Generator, runs: int, null: bool) -> Array:
        effect, sd = (column[..., None] for column in self.truth(random, runs, null))
        is_test = self.letters == "T"
        data = random.standard_normal((runs, *is_test.shape))
        data *= np.where(is_test, self.sd_ratio, 1.0)
        data += 1.5 * random.standard_normal((runs, len(is_test), 1)) + 0.3 * self.periods
        data *= sd
        data += effect * is_test
        return data

    def _columns(self) -> Array:
        """[subject, measurement, column]: the test treatment first, then the other fixed effects."""
        columns = [self.letters == letter for letter in "TCD" if (self.letters == letter).any()]
        columns += [
            np.broadcast_to(self.periods == period, self.letters.shape) for period in set(self.periods[1:]) - {0}
        ]
        if self.layout == "2x4x2":
            # Balaam's design is used to allow for carry-over, and its variance constant assumes so.
            columns.append((np.roll(self.letters, 1, axis=1) == "T") & (self.periods == 1))
        return np.stack(columns, axis=-1).astype(float)

    def anova(self, data: Array, kept: Array = True) -> Fit:
        """Least squares on the kept measurements, with a fixed effect for each subject."""
        kept = np.broadcast_to(kept, self.letters.shape)
        counts = np.maximum(kept.sum(axis=1, keepdims=True), 1)
        columns = self._columns() * kept[..., None]
        design = (columns - (columns.sum(axis=1) / counts)[:, None])[kept]
        outcomes = (data - (data * kept).sum(axis=2, keepdims=True) / counts)[:, kept]
        inverse = np.linalg.pinv(design, rcond=1e-9)
        coefficients = outcomes @ inverse.T
        df = int(kept.sum() - kept.any(axis=1).sum() - round(np.trace(inverse @ design)))
        outcomes -= coefficients @ design.T
        variance = np.einsum("rn,rn->r", outcomes, outcomes) / df
        return Fit(coefficients[:, 0], np.sqrt(variance * (inverse[0] @ inverse[0])), variance, df)

    def over_sequences(self, values: Array, sequence: Array) -> Fit:
        """The mean of the sequences' means, and the variance within them."""
        parts = [values[:, sequence == which] for which in np.unique(sequence)]
        df = len(sequence) - len(parts)
        variance = sum(part.var(axis=1) * part.shape[1] for part in parts) / df
        error = np.sqrt(variance * sum(1 / part.shape[1] for part in parts)) / len(parts)
        return Fit(sum(part.mean(axis=1) for part in parts) / len(parts), error, variance, df)

    @cached_property
    def _weights(self) -> Array:
        test, reference = (self.letters == letter for letter in "TR")
        return test / test.sum(axis=1, keepdims=True) - reference / reference.sum(axis=1, keepdims=True)

    def contrasts(self, data: Array) -> Fit:
        return self.over_sequences((data * self._weights).sum(axis=2), self.sequence)

    def statistic(self, data: Array, boundary: float, fraction: float) -> tuple[Array, Array]:
        fit = self.contrasts(data) if self.by_contrasts else self.anova(data)
        return (fit.estimate - boundary) / fit.error, fit.df


class Scaled(Crossover):
    def null_effect(self, assumed: float) -> float:
        return math.log(self.scenario.rules["scaled_limit"])

    def description(self) -> dict[str, Any]:
        return {"analysis": self.scenario.method}

    def reach(self, fit: Fit) -> Array:
        """The confidence limit that is further from 0."""
        return np.abs(fit.estimate) + special.stdtrit(fit.df, 1 - self.scenario.alpha) * fit.error

    def replicated(self, data: Array, letter: str) -> Fit:
        """The within-subject variance of a treatment, from the subjects who have it twice."""
        twice = (self.letters == letter).sum(axis=1) == 2
        pairs = data[:, (self.letters == letter) & twice[:, None]].reshape(len(data), -1, 2)
        return self.over_sequences((pairs[..., 0] - pairs[..., 1]) / math.sqrt(2), self.sequence[twice])

    def howe_bound(self, fit: Fit, reference: Fit, constant: float) -> Array:
        mean_part, variance_part = fit.estimate**2 - fit.error**2, -(constant**2) * reference.variance
        variance_bound = variance_part * reference.df / special.chdtri(reference.df, self.scenario.alpha)
        return mean_part + variance_part + np.hypot(self.reach(fit) ** 2 - mean_part, variance_bound - variance_part)


class Abel(Scaled):
    def decide(self, data: Array, null: bool) -> Array:
        fit, cv = self.anova(data), np.sqrt(np.expm1(self.anova(data, self.letters == "R").variance))
        limit = np.where(cv > 0.3, 0.760 * np.sqrt(np.log1p(np.minimum(cv, 0.5) ** 2)), math.log(1.25))
        return 1.0 * ((self.reach(fit) <= limit) & (np.abs(fit.estimate) <= math.log(1.25)))


class Rsabe(Scaled):
    def decide(self, data: Array, null: bool) -> Array:
        fit, reference = self.contrasts(data), self.replicated(data, "R")
        scaled = (self.howe_bound(fit, reference, math.log(1.25) / 0.25) <= 0) & (
            np.abs(fit.estimate) <= math.log(1.25)
        )
        return 1.0 * np.where(np.sqrt(reference.variance) >= 0.294, scaled, self.reach(fit) <= math.log(1.25))


class Ntid(Scaled):
    def decide(self, data: Array, null: bool) -> Array:
        fit, reference, test = self.contrasts(data), self.replicated(data, "R"), self.replicated(data, "T")
        alike = np.sqrt(test.variance / reference.variance / special.fdtri(test.df, reference.df, 0.05)) <= 2.5
        scaled = self.howe_bound(fit, reference, math.log(1 / 0.9) / 0.10) <= 0
        return 1.0 * (scaled & alike & (self.reach(fit) <= math.log(1.25)))
