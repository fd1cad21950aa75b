"""The numbers that a hypothesis may assume and a prior study may estimate."""

from dataclasses import dataclass
from typing import Literal

from planner.plan.fields import ANY_NUMBER, CV, NOT_NEGATIVE, POSITIVE, PROBABILITY, RATIO, SHARE, Range
from planner.plan.numbers import percent, significant


@dataclass(frozen=True)
class Quantity:
    """`role` decides how prior studies are pooled. `scale` decides how the number is shown and varied."""

    label: str
    description: str
    read: Range
    role: Literal["variability", "effect", "other"]
    scale: Literal["measurement", "percent", "ratio", "plain"]


def _proportion(label: str, description: str, read: Range = PROBABILITY) -> Quantity:
    return Quantity(label, description, read, "other", "percent")


def _sd(label: str, description: str) -> Quantity:
    return Quantity(label, description, POSITIVE, "variability", "measurement")


def _ratio(label: str, description: str) -> Quantity:
    return Quantity(label, description, RATIO, "effect", "ratio")


def _plain(label: str, description: str, read: Range = POSITIVE) -> Quantity:
    return Quantity(label, description, read, "other", "plain")


_RATE = Range(0, advice="For a binary outcome, give control_proportion and treatment_proportion.")
_CLOSED_PROBABILITY = Range(0, 1, percent=True, closed=(0, 1))
_EVENT_PROBABILITY = Range(0, 1, percent=True, closed=(1,))

QUANTITIES = {
    "difference": Quantity("difference", "The mean of treatment less control.", ANY_NUMBER, "effect", "measurement"),
    "effect_size": Quantity("standardised effect", "The difference divided by the SD.", ANY_NUMBER, "effect", "plain"),
    "ratio": _ratio("ratio", "The geometric mean of treatment over that of control."),
    "sd": _sd("SD", "The total standard deviation; the control arm's if `treatment_sd` is given."),
    "treatment_sd": _sd("treatment-arm SD", "The treatment arm's standard deviation, if it differs."),
    "within_sd": _sd("within-subject SD", "The standard deviation within subjects."),
    "difference_sd": _sd("SD of differences", "The standard deviation of paired differences: √2 × `within_sd`."),
    "cv": Quantity(
        "CV", "The CV: within subjects if paired or crossover, otherwise total.", CV, "variability", "percent"
    ),
    "treatment_cv": Quantity("test-treatment CV", "The treatment's CV, if it differs.", CV, "variability", "percent"),
    "baseline_correlation": _plain(
        "correlation with baseline", "The outcome's correlation with its baseline, for ANCOVA.", Range(-1, 1, True)
    ),
    "control_proportion": _proportion(
        "control proportion", "The proportion under control, or the historical one.", _CLOSED_PROBABILITY
    ),
    "treatment_proportion": _proportion("treatment proportion", "The proportion under treatment.", _CLOSED_PROBABILITY),
    "control_rate": _plain("control rate", "The mean count per unit of exposure under control.", _RATE),
    "treatment_rate": _plain("treatment rate", "The mean count per unit of exposure under treatment.", _RATE),
    "rate_ratio": _ratio("rate ratio", "The treatment rate over the control rate."),
    "exposure": _plain("exposure", "Each subject's time at risk, in the rates' unit. Default 1."),
    "dispersion": _plain("dispersion", "The k in variance μ + kμ². 0 is Poisson.", NOT_NEGATIVE),
    "hazard_ratio": _ratio("hazard ratio", "The hazard under treatment over that under control."),
    "control_event_probability": _proportion(
        "control event probability", "The chance that a control has the event in the study.", _EVENT_PROBABILITY
    ),
    "treatment_event_probability": _proportion(
        "treatment event probability", "The same under treatment. Default: by proportional hazards.", _EVENT_PROBABILITY
    ),
    "control_median": _plain("control median", "The median time to event under control, in `time_unit`."),
    "annual_loss": _proportion("annual loss", "The chance of loss to follow-up within a year, in both arms.", SHARE),
    "control_nonadherence": _proportion(
        "control-arm nonadherence", "The share of controls who respond as if treated.", SHARE
    ),
    "treatment_nonadherence": _proportion(
        "treatment-arm nonadherence", "The share of the treatment arm who respond like controls.", SHARE
    ),
    "residual_variance": Quantity(
        "residual variance", "An experiment's residual variance.", POSITIVE, "variability", "plain"
    ),
    "icc": _plain("intracluster correlation", "The correlation of two subjects in one cluster.", SHARE),
}

# A number with no more digits than this was typed, and is quoted whole.
TYPED_DIGITS = 6


def rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def quantity_text(name: str, value: float, digits: int = 4) -> str:
    if abs(rounded(value, TYPED_DIGITS) - value) <= 1e-13 * abs(value):
        digits = TYPED_DIGITS
    is_percent = name in QUANTITIES and QUANTITIES[name].scale == "percent"
    return percent(value, digits) if is_percent else significant(value, digits)
