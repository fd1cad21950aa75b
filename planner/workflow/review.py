"""What a reviewer will ask of a sample-size justification, and whether the plan has it."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from planner.evaluation.findings import Answer, Findings
from planner.evaluation.regulations import minimums, shortfall
from planner.evidence.records import Resolved
from planner.plan.designs.experiments import Experiment
from planner.plan.problems import KeyPath, Problem, listed
from planner.plan.terms import label_of


class Item(NamedTuple):
    """With no `gaps`, the plan states it. `in_brief` says them for a reader who has not the plan's keys at hand."""

    asks: str
    basis: str
    gaps: list[Problem]
    in_brief: Sequence[str] = ()


def _each(answers: Sequence[Answer], key: str, gap: str) -> list[Problem]:
    lacking = [answer.prepared for answer in answers if key not in answer.prepared.hypothesis.model_fields_set]
    names = listed((prepared.id for prepared in lacking), "and")
    return [Problem(gap.format(names), ("hypotheses", lacking[0].index, key))] if lacking else []


def _levels(findings: Findings, answers: Sequence[Answer], key: str, gap: str) -> list[Problem]:
    """Of alpha or the target power, which the members of a family may have from `testing`."""
    testing = findings.plan.testing
    if not testing or (key == "power" and testing.success == "each"):
        return _each(answers, key, gap)
    own = [Problem(gap.format("the family"), ("testing", key))] * (key not in testing.model_fields_set)
    return own + _each([answer for answer in answers if not answer.prepared.is_member], key, gap)


def _strategy(findings: Findings) -> list[Item]:
    if not (testing := findings.plan.testing):
        return []
    gap = Problem("No rationale is given for the testing strategy and its correlations.", ("testing", "rationale"))
    return [Item("The adjustment for multiplicity, and its basis", "ICH E9 5.6", [gap] * (not testing.rationale))]


def _is_unexplained(resolved: Resolved) -> bool:
    written = resolved.written
    return resolved.origin == "given" and written is not None and not (written.rationale or written.source)


def _bases(answers: Sequence[Answer]) -> Item:
    gaps, in_brief, message = [], [], "No rationale or source is given for {} in {}."
    for one in (answer.prepared for answer in answers):
        names = [name for name, resolved in one.assumptions.items() if _is_unexplained(resolved)]
        gaps += [Problem(message.format(name, one.id), ("hypotheses", one.index, "assume", name)) for name in names]
        in_brief += [message.format(f"the assumed {listed(map(label_of, names))}", one.id)] if names else []
    asks = "The basis of each assumption, and why the effect matters"
    return Item(asks, "ICH E9 3.5; DELTA²; SPIRIT 2025 item 19", gaps, in_brief)


def _uncited(findings: Findings) -> list[Problem]:
    rows = findings.plan.prior_studies
    cited = {row.id for row in rows if row.id and row.source}
    used = {
        part.study: part.row
        for answer in findings.answers
        for resolved in answer.prepared.assumptions.values()
        for part in (resolved.pooled.contributions if resolved.pooled else ())
        if not rows[part.row].source and part.study not in cited
    }
    names = listed([*list(used)[:6], *["others"] * (len(used) > 6)], "or")
    return [Problem(f"No source is cited for {names}.", ("prior_studies", min(used.values())))] if used else []


def _minimums(findings: Findings) -> list[Item]:
    rules = {rule for answer in findings.answers for rule in minimums(answer.prepared.calculator, answer.size)}
    return [
        Item(
            f"At least {rule.least} evaluable subjects{rule.where}",
            rule.source,
            [Problem(notice.message, ("design",)) for notice in shortfall(rule)],
        )
        for rule in sorted(rules, key=lambda rule: (rule.least, rule.where))
        if rule.source
    ]


