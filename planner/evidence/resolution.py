"""From an assumption as written to its value and origin."""

from collections.abc import Callable
from functools import partial

from planner.evidence.arms import pool_by_size
from planner.evidence.beliefs import belief_in
from planner.evidence.intervals import has_interval_of_means, is_ratio
from planner.evidence.library import Library
from planner.evidence.records import Pooled, Purpose, Resolved
from planner.evidence.remarks import heterogeneity_notices, imputation_notices, interval_notices
from planner.evidence.requests import Intervals, Request
from planner.evidence.respelling import has_effect, has_only_means, pooled_effect
from planner.evidence.studies import Study, quoted
from planner.evidence.variability import SDS, gives_variability, pool_variability
from planner.plan.assumptions import Assumption
from planner.plan.problems import Notice, PlanError, refusal
from planner.plan.schedules import highest_level
from planner.plan.terms import TERMS
from planner.plan.terms.outcomes import fault_in

_PLAUSIBLE_CV = 1.5
_LEAST_PLAUSIBLE_CV = 0.01
_PLAUSIBLE_RATIO = 20


def resolve(name: str, written: Assumption, purpose: Purpose, library: Library, notices: list[Notice]) -> Resolved:
    """Problems are placed relative to the assumption, unless they lie in `prior_studies`."""
    if "ci_level" in written.model_fields_set and not written.ci:
        raise refusal("this is the level of a `ci`, and there is none. A prior study's goes in its row.", "ci_level")
    if written.studies is None:
        resolved = _given(written)
        if fault := fault_in(name, resolved.value, purpose.outcome):
            raise refusal(fault)
        if written.ci:
            resolved = resolved._replace(belief=belief_in(name, written, purpose.outcome, notices))
    else:
        pooled = _pooled(name, written, purpose, library, notices)
        value = pooled.upper_limit if written.use == "upper_limit" else pooled.estimate
        resolved = Resolved(value, "prior_studies", written, pooled)
    if name.endswith("cv"):
        endpoint, cvs = purpose.endpoint, [resolved.value]
        if resolved.pooled:
            cvs += [part.value for part in resolved.pooled.contributions]
        if (largest := max(cvs)) > _PLAUSIBLE_CV:
            message = (
                f"A CV of {largest:.0%} for {endpoint} is unusually high. If {largest:.3g}% is meant, write the % sign."
            )
            notices.append(Notice("implausible_value", message))
        if (least := min(cvs)) < _LEAST_PLAUSIBLE_CV:
            message = (
                f"A CV of {least:.3%} for {endpoint} is unusually low. If {least * 100:.1%} is meant, remove a % sign."
            )
            notices.append(Notice("implausible_value", message))
    if name.endswith("ratio") and (ratio := highest_level(resolved.value)) > _PLAUSIBLE_RATIO:
        message = f"A {name} of {ratio:g} is unusually high. If {ratio:g}% is meant, write the % sign."
        notices.append(Notice("implausible_value", message))
    return resolved


def _given(written: Assumption) -> Resolved:
    if written.value is None:
        raise refusal("this needs a `value`, or `from` with the prior studies to draw it from.")
    if written.use == "distribution" and not written.ci:
        message = "a distribution needs prior studies, named in `from`; or for an effect your own `ci: [lower, upper]`."
        raise refusal(message, "use")
    for key in filter(written.model_fields_set.__contains__, ("use", "confidence", "robust_df", "pooling")):
        if not (key == "use" and written.ci):
            level = " The level of a `ci` is `ci_level`." * (key == "confidence" and bool(written.ci))
            raise refusal(f"this applies only to a value drawn `from` prior studies. Remove it.{level}", key)
    return Resolved(written.value, "given", written)


def _check_keys(name: str, written: Assumption, purpose: Purpose) -> None:
    if written.ci:
        message = (
            "`ci` is your own belief, and `from` takes the prior studies'. Keep one; a study's limits go in its row."
        )
        raise refusal(message, "ci")
    if written.value is not None:
        raise refusal("`value` and `from` exclude each other. Keep one.", "value")
    if name not in TERMS or TERMS[name].needs_time:
        raise refusal("this cannot be drawn from prior studies. Give its value.", "from")
    role = Request(name, written, purpose).role
    if role != "variability" and (written.use == "upper_limit" or "confidence" in written.model_fields_set):
        key = "use" if written.use == "upper_limit" else "confidence"
        raise refusal(
            "an upper_limit is for variability only: a CV or an SD. Use the estimate or its distribution.", key
        )
    if role != "effect" and "pooling" in written.model_fields_set:
        rule = "degrees of freedom" if role == "variability" else "the sizes of the studies"
        raise refusal(
            f"this is for an effect, such as a difference or a ratio. {name} is pooled by {rule}. Remove it.", "pooling"
        )


