"""What the study as a whole has to say of interim analyses."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Annotated

from planner.evaluation.findings import Answer
from planner.methods.looks import Looks
from planner.plan.designs.base import Design
from planner.plan.designs.interim import Interim
from planner.plan.hypotheses import Hypothesis
from planner.plan.problems import Notice
from planner.records import Detail, Details

_REPLACEABLE = frozenset(("interim", "follow_up"))


class IfStopped(Detail):
    power_if_stopped: Annotated[float, "A secondary's power if the study ends at the look where the primary does."]


def notices_of_keys(design: Design, hypotheses: Sequence[Hypothesis]) -> list[Notice]:
    """On the plan as it is written."""
    if not any(_REPLACEABLE & part.model_fields_set for part in (design, *hypotheses)):
        return []
    notices, followed = [], [one for one in hypotheses if one.outcome == "time_to_event"]
    for key, takers in (("interim", hypotheses), ("follow_up", followed)):
        if vars(design).get(key) is not None and takers and all(vars(one)[key] is not None for one in takers):
            message = f"Every hypothesis that could use the design's `{key}` has its own, so that has no effect."
            notices.append(Notice("replaced_key", message))
    interims = [vars(design).get("interim"), *(one.interim for one in hypotheses)]
    if any(isinstance(interim, Interim) and interim.last_count == 100 for interim in interims):
        message = "Looks that end with 100 are taken as counts. If they are percentages, write the % signs."
        notices.append(Notice("unusual_value", message))
    return notices


def _shared_looks(answer: Answer) -> Looks | None:
    return answer.prepared.calculator.layer(Looks) if answer.prepared.hypothesis.interim is None else None


def with_power_if_stopped(answers: list[Answer]) -> list[Answer]:
    """For the secondaries that share the design's looks with the only primary. The two are taken as independent."""
    primaries = [answer for answer in answers if answer.prepared.is_primary]
    if len(primaries) != 1 or len(answers) == 1 or not (looks := _shared_looks(primary := primaries[0])):
        return answers
    chances = looks.chances(primary.prepared.calculator.information(primary.size))
    early = [up + down for up, down in zip(*chances, strict=True)][:-1]
    ends = [*early, max(1 - sum(early), 0.0)]

    def completed(answer: Answer) -> Answer:
        if answer is primary or not (own := _shared_looks(answer)):
            return answer
        crossed = accumulate(own.chances(answer.prepared.calculator.information(answer.size)).above)
        power = min(sum(end * by_then for end, by_then in zip(ends, crossed, strict=True)), 1.0)
        return replace(answer, details=Details((*answer.details.parts, IfStopped(power))))

    return [completed(answer) for answer in answers]