def _stopping_rules(findings: Findings) -> list[Item]:
    gaps: dict[KeyPath, list[str]] = {}
    looking = [answer.prepared for answer in findings.answers if answer.prepared.calculator.sampling.interim]
    for one in looking:
        interim = one.calculator.sampling.interim
        if interim and interim.model_fields_set.isdisjoint(("spending", "boundaries")):
            holder: KeyPath = ("hypotheses", one.index) if one.hypothesis.interim else ("design",)
            gaps.setdefault((*holder, "interim", "spending"), []).append(one.id)
    message = "The spending of alpha is left at its default for {}."
    problems = [Problem(message.format(listed(ids, "and")), path) for path, ids in gaps.items()]
    in_brief = [message.format(listed(chain(*gaps.values()), "and"))] * bool(gaps)
    return [Item("Interim analyses and their stopping rules", "ICH E9 4.5", problems, in_brief)] * bool(looking)


def _intercurrent(findings: Findings) -> list[Problem]:
    """An estimand that speaks of them will do."""
    lacking = [
        answer.prepared
        for answer in findings.primaries
        if not answer.prepared.hypothesis.intercurrent_events
        and "intercurrent" not in (answer.prepared.hypothesis.estimand or "").casefold()
    ]
    message = f"No intercurrent events are stated for {listed((prepared.id for prepared in lacking), 'and')}."
    return [Problem(message, ("hypotheses", prepared.index, "intercurrent_events")) for prepared in lacking[:1]]


def _aims(findings: Findings) -> Iterator[Item]:
    """Each is asked only of the hypotheses that can have it."""
    if tested := [answer for answer in findings.answers if answer.prepared.hypothesis.spends_alpha]:
        yield Item(
            "Type I error", "ICH E9 3.5", _levels(findings, tested, "alpha", "Alpha is left at its default for {}.")
        )
    if any(answer.power is not None for answer in findings.answers):
        powered = [answer for answer in findings.primaries if answer.power is not None]
        yield Item(
            "Target power",
            "ICH E9 3.5",
            _levels(findings, powered, "power", "The power is left at its default for {}."),
        )
    if estimated := [answer for answer in findings.answers if answer.power is None]:
        primaries = [answer for answer in estimated if answer.prepared.is_primary]
        gaps = _each(estimated, "confidence", "The confidence level is left at its default for {}.")
        gaps += _each(primaries, "half_width", "No half_width says what precision is wanted for {}.")
        yield Item("Confidence level, and the precision wanted", "ICH E9 3.5, 5.5", gaps)


def checklist(findings: Findings) -> list[Item]:
    plan, answers = findings.plan, findings.answers
    is_experiment = isinstance(plan.design, Experiment)
    objective = [Problem("The study has no objective.", ("study", "objective"))] * (not plan.study.objective)
    no_primary = [Problem("No hypothesis is primary.", ("hypotheses",))] * (not findings.primaries)
    losses = "dropout" in plan.design.model_fields_set or any(
        {"annual_loss", "retention"} & a.prepared.calculator.values.keys() for a in answers
    )
    no_dropout = [Problem("No dropout is stated. Give it, even if it is 0.", ("design", "dropout"))] * (not losses)
    items = [
        Item("Objective, primary variable, test and hypotheses", "ICH E9 3.5", objective + no_primary),
        *_aims(findings),
        _bases(answers),
    ]
    if not is_experiment:
        items.append(
            Item(
                "Estimand",
                "ICH M11 10.11",
                _each(findings.primaries, "estimand", "No estimand is stated for {}."),
            )
        )
        items.append(Item("Intercurrent events", "ICH M11 10.11", _intercurrent(findings)))
    if any(resolved.pooled for answer in answers for resolved in answer.prepared.assumptions.values()):
        items.append(Item("Citations of the prior studies", "ICH M11 10.11", _uncited(findings)))
    if findings.size.total is not None:
        items.append(Item("Allowance for dropout", "ICH E9 3.5; ICH M11 10.11", no_dropout))
    items += _strategy(findings) + _minimums(findings) + _stopping_rules(findings)
    counted = Item("Units per group and in total, and how they were decided", "ARRIVE 2.0 item 2", [])
    allocated = Item("Allocation, adjustments and how the size was reached", "DELTA²; CONSORT 2025 item 16a", [])
    return [*items, counted if is_experiment else allocated, Item("Sensitivity to the assumptions", "ICH E9 3.5", [])]
