"""The check of a stated size. The words are in `templates/sections/stated.html.j2`."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from planner.evaluation.findings import AtFigure, Findings, Tried
from planner.evaluation.results import StatedFigure
from planner.evaluation.stated.figures import in_words, number_text
from planner.frozen import Frozen
from planner.plan.designs.losses import losses_text, named_losses
from planner.plan.designs.trials import Armed
from planner.plan.numbers import percent
from planner.plan.problems import listed
from planner.plan.terms import quantity_text
from planner.report.views.assumptions import AssumptionView
from planner.report.views.grounds import aside
from planner.report.views.hypotheses import HypothesisView
from planner.workflow.changes.change import value_text
from planner.workflow.meaning import design_meaning

# The design's name has these, or another row does.
_TOLD_ELSEWHERE = ("type", "arms", "layout", "data", "matched", "time_unit", "multiplicity", "dropout_rule")
_IMPLIED_DIGITS = 3


class FigureRow(NamedTuple):
    key: str
    stated: str
    calculated: str
    difference: str
    agrees: bool


class Implied(NamedTuple):
    label: str
    value: str
    assumed: str


class StatedView(Frozen):
    """`text` has the stated figures in words, and `first_text` the one that `implied` is for.

    `conventions` are the kinds that the explanations use. `settings` are the design's keys, with values in words.
    """

    verdict: str
    source: str | None
    text: str
    first_text: str
    rows: list[FigureRow]
    attained: Sequence[AtFigure]
    meets_targets: bool
    explanations: list[str]
    conventions: list[str]
    tried: Tried | None
    implied: list[Implied]
    settings: Mapping[str, str]
    is_too_small: bool

    @property
    def is_reproduced(self) -> bool:
        return self.verdict == "reproduced"

    @property
    def is_by_convention(self) -> bool:
        return self.verdict == "by_convention"

    @property
    def is_smaller(self) -> bool:
        return self.verdict == "smaller"

    @property
    def is_exact(self) -> bool:
        return all(row.stated == row.calculated for row in self.rows)

    @property
    def is_mixed(self) -> bool:
        """Whether the verdict is true of only some figures."""
        return len({(row.agrees, row.agrees or row.difference[0]) for row in self.rows}) > 1

    @property
    def is_enough(self) -> bool:
        """Whether a smaller size meets its targets even so."""
        return self.is_smaller and self.meets_targets

    @property
    def lacks_power(self) -> bool:
        return any(one.is_power and one.short_by > 0 for at in self.attained for one in at.standings)

    @property
    def has_subjects(self) -> bool:
        return any(row.key not in ("events", "clusters") for row in self.rows)

    def states(self, key: str) -> bool:
        return any(row.key == key for row in self.rows)


def _row(key: str, figure: StatedFigure) -> FigureRow:
    gap = figure.stated - figure.calculated
    difference = f"{'+' if gap > 0 else '−'}{number_text(abs(gap))}" if gap else "0"
    return FigureRow(key, number_text(figure.stated), number_text(figure.calculated), difference, figure.agrees)


def implied_text(name: str, value: float, assumed: float, outcome: str) -> str:
    """With digits enough to tell it from the assumed value."""
    for digits in range(_IMPLIED_DIGITS, 9):
        text = quantity_text(name, value, digits, outcome)
        if text != quantity_text(name, float(f"{assumed:.{digits}g}"), digits, outcome):
            break
    return text


def _implied(a: AssumptionView, value: float, h: HypothesisView) -> Implied:
    text = implied_text(a.name, value, a.value, h.outcome)
    if text.endswith("%") and "percentage point" in a.with_unit:
        text = text.removesuffix("%") + " percentage points"
    else:
        text += a.unit
    return Implied(a.label.removeprefix("true "), text, a.with_unit)


def _settings(findings: Findings) -> dict[str, str]:
    design = findings.plan.design
    meaning = design_meaning(design)
    written = {
        key: value_text(key, value)
        for key, value in meaning.items()
        if key in design.model_fields_set and key not in _TOLD_ELSEWHERE and key != "interim" and value is not False
    }
    for key in ("dropout", "cluster_dropout"):
        if key in written:
            lost = getattr(design, key)
            written[key] = percent(float(lost), 6) + f" ({losses_text(lost)})" * bool(named_losses(lost))
    if isinstance(design, Armed) and design.allocation and "allocation" in written:
        shares = zip(design.allocation, design.arms, strict=True)
        written["allocation"] = listed((f"{share} to {arm}" for share, arm in shares), "and")
    for key, value in meaning.items():
        if key in written and isinstance(value, dict) and all(isinstance(one, list | int) for one in value.values()):
            levels = ((name, len(one) if isinstance(one, list) else one) for name, one in value.items())
            written[key] = listed((f"{name} ({count} levels)" for name, count in levels), "and")
    return written


def stated_view(findings: Findings, primaries: Sequence[HypothesisView], said: Callable[[str], str]) -> StatedView:
    """`said` puts a message in the plan's word for a subject."""
    assert findings.stated
    check, record, first = findings.stated, findings.stated.record, primaries[0]
    figures = [(key, figure.stated) for key, figure in record.figures.items()]
    codes = (code.partition(":")[0] for one in record.explanations for code in one.code.split("+"))
    return StatedView(
        verdict=record.verdict,
        source=aside(record.source) if record.source else None,
        text=said(in_words(dict(figures))),
        first_text=said(in_words(dict(figures[:1]))),
        rows=[_row(key, figure) for key, figure in record.figures.items()],
        attained=[at._replace(text=said(at.text)) for at in check.attained],
        meets_targets=check.meets_targets,
        explanations=[said(one.message) for one in record.explanations],
        conventions=list(dict.fromkeys(codes)) if record.verdict == "by_convention" else [],
        tried=check.tried and check.tried._replace(slips=[said(doing) for doing in check.tried.slips]),
        implied=[_implied(first.assumptions[name], value, first) for name, value in check.implied.items()],
        settings=_settings(findings),
        is_too_small=any(notice.code == "stated_size_too_small" for notice in findings.notices),
    )
