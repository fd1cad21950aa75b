"""Proportions, rates and the rest, pooled by size; two arms from the same studies, by Mantel and Haenszel's weights."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from planner.evidence.contrasts import Arm, log_odds_ratio, log_rate_ratio
from planner.evidence.heterogeneity import cochran, weighted_mean
from planner.evidence.records import Contrast, Contribution, Pooled, Purpose, Resolved
from planner.evidence.remarks import heterogeneity_notices
from planner.evidence.requests import Request
from planner.evidence.studies import Study, quoted, require_sizes
from planner.plan.numbers import significant
from planner.plan.prior_studies import PriorStudy
from planner.plan.problems import Notice, gathered
from planner.plan.terms.relative import SIGNS

# The estimates of which a control's and a treatment's make the effect, and how one study's two are compared.
_PAIRS: dict[str, Callable[[Arm, Arm], Contrast] | None] = {
    "proportion": log_odds_ratio,
    "rate": log_rate_ratio,
    "mean": None,
    "median": None,
    "hazard": None,
    "annual_risk": None,
    "event_probability": None,
}
# Beside any of these, two event probabilities only give the subjects.
_HAZARD_RATIOS = frozenset(("hazard_ratio", *SIGNS))
# Exposures within this share of each other give much the same SD.
_ALIKE = 0.05


def _contribution(study: Study, name: str) -> Contribution:
    value, layout = study.row.estimate(name), study.stated_layout
    assert value is not None
    arm = {"control": 0, "treatment": 1}.get(name.partition("_")[0])
    size = study.total if arm is None else study.arm_size(arm)
    exposure = (study.row.estimate("exposure") or 1) if name.endswith("rate") else 1
    design = layout.name if layout else None
    return Contribution(study.name, study.index, value, (size or 1) * exposure, name, design, size, exposure=exposure)


def _pooled(name: str, parts: Sequence[Contribution]) -> Pooled:
    estimate = weighted_mean([part.value for part in parts], [part.weight for part in parts])
    return Pooled(name, "size", estimate, tuple(parts))


def _halving_notices(studies: Sequence[Study], request: Request) -> list[Notice]:
    """A row with only `n` and one arm's estimate may have had no other arm. Halving every row changes no weight."""
    arm, _, kind = request.name.partition("_")
    if (other := {"control": "treatment", "treatment": "control"}.get(arm)) is None:
        return []
    halved = [
        study
        for study in studies
        if study.stated_layout is None
        and isinstance(study.row.n, int)
        and study.row.estimate(f"{other}_{kind}") is None
    ]
    if len(halved) == len(studies) and request.written.use != "distribution":
        return []
    return [
        Notice(
            "assumed_design",
            f"Prior study '{study.name}' has no design, so it is taken to be parallel, with half its subjects in the "
            f"{arm} arm. If it had one arm, add `design: single_arm`.",
        )
        for study in halved
    ]


def pool_by_size(studies: Sequence[Study], request: Request) -> Pooled:
    name = request.name
    request.notices.extend(_halving_notices(studies, request))
    parts = gathered(lambda study: _contribution(study, name), studies)
    if len(parts) > 1:
        require_sizes((study for study, part in zip(studies, parts, strict=True) if part.size is None), name)
    return _pooled(name, parts)


def _mantel_haenszel(
    control: Pooled, treatment: Pooled, compare: Callable[[Arm, Arm], Contrast] | None
) -> tuple[Pooled, Pooled]:
    treated = {part.row: part for part in treatment.contributions}
    pairs = [(part, treated[part.row]) for part in control.contributions]
    weights = [c.time_at_risk * t.time_at_risk / (c.time_at_risk + t.time_at_risk) for c, t in pairs]
    control, treatment = (
        replace(
            _pooled(name, [replace(pair[arm], weight=weight) for pair, weight in zip(pairs, weights, strict=True)]),
            rule="mantel_haenszel",
        )
        for arm, name in enumerate((control.name, treatment.name))
    )
    if compare is None:
        return control, treatment
    contrasts = tuple(compare(Arm(c.value, c.time_at_risk), Arm(t.value, t.time_at_risk)) for c, t in pairs)
    heterogeneity = cochran([one.value for one in contrasts], [one.variance for one in contrasts], with_tau=False)
    return control, replace(treatment, heterogeneity=heterogeneity, contrasts=contrasts)


def with_matched_arms(resolved: Mapping[str, Resolved], purpose: Purpose, notices: list[Notice]) -> dict[str, Resolved]:
    """Arms that are weighted differently can show a loss where every study showed a gain (Simpson's paradox)."""
    result = dict(resolved)
    for kind, compare in _PAIRS.items():
        if f"control_{kind}" not in resolved:
            continue
        names = (f"control_{kind}", f"treatment_{kind}")
        control, treatment = (resolved[name].pooled if name in resolved else None for name in names)
        if not (control and treatment) or (kind == "event_probability" and purpose.assumed & _HAZARD_RATIOS):
            continue
        rows = [{(part.row, part.study) for part in arm.contributions} for arm in (control, treatment)]
        if rows[0] == rows[1] and len(rows[0]) > 1:
            for pooled in _mantel_haenszel(control, treatment, compare):
                result[pooled.name] = resolved[pooled.name]._replace(value=pooled.estimate, pooled=pooled)
                notices += heterogeneity_notices(pooled, purpose)
        elif rows[0] != rows[1] and not purpose.single_arm:
            plural = kind.replace("_", " ").replace("ity", "itie") + "s"
            message = (
                f"The control and treatment {plural} for {purpose.endpoint} come from different studies: only one arm "
                f"draws on {quoted(name for _, name in rows[0] ^ rows[1])}. Differences between the studies "
                "then pass for an effect of the treatment. Draw both arms from the same studies, if you can."
            )
            notices.append(Notice("unmatched_arms", message))
    return result


def exposure_notices(resolved: Mapping[str, Resolved], purpose: Purpose, rows: Sequence[PriorStudy]) -> list[Notice]:
    """The SD of a count grows with the time over which it is counted, so another study's may not carry over."""
    if purpose.outcome != "count" or "sd" not in resolved or not (pooled := resolved["sd"].pooled):
        return []
    own = resolved["exposure"].value if "exposure" in resolved else 1.0
    times = {part.study: rows[part.row].estimate("exposure") or own for part in pooled.contributions}
    if not (others := sorted(study for study, time in times.items() if abs(time - own) > _ALIKE * own)):
        return []
    message = (
        f"The sd for {purpose.endpoint} is read as that of a count over this study's exposure, {significant(own)}, but "
        f"the exposure differs in {quoted(others)}. Give the dispersion in its place: (sd² − μ)/μ², with μ the prior "
        "study's rate × exposure."
    )
    return [Notice("unusual_value", message)]
