"""The level, sides and boundaries of a hypothesis: their defaults, and whether they agree."""

from collections.abc import Iterator

from planner.methods.effect import RATIO_OUTCOMES
from planner.methods.question import Question
from planner.plan.designs.base import Design
from planner.plan.hypotheses import Hypothesis
from planner.plan.problems import Notice, Problem
from planner.plan.schedules import highest_level
from planner.plan.unknowns import Unknown, unknowns_in

_ONE_SIDED = ("non_inferiority", "equivalence", "dose_response")
_WITHOUT_MARGINS = ("ordinal", "correlation")
_PLAUSIBLE_RATIOS = (0.5, 2.0)


def stated_alpha(hypothesis: Hypothesis) -> float:
    return hypothesis.alpha or (0.025 if hypothesis.test == "non_inferiority" else 0.05)


def sides_of(hypothesis: Hypothesis, one_sided_method: bool) -> int:
    return hypothesis.sides or (1 if one_sided_method or hypothesis.test in _ONE_SIDED else 2)


def claim_problems(hypothesis: Hypothesis, one_sided_method: bool) -> Iterator[Problem]:
    if not hypothesis.spends_alpha:
        # Their methods refuse these keys, and say why.
        return
    test, alpha = hypothesis.test, stated_alpha(hypothesis)
    if hypothesis.sides == 2 and (one_sided_method or test in _ONE_SIDED):
        subject = hypothesis.method if one_sided_method else test
        yield Problem(f"{subject} is tested one-sided. Remove sides, and give alpha for one side.", ("sides",))
    if hypothesis.power <= alpha:
        yield Problem(f"the target power must be above alpha, {alpha:g}.", ("power",), absence=True)
    if hypothesis.outcome in _WITHOUT_MARGINS:
        return
    is_ratio = hypothesis.outcome in RATIO_OUTCOMES
    own, other = ("margin_ratio", "margin") if is_ratio else ("margin", "margin_ratio")
    if hypothesis.outcome == "binary" and hypothesis.margin_ratio is not None and test != "equivalence":
        own, other = other, own
    if getattr(hypothesis, other) is not None and hypothesis.outcome == "binary" and test != "equivalence":
        yield Problem("margin and margin_ratio exclude each other. Keep one.", ("margin_ratio",))
    elif getattr(hypothesis, other) is not None and test in ("superiority", "non_inferiority"):
        form = "the null boundary itself, such as 0.8 or 1.25" if is_ratio else "a difference"
        yield Problem(f"a {hypothesis.outcome} outcome takes {own}, which is {form}.", (other,))
    elif test == "equivalence":
        yield from _limit_problems(hypothesis, is_ratio)
    elif test in ("superiority", "non_inferiority"):
        yield from _margin_problems(hypothesis, own, sides_of(hypothesis, one_sided_method))
    if hypothesis.limits and test != "equivalence":
        yield Problem(f"limits are for equivalence. Remove them, or give a {own}.", ("limits",))


def _limit_problems(hypothesis: Hypothesis, is_ratio: bool) -> Iterator[Problem]:
    for key in ("margin", "margin_ratio"):
        if getattr(hypothesis, key) is not None:
            message = "equivalence takes `limits: [lower, upper]` in place of a margin."
            yield Problem(message + _limits_for_margin(hypothesis, key, is_ratio), (key,))
            return
    if hypothesis.limits is None and hypothesis.outcome != "lognormal":
        yield Problem("equivalence needs `limits: [lower, upper]`. Add them.", ("limits",), absence=True)


def _limits_for_margin(hypothesis: Hypothesis, key: str, is_ratio: bool) -> str:
    """The same margin on both sides, if it is on the scale that the limits take."""
    margin = getattr(hypothesis, key)
    if is_ratio != (key == "margin_ratio") or isinstance(margin, Unknown) or margin == int(is_ratio):
        return ""
    if is_ratio and not _PLAUSIBLE_RATIOS[0] <= margin <= _PLAUSIBLE_RATIOS[1]:
        return ""
    lower, upper = sorted((margin, 1 / margin if is_ratio else -margin))
    return f" For this margin on both sides, write `limits: [{lower:g}, {upper:g}]`."


