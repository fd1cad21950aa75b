"""The study's calendar, from those of its hypotheses."""

import math
from collections.abc import Sequence

from planner.designs.calendar import PER_YEAR
from planner.evaluation.findings import Answer, Findings
from planner.evaluation.sizing import Sizing
from planner.methods.protocols import Dates
from planner.methods.survival.details import OverTime
from planner.numerics.distributions import normal_cdf
from planner.plan.designs.base import Design
from planner.plan.numbers import significant
from planner.plan.problems import Notice
from planner.plan.unknowns import unknowns_in

_NOTABLE_CHANCE = 0.1
_MOST_YEARS_OF_ENTRY = 20


def dates_of(answer: Answer) -> Dates | None:
    calculator = answer.prepared.calculator
    return calculator.counter.dates(calculator.information(answer.size)) if calculator.counter else None


def study_dates(findings: Findings) -> dict[str, float]:
    """`duration`, the longest of any hypothesis, with whichever of its two parts the plan does not give."""
    dated = [(answer, dates) for answer in findings.answers if (dates := dates_of(answer))]
    if not dated:
        return {}
    longest, given = max((dates for _, dates in dated), key=lambda dates: dates.duration), vars(findings.sizes.design)
    found = {"accrual": longest.accrual} if given["accrual"] is None else {}
    if given["follow_up"] is None and all(answer.prepared.hypothesis.follow_up is None for answer, _ in dated):
        found["follow_up"] = longest.follow_up
    return found | {"duration": longest.duration}


def _early_notices(answers: Sequence[Answer], sizing: Sizing, design: Design) -> list[Notice]:
    """Where given events, or the targets of a solved follow-up, are reached before the last entry."""
    notices = []
    for answer in (answers[index] for index, count in sizing.counts.items() if count.basis == "given"):
        dates, over_time = dates_of(answer), answer.details.find(OverTime)
        if dates and over_time and (time := over_time.events_time) and time < dates.accrual * (1 - 1e-9):
            unit = vars(design)["time_unit"]
            message = (
                f"The {significant(answer.size.events or 0, 7)} events of {answer.prepared.hypothesis.endpoint} are "
                f"expected after {significant(time, 3)} {unit}, before entry ends at {significant(dates.accrual, 3)}. "
                "Those who enter later add nothing to that analysis."
            )
            notices.append(Notice("events_before_accrual_ends", message, answer.prepared.id))
    if not notices and "follow_up" in unknowns_in(design) and vars(design)["follow_up"] == 0:
        message = (
            "The target power is reached before the last subject enters, so no follow-up is needed. "
            "Fewer subjects would do."
        )
        notices.append(Notice("events_before_accrual_ends", message))
    return notices


def _events_in_doubt(answer: Answer) -> list[Notice]:
    """Where an analysis waits for nearly all the events that its subjects can ever give."""
    calculator, events = answer.prepared.calculator, answer.size.events or 0
    information = calculator.information(answer.size)
    most = calculator.counter.most_events(information) if calculator.counter else None
    if not most or (variance := most * (1 - most / sum(information.subjects))) < 1e-6:
        return []
    if (chance := float(normal_cdf((math.ceil(events) - 0.5 - most) / math.sqrt(variance)))) < _NOTABLE_CHANCE:
        return []
    message = (
        f"The analysis waits for {significant(events, 7)} events, but a plateau or losses leave about {most:,.0f} "
        f"however long the follow-up. The chance that they never all occur is about {min(chance, 0.99):.0%}. Enrol "
        "more subjects, or fix the date of the analysis: give the subjects, and no events."
    )
    return [Notice("events_may_never_occur", message, answer.prepared.id)]


def _long_entry(answers: Sequence[Answer], design: Design) -> list[Notice]:
    given = vars(design)
    if not given.get("accrual_rate") or given["accrual"] is not None:
        return []
    accrual = next((dates.accrual for answer in answers if (dates := dates_of(answer))), 0.0)
    years, unit = accrual / PER_YEAR[given["time_unit"]], given["time_unit"][:-1]
    message = f"At this accrual_rate, entry takes {years:,.0f} years. Check that it is for the whole study, per {unit}."
    return [Notice("unusual_value", message)] * (years > _MOST_YEARS_OF_ENTRY)


def calendar_notices(answers: Sequence[Answer], sizing: Sizing, design: Design) -> list[Notice]:
    if not any(answer.prepared.calculator.counter for answer in answers):
        return []
    waiting = (answers[index] for index, count in sizing.counts.items() if count.basis in ("given", "needed"))
    doubts = [notice for answer in waiting for notice in _events_in_doubt(answer)]
    return _early_notices(answers, sizing, design) + doubts + _long_entry(answers, design)
