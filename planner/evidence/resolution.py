"""From an assumption as written to its value and origin."""

from planner.evidence.effects import estimate_of, pool_estimates
from planner.evidence.records import Pooled, Resolved
from planner.evidence.studies import Library
from planner.evidence.variability import basis_of, pool_variability
from planner.plan.assumptions import Assumption
from planner.plan.problems import Notice, refusal
from planner.plan.quantities import QUANTITIES

_PLAUSIBLE_CV = 1.5
_LEAST_PLAUSIBLE_CV = 0.01
_PLAUSIBLE_RATIO = 20


def resolve(
    name: str, written: Assumption, endpoint: str, library: Library, within_subjects: bool | None, notices: list[Notice]
) -> Resolved:
    """Problems are placed relative to the assumption, unless they lie in `prior_studies`."""
    if written.studies is None:
        resolved = _given(written)
    else:
        pooled = _pooled(name, written, endpoint, library, notices)
        _check_spread(pooled, within_subjects, notices)
        value = pooled.upper_limit if written.use == "upper_limit" else pooled.estimate
        resolved = Resolved(value, "prior_studies", written, pooled)
    if name.endswith("cv"):
        parts = resolved.pooled.contributions if resolved.pooled else ()
        largest = max([resolved.value, *(part.value for part in parts)])
        if resolved.value not in QUANTITIES[name].read:
            raise refusal("the prior studies give a CV above 500%. Check their values and sizes.", "from")
        if largest > _PLAUSIBLE_CV:
            message = (
                f"A CV of {largest:.0%} for {endpoint} is unusually high. If {largest:.3g}% is meant, write the % sign."
            )
            notices.append(Notice("implausible_value", message))
        if (least := min([resolved.value, *(part.value for part in parts)])) < _LEAST_PLAUSIBLE_CV:
            message = (
                f"A CV of {least:.3%} for {endpoint} is unusually low. If {least * 100:.1%} is meant, remove a % sign."
            )
            notices.append(Notice("implausible_value", message))
    if name.endswith("ratio") and resolved.value > _PLAUSIBLE_RATIO:
        message = (
            f"A {name} of {resolved.value:g} is unusually high. If {resolved.value:g}% is meant, write the % sign."
        )
        notices.append(Notice("implausible_value", message))
    return resolved


def _given(written: Assumption) -> Resolved:
    if written.value is None:
        raise refusal("this needs a `value`, or `from` with the prior studies to draw it from.")
    for key in ("use", "confidence", "robust_df"):
        if key in written.model_fields_set:
            raise refusal("this applies only to a value drawn `from` prior studies. Remove it.", key)
    return Resolved(written.value, "given", written)


def _pooled(name: str, written: Assumption, endpoint: str, library: Library, notices: list[Notice]) -> Pooled:
    assert written.studies
    if written.value is not None:
        raise refusal("`value` and `from` exclude each other. Keep one.", "value")
    if name not in QUANTITIES:
        raise refusal("this cannot be drawn from prior studies. Give its value.", "from")
    if QUANTITIES[name].role == "variability":
        studies = library.select(
            written.studies,
            endpoint,
            name,
            lambda row: bool(basis_of(row, name, stand_ins=False)),
            lambda row: bool(basis_of(row, name)),
        )
        return pool_variability(
            studies,
            name,
            robust=written.robust_df,
            confidence=written.confidence,
            needs_df=written.use != "estimate",
            notices=notices,
        )
    if written.use == "upper_limit" or "confidence" in written.model_fields_set:
        key = "use" if written.use == "upper_limit" else "confidence"
        raise refusal(
            "an upper_limit is for variability only: a CV or an SD. Use the estimate or its distribution.", key
        )
    studies = library.select(written.studies, endpoint, name, lambda row: estimate_of(row, name) is not None)
    return pool_estimates(studies, name, robust=written.robust_df, notices=notices)


def _check_spread(pooled: Pooled, within_subjects: bool | None, notices: list[Notice]) -> None:
    if pooled.spread == "within" and within_subjects is False:
        raise refusal(
            "these studies give within-subject variability, which understates the total variability that a parallel "
            "or single-arm design needs. Draw on parallel studies, or give the total as a value.",
            "from",
            absence=True,
        )
    if pooled.spread == "total" and within_subjects:
        message = (
            "The prior studies give total variability, which is larger than the within-subject variability "
            "that this design needs. The size is therefore conservative."
        )
        notices.append(Notice("conservative_variability", message))
