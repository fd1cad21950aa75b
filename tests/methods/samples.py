"""For each method, a plan whose effect and spread are set by two numbers from 0 to 1."""

from tests.methods.registry import INTERVALS
from tests.support import plan_of


def _uncertain(**row):
    return {"prior_studies": [{"id": "pilot", **row}]}


CALENDAR = {"accrual": 18, "follow_up": 12}
DRAWN = {"from": "pilot", "use": "distribution"}


def sample(name, /, effect=0.5, spread=0.5, design=None, **keys):
    sd, difference, cv = 1 + 9 * spread, 2 + 3 * effect, 0.15 + 0.4 * spread
    control = 0.15 + 0.3 * spread
    means = {"outcome": "continuous", "test": "superiority", "assume": {"difference": difference, "sd": sd}}
    proportions = {"control_proportion": control, "treatment_proportion": control + 0.18 + 0.2 * effect}
    binary = {"outcome": "binary", "test": "superiority", "assume": proportions}
    equivalence = {"outcome": "lognormal", "test": "equivalence", "assume": {"ratio": 0.92 + 0.08 * effect, "cv": cv}}
    survival = {"hazard_ratio": 0.8 - 0.3 * effect, "control_event_probability": 0.3 + 0.6 * spread}
    rates = {"control_rate": 1 + spread, "treatment_rate": (1 + spread) * (0.6 - 0.2 * effect)}
    timed = {"outcome": "time_to_event", "test": "superiority", "assume": survival}
    dated = timed | {"assume": {"hazard_ratio": survival["hazard_ratio"], "control_median": 24 - 18 * spread}}
    doses = ({"type": "parallel", "arms": 4}, means | {"test": "dose_response"}, {})
    pairs = {"control_only": 0.05 + 0.1 * spread, "treatment_only": 0.25 + 0.1 * spread + 0.1 * effect}
    three = {"type": "parallel", "arms": 3}
    categories = {"control_proportions": [0.2, 0.1 + 0.4 * spread, 0.7 - 0.4 * spread], "odds_ratio": 2 + effect}
    rising = {"proportions": [control, control + 0.1, proportions["treatment_proportion"]]}
    kind, hypothesis, rest = {
        "wilcoxon": ("parallel", means | {"assume": {"difference": (0.4 + 0.3 * effect) * sd, "sd": sd}}, {}),
        "proportional_odds": ("parallel", means | {"outcome": "ordinal", "assume": categories}, {}),
        **dict.fromkeys(("mcnemar", "mcnemar_exact"), ("paired", binary | {"assume": pairs}, {})),
        "cochran_armitage": (three, binary | {"test": "dose_response", "assume": rising}, {}),
        "one_way_anova": (three, means | {"test": "anova", "assume": {"cohens_f": difference / sd / 2}}, {}),
        "arcsine": ("parallel", binary, {}),
        "score": ("single_arm", binary | {"assume": proportions | {"treatment_proportion": control + 0.1}}, {}),
        "fisher_z": ("single_arm", means | {"outcome": "correlation", "assume": {"correlation": 0.2 + effect / 4}}, {}),
        "binomial_detection": ("single_arm", binary | {"test": "detection", "assume": {"proportion": control / 9}}, {}),
        "t_test": ("parallel", means, {}),
        "z_test": ("parallel", means, {}),
        "welch": ("parallel", means | {"assume": means["assume"] | {"treatment_sd": 1.5 * sd}}, {}),
        "tost": ("crossover", equivalence, {}),
        "estimated_sd": (
            "parallel",
            means | {"assume": {"difference": difference, "sd": DRAWN}},
            _uncertain(sd=sd, df=12),
        ),
        "estimated_effect": (
            "parallel",
            means | {"assume": {"effect_size": DRAWN}},
            _uncertain(effect_size=0.6 + effect, control_n=20, treatment_n=30),
        ),
        "expected_power": (
            "crossover",
            equivalence | {"assume": {"ratio": DRAWN, "cv": DRAWN}},
            _uncertain(design="2x2", n=80, **equivalence["assume"]),
        ),
        "williams": doses,
        "williams_asymptotic": doses,
        "dunnett": ({"type": "parallel", "arms": 3}, means, {}),
        **dict.fromkeys(("abel", "rsabe"), ({"type": "crossover", "layout": "2x3x3"}, equivalence, {})),
        "ntid": ({"type": "crossover", "layout": "2x2x4"}, equivalence, {}),
        **dict.fromkeys(("chi_square", "chi_square_corrected"), ("parallel", binary, {})),
        "farrington_manning": (
            "parallel",
            binary | {"test": "non_inferiority", "better": "higher", "margin": 0.05},
            {},
        ),
        **dict.fromkeys(("exact_binomial", "simon_optimal", "simon_minimax"), ("single_arm", binary, {})),
        "wald": ("parallel", binary, {}),
        "fisher_exact": ("parallel", binary, {}),
        "negative_binomial": ("parallel", means | {"outcome": "count", "assume": rates | {"dispersion": spread}}, {}),
        "estimated_rates": (
            "parallel",
            means | {"outcome": "count", "assume": dict.fromkeys(rates, DRAWN)},
            _uncertain(control_n=80, treatment_n=70, **rates),
        ),
        "schoenfeld": ("parallel", timed, {}),
        "freedman": ("parallel", timed, {}),
        "log_rank": ({"type": "parallel"} | CALENDAR, dated, {}),
        "lachin_foulkes": ({"type": "parallel"} | CALENDAR, dated, {}),
        "one_sample_log_rank": ({"type": "single_arm"} | CALENDAR, dated, {}),
        "hayes_bennett": (
            {"type": "cluster", "cluster_size": 10},
            means | {"assume": {"difference": difference / 2, "sd": sd, "control_mean": 20, "between_cluster_cv": 0.1}},
            {},
        ),
        "mixed_model": (
            {"type": "split_plot", "main_plot": {"A": 2}, "subplot": {"B": 2}},
            {
                "outcome": "continuous",
                "test": "anova",
                "terms": ["A", "B"],
                "assume": {
                    "means": {"1": {"1": 0, "2": difference}, "2": {"1": difference, "2": 3 * difference}},
                    "variance_components": {"mainplot": sd},
                    "residual_variance": sd * sd,
                },
            },
            {},
        ),
    }[name]
    kind = {"type": kind} if isinstance(kind, str) else kind
    return plan_of(kind | (design or {}), hypothesis | {"method": name} | keys, **rest)