def _pooled(name: str, written: Assumption, purpose: Purpose, library: Library, notices: list[Notice]) -> Pooled:
    assert written.studies
    _check_keys(name, written, purpose)
    pooled, request = _first_reading(name, written, purpose, library)
    library.record_use(written.studies, purpose.endpoint, pooled)
    notices += sorted(request.notices, key=lambda notice: (notice.code, notice.message))
    for remarks in (interval_notices, imputation_notices, heterogeneity_notices):
        notices += remarks(pooled, purpose)
    if library.means_all(written.studies):
        notices += _left_out(library.serving(purpose.endpoint), pooled, request)
    return pooled


def _first_reading(name: str, written: Assumption, purpose: Purpose, library: Library) -> tuple[Pooled, Request]:
    """The first way of reading the rows that serves: a summary row, and then a doubtful interval, only at need."""
    ways: list[Intervals] = ["placed"]
    if name == "cv" or is_ratio(name):
        ways.append("any")
    elif name in SDS:
        # A plan that its stated SDs can serve is not refused for an SD that is only implied.
        ways.append("none")
    needs_error = written.use == "distribution" and TERMS[name].role == "effect"
    errors, without_error = [], []
    for intervals in ways:
        for summaries in (False, True):
            request = Request(name, written, purpose, intervals, summaries)
            try:
                pooled = _drawn(request, library)
            except PlanError as error:
                errors.append(error)
                continue
            if pooled.standard_error or not needs_error:
                return pooled, request
            without_error.append((pooled, request))
    if without_error:
        # The method knows better what to ask for.
        return without_error[0]
    # With summaries allowed, the refusal is that of the studies, or else that of the summary that would serve.
    raise errors[1]


def _preferences(request: Request) -> list[Callable[[Study], bool]]:
    if request.role == "variability":
        return [partial(gives_variability, request=request, stand_ins=stand_ins) for stand_ins in (False, True)]
    resorts = (False, True) if request.intervals == "any" else (False,)
    stated = [partial(has_effect, request=request, last_resort=last_resort) for last_resort in resorts]
    return [*stated, partial(has_only_means, request=request)]


def _drawn(request: Request, library: Library) -> Pooled:
    name, written, purpose = request.name, request.written, request.purpose
    assert written.studies
    studies = library.select(
        written.studies, purpose.endpoint, name, _preferences(request), summaries=request.summaries
    )
    if request.role == "effect":
        return pooled_effect(studies, request)
    if request.role == "other":
        return pool_by_size(studies, request)
    pooled = pool_variability(studies, request)
    _check_spread(pooled, purpose.within_subjects and not purpose.pairs_by_correlation, request.notices)
    value = pooled.upper_limit if written.use == "upper_limit" else pooled.estimate
    if name.endswith("cv") and value and value not in TERMS[name].read:
        raise refusal("the prior studies give a CV above 500%. Check their values and sizes.", "from")
    return pooled


def _left_out(serving: list[Study], pooled: Pooled, request: Request) -> list[Notice]:
    used = {part.row for part in pooled.contributions}
    unused = sorted((study for study in serving if study.index not in used), key=lambda study: study.name)
    notices = [
        Notice(
            "summary_row",
            f"The row '{study.row.summary_label}' is taken for a summary of other rows, and is left out for "
            f"{request.purpose.endpoint}. If it is a study, rename it, or name it in `from`"
            + ("." if study.name == study.row.summary_label else f" as '{study.name}'."),
        )
        for study in unused
        if study.row.is_summary
    ]
    if request.intervals == "none" and (names := [study.name for study in unused if has_interval_of_means(study.row)]):
        message = (
            f"No SD for {request.purpose.endpoint} is taken from an interval ({quoted(names)}), since it could not "
            "be pooled with the other rows. Give each row its design and size."
        )
        notices.append(Notice("ignored_interval", message))
    return notices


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