def _margin_problems(hypothesis: Hypothesis, key: str, sides: int) -> Iterator[Problem]:
    margin, better = getattr(hypothesis, key), hypothesis.better
    none = 1 if key == "margin_ratio" else 0
    inferiority = hypothesis.test == "non_inferiority"
    if inferiority and better is None:
        yield Problem("non-inferiority needs `better: higher` or `better: lower`. Add it.", ("better",), absence=True)
    if margin is None:
        if inferiority:
            either = " (a difference), or a margin_ratio (a risk ratio)" * (hypothesis.outcome == "binary")
            yield Problem(f"non-inferiority needs a {key}{either}. Add it.", (key,), absence=True)
    elif isinstance(margin, Unknown) and (inferiority or sides == 1):
        return
    elif margin == none and not isinstance(margin, Unknown):
        if inferiority:
            yield Problem("this tolerates nothing, which is a test of superiority. Change one or the other.", (key,))
    elif not inferiority and sides == 2:
        yield Problem("superiority by a margin is one-sided. Add `sides: 1`, with its alpha.", (key,), absence=True)
    elif key == "margin" and margin < 0 and not (inferiority and better == "higher"):
        meaning = "how much worse is tolerated" if inferiority else "how much better is needed"
        yield Problem(f"the margin says {meaning}, so write it as a positive number.", (key,), absence=True)
    elif key == "margin_ratio" and better and (margin > 1) != (above := (better == "higher") != inferiority):
        message = f"with `better: {better}`, the boundary of {hypothesis.test} lies {'above' if above else 'below'} 1."
        yield Problem(f"{message} {_other_readings(margin, better, above)}", (key,))


def _other_readings(margin: float, better: str, above: bool) -> str:
    """Of a margin_ratio that lies on the wrong side of 1."""
    other = "lower" if better == "higher" else "higher"
    readings = f"If it is of control over treatment, write {1 / margin:.4g}. If {other} is better, correct `better`."
    if above and margin <= _PLAUSIBLE_RATIOS[0]:
        return f"If it is the distance from 1, write {1 + margin:.6g}. {readings}"
    return readings


def claim_notices(hypothesis: Hypothesis, sides: int) -> Iterator[Notice]:
    alpha = stated_alpha(hypothesis)
    if hypothesis.sides is None and hypothesis.test == "superiority" and sides == 2 and alpha == 0.025:
        yield Notice(
            "check_alpha",
            "Alpha 0.025 is taken as two-sided, 0.0125 in each tail. If it is meant one-sided, add `sides: 1`; "
            "if not, add `sides: 2`.",
        )
    if hypothesis.sides is None and hypothesis.test == "non_inferiority" and alpha > 0.025:
        yield Notice(
            "check_alpha",
            f"Alpha {alpha:g} is taken as one-sided; regulators usually expect 0.025. If it is meant, add `sides: 1`.",
        )
    if hypothesis.margin_ratio and not _PLAUSIBLE_RATIOS[0] <= hypothesis.margin_ratio <= _PLAUSIBLE_RATIOS[1]:
        yield Notice(
            "implausible_value",
            f"A margin_ratio of {hypothesis.margin_ratio:g} is unusual. It is the null boundary itself, "
            "such as 0.8, not the distance to it.",
        )


def unusual_values(question: Question, design: Design) -> list[Notice]:
    """What is allowed, but is more often a slip."""
    hypothesis, alpha = question.hypothesis, stated_alpha(question.hypothesis)
    superiority = hypothesis.test == "superiority"
    hazard_ratio = highest_level(question.values.get("hazard_ratio") or 0)
    slips = {
        "A 90% confidence interval means an alpha of 0.05, and this alpha is higher.": (
            hypothesis.test == "equivalence" and hypothesis.outcome == "lognormal" and alpha > 0.05
        ),
        "This alpha, just under 0.025, is taken as two-sided. Add `sides` to say which is meant.": (
            superiority and hypothesis.sides is None and question.sides == 2 and 0.02 < alpha < 0.025
        ),
        "The target power is below 50%. If this is beta, give 1 − beta.": hypothesis.power < 0.5,
        "More than half are expected to drop out. Check that this is not the share retained.": bool(design.dropout)
        and design.dropout > 0.5,
        "An intracluster correlation above 0.3 is rare. Check that it is not a percentage, or a CV.": (
            question.values.get("icc", 0) > 0.3
        ),
        "The design_effect is held fixed while the cluster size is solved, though it grows with that size. "
        "Give the icc in its place.": "design_effect" in question.values and "cluster_size" in unknowns_in(design),
        "A hazard ratio above 1 is taken as the benefit: the event comes sooner on treatment. "
        "If so, add `better: higher`; if not, invert it.": superiority
        and hypothesis.better is None
        and hazard_ratio > 1,
    }
    return [Notice("unusual_value", message) for message, applies in slips.items() if applies]