def interval_sample(key, /, level=0.5, width=0.5, design=None, **keys):
    """For each interval, by its key. The assumed value and the half-width are set by two numbers from 0 to 1."""
    p = 0.15 + 0.7 * level
    one = {"outcome": "binary", "assume": {"proportion": p}, "half_width": 0.04 + 0.04 * width}
    two = one | {"assume": {"control_proportion": 0.3, "treatment_proportion": p}, "half_width": 0.08 + 0.06 * width}
    mean = {"outcome": "continuous", "assume": {"sd": 4 + 8 * level}, "half_width": 1 + width}
    rate = {"outcome": "count", "assume": {"rate": 1 + 2 * level, "exposure": 1.5}, "half_width": 0.2 + 0.2 * width}
    linked = {"outcome": "correlation", "assume": {"correlation": level - 0.3}, "half_width": 0.1 + 0.1 * width}
    kind, hypothesis = {
        **dict.fromkeys(("wilson", "wald_proportion", "clopper_pearson"), ("single_arm", one)),
        **dict.fromkeys(("newcombe", "wald_difference"), ("parallel", two)),
        **dict.fromkeys(("t_interval", "z_interval"), ("single_arm", mean)),
        **dict.fromkeys(("poisson_exact", "wald_rate"), ("single_arm", rate)),
        "fisher_z_interval": ("single_arm", linked),
    }[key]
    hypothesis = hypothesis | {"test": "precision", "method": INTERVALS[key].name} | keys
    return plan_of({"type": kind} | (design or {}), hypothesis)
