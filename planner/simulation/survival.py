"""Event times with accrual and censoring, under the log-rank test."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import special

from planner.plan.designs.calendar import Followed
from planner.plan.designs.trials import Trial
from planner.plan.schedules import Schedule, steps_of
from planner.simulation.base import Array, Scenario, StatisticSimulator

_UNITS_A_YEAR = {"days": 365.25, "weeks": 365.25 / 7, "months": 12, "years": 1}


class Subjects(NamedTuple):
    """[run, subject]: when each enters, how long until an event or loss, and whether it is an event."""

    entry: Array
    stay: Array
    has_event: Array


def seen_by(data: Subjects, date: Array) -> tuple[Array, Array]:
    """For how long each has been followed, and whether to an event."""
    times = np.minimum(data.stay, date - data.entry)
    return np.maximum(times, 0, out=times), data.has_event & (data.entry + data.stay <= date)


def ordered(times: Array, events: Array, treated: Array) -> Array:
    """The longest first, and of equals those without an event, who are at risk at it.

    The two flags ride in the last bits of the time, so that one fast sort orders all three.
    """
    keys = times.astype(np.float32).view(np.int32)
    keys &= ~3
    keys |= (~events).view(np.int8) * np.int8(2) + treated.astype(np.int8)
    keys.sort()
    return keys[:, ::-1].copy()


def log_rank(times: Array, events: Array, treated: Array, hazard_ratio: float) -> Array:
    """The score test of this hazard ratio, for untied times. A time of 0 is someone who has not entered."""
    keys = ordered(times, events, treated)
    is_treated, is_event = (keys & 1).astype(np.float32), (keys & 2 == 0).astype(np.float32)
    at_risk = np.cumsum(is_treated, axis=1)
    others = np.arange(1, keys.shape[1] + 1, dtype=np.float32) - at_risk
    at_risk *= np.float32(hazard_ratio)
    others += at_risk
    share = np.divide(at_risk, others, out=at_risk)
    is_treated -= share
    share *= np.subtract(1, share, out=others)
    score, variance = (np.einsum("rn,rn->r", is_event, part) for part in (is_treated, share))
    return (score / np.sqrt(variance)).astype(float)


class Steps:
    """A rate that changes at given times, with its integral and the inverse of that."""

    def __init__(self, starts: Array, rates: Array) -> None:
        self.starts, self.rates = np.asarray(starts, np.float32), np.asarray(rates, np.float32)
        self.totals = np.cumsum([0, *(self.rates[:-1] * np.diff(self.starts))], dtype=np.float32)

    @classmethod
    def of(cls, value: float | Schedule) -> "Steps":
        return cls(*zip(*steps_of(value), strict=True))

    def at(self, times: Array) -> Array:
        return self.rates[np.searchsorted(self.starts, times, "right") - 1]

    def times(self, other: "Steps") -> "Steps":
        starts = np.union1d(self.starts, other.starts)
        return Steps(starts, self.at(starts) * other.at(starts))

    def total_by(self, times: Array) -> Array:
        step = np.searchsorted(self.starts, times, "right") - 1
        return self.totals[step] + np.where(self.rates[step] > 0, self.rates[step] * (times - self.starts[step]), 0)

    def time_of(self, totals: Array) -> Array:
        """Infinite beyond a plateau."""
        if len(self.starts) == 1:
            return totals / self.rates[0]
        step = np.searchsorted(self.totals, totals, "right") - 1
        return self.starts[step] + (totals - self.totals[step]) / self.rates[step]


class TimesToEvent(StatisticSimulator):
    """Subjects who enter by the calendar, and are followed to an event, a loss or the analysis."""

    groups: tuple[int, ...]
    treated_arm: Array
    control: Steps
    entering: Steps
    loss: float
    accrual: float
    end: float

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario)
        values, design, rules = scenario.values, scenario.design, scenario.rules
        assert isinstance(design, Followed) and isinstance(design, Trial)
        block = design.block[:: len(design.block) - 1 or 1]
        self.groups = scenario.groups or tuple(
            math.ceil(2 * (scenario.events or 0) / sum(block)) * part for part in block
        )
        self.treated_arm = np.repeat([False, True][-len(self.groups) :], self.groups)
        self.control, self.loss, self.accrual, self.end = Steps.of(1.0), 0.0, 0.0, math.inf
        self.entering = Steps.of(design.accrual_rate or design.relative_accrual or 1.0)
        if "duration" in rules:
            self.control, self.accrual, self.end = (
                Steps.of(values["control_hazard"]),
                rules["accrual"],
                rules["duration"],
            )
            self.loss = -math.log(1 - values.get("annual_loss", 0.0)) / _UNITS_A_YEAR[design.time_unit]
        elif values.get("control_event_probability", 1) < 1:
            self.end = -math.log(1 - values["control_event_probability"])

    @property
    def numbers_per_run(self) -> float:
        return 3 * sum(self.groups)

    def description(self) -> dict[str, Any]:
        entry = "together" if not self.accrual else "uniform" if len(self.entering.starts) == 1 else "scheduled"
        changes = len(self.control.starts) > 1 or isinstance(self.scenario.values["hazard_ratio"], Schedule)
        return {
            "analysis": "log_rank" if len(self.groups) > 1 else "one_sample_log_rank",
            "entry": entry,
            "subjects": None if self.scenario.groups else sum(self.groups),
            "event_driven": self.scenario.events is not None,
            "piecewise": changes,
            "losses": self.loss > 0,
        }

    @property
    def units(self) -> tuple[int, ...]:
        return self.scenario.clusters or self.groups

    def hazards(self, null: bool) -> tuple[Steps, Steps]:
        """Under control and under treatment."""
        ratio = math.exp(self.boundary) if null else self.scenario.values["hazard_ratio"]
        return self.control, self.control.times(Steps.of(ratio))

    def draw(self, random: Generator, runs: int, null: bool) -> Subjects:
        return self._followed(random.standard_exponential((runs, len(self.treated_arm)), np.float32), random, null)

    def from_normals(self, normals: Array, random: Generator, null: bool) -> Subjects:
        """Each subject's outcome from a standard normal, [run, subject] with controls first; a high one is good."""
        return self._followed((-special.log_ndtr(self.sign * normals)).astype(np.float32), random, null)

    def _followed(self, exposures: Array, random: Generator, null: bool) -> Subjects:
        to_loss = random.standard_exponential(exposures.shape, np.float32) if self.loss else None
        entered = random.random(exposures.shape, np.float32) if self.accrual else None
        return self.subjects_with(exposures, to_loss, entered, null)

    def subjects_with(
        self, exposures: Array, to_loss: Array, entered: Array, null: bool, controls: int = 0
    ) -> Subjects:
        """From the cumulative hazards at which event and loss come, and the share who have entered before each."""
        controls = controls or int((~self.treated_arm).sum())
        with np.errstate(divide="ignore", invalid="ignore"):
            control, treatment = self.hazards(null)
            event = np.hstack([control.time_of(exposures[:, :controls]), treatment.time_of(exposures[:, controls:])])
        loss: Array = np.float32(np.inf)
        if self.loss:
            loss = to_loss / np.float32(self.loss)
        entry: Array = np.float32(0)
        if self.accrual:
            entry = self.entries(entered)
        return Subjects(entry, np.fmin(event, loss), event < loss)

    def entries(self, shares: Array) -> Array:
        """The dates by which these shares of the subjects have entered."""
        if not self.accrual:
            return np.zeros_like(shares)
        return self.entering.time_of(shares * np.float32(self.entering.total_by(np.float32(self.accrual))))

    def date_of_look(self, data: Subjects, fraction: float) -> Array:
        """Of the analysis at this fraction of the events."""
        if self.scenario.events is None and fraction >= 1:
            return np.float32(self.end)
        dates = np.where(data.has_event, data.entry + data.stay, np.float32(np.inf))
        planned = self.scenario.events or self.scenario.rules["events"]
        last = min(max(math.ceil(fraction * planned - 1e-9), 1), dates.shape[1]) - 1
        dates.partition(last, axis=1)
        date = dates[:, last, None]
        return np.minimum(date, np.float32(self.end)) if self.scenario.events is None else date

    def seen(self, data: Subjects, fraction: float) -> tuple[Array, Array]:
        return seen_by(data, self.date_of_look(data, fraction))


class LogRank(TimesToEvent):
    def statistic(self, data: Subjects, boundary: float, fraction: float) -> tuple[Array, None]:
        return log_rank(*self.seen(data, fraction), self.treated_arm, math.exp(boundary)), None


class OneSample(TimesToEvent):
    def statistic(self, data: Subjects, boundary: float, fraction: float) -> tuple[Array, None]:
        times, events = self.seen(data, fraction)
        expected = self.control.total_by(times).sum(axis=1, dtype=float)
        return (events.sum(axis=1) - expected) / np.sqrt(expected), None
