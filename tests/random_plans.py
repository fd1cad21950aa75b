"""Seeded random plans of every method."""

import copy
import math

from planner.plan.layouts import CROSSOVERS
from tests.methods.registry import METHODS
from tests.methods.samples import DRAWN
from tests.support import plan_of


def _means(pick, name, design, hypothesis):
    size = 10 ** pick.uniform(-0.7, 0.4)
    assume = {"difference": size, "sd": 1}
    if name in ("t_test", "z_test", "tost", "expected_power") and "interim" not in design and pick.random() < 0.6:
        design.clear()
        design |= pick.choice([{"type": "single_arm"}, {"type": "paired"}, *[{"type": "crossover"}] * 4])
        if design["type"] == "crossover":
            design |= {"layout": pick.choice(list(CROSSOVERS)), "robust_df": pick.random() < 0.3}
        if design["type"] != "single_arm":
            assume["within_sd"] = assume.pop("sd")
    elif name == "welch" or (name == "z_test" and pick.random() < 0.5):
        assume |= {"treatment_sd": 10 ** pick.uniform(-0.4, 0.4), "treatment_nonadherence": pick.choice([0, 0.2])}
    elif name == "t_test" and pick.random() < 0.4:
        assume["baseline_correlation"] = pick.uniform(0, 0.9)
    elif name in ("dunnett", "williams", "williams_asymptotic"):
        design.pop("allocation")
        design["arms"] = pick.randint(3, 6)
        hypothesis |= {"test": "dose_response", "sides": 1} if name != "dunnett" else {}
    if name == "tost" or (name == "expected_power" and pick.random() < 0.5):
        hypothesis |= {"test": "equivalence", "limits": [-1.3 * size, 1.3 * size], "sides": 1}
        assume["difference"] *= 0.2
    return assume


def _experiment(pick, hypothesis):
    kind = pick.choice(
        ["randomized_block", "latin_square", "latin_crossover", "split_plot", *["repeated_measures"] * 4]
    )
    levels = pick.randint(3, 5)
    nested = {"split_plot": ("main_plot", "subplot"), "repeated_measures": ("between", "within")}.get(kind)
    design = {"type": kind} | (
        {nested[0]: {"a": 2}, nested[1]: {"t": levels}} if nested else {"factors": {"t": levels}}
    )
    groups = {
        "randomized_block": "block",
        "latin_square": "row column",
        "latin_crossover": "subject period",
        "split_plot": "mainplot",
    }
    scale = 10 ** pick.uniform(-0.4, 0.2)
    assume = {"means": [pick.gauss(0, scale) for _ in range(levels * (2 if nested else 1))], "residual_variance": 1}
    if kind in groups:
        assume["variance_components"] = {name: pick.uniform(0, 3) for name in groups[kind].split()}
    else:
        assume["correlation"] = pick.choice(
            [
                {"type": pick.choice(["ar1", "compound_symmetry", "continuous_ar1"]), "value": pick.uniform(0.1, 0.8)},
                {
                    "type": pick.choice(["exponential", "gaussian", "spherical", "rational"]),
                    "range": pick.uniform(1.2, 3),
                },
                {"type": "arma", "ar": [0.6], "ma": [0.3]},
                {"type": "unstructured", "value": [pick.uniform(0.3, 0.5) for _ in range(levels * (levels - 1) // 2)]},
            ]
        )
    hypothesis |= {"test": "anova", "sides": 2, "assume": assume}
    return plan_of(design, hypothesis)


def _on_a_calendar(pick, name, design, ratio):
    design.pop("accrual", None)
    design["follow_up"] = pick.choice([6, 12, 30])
    design |= pick.choice(
        [
            {"accrual": 18},
            {"accrual_rate": pick.choice([4, 12.5])},
            {"accrual_rate": {0: 2, 6: 15}},
            {"accrual": 24, "relative_accrual": {0: 1, 3: 0, 6: 3}},
        ]
    )
    if name == "one_sample_log_rank":
        design["type"] = "single_arm"
        del design["allocation"]
    curve = pick.choice(
        [
            {"control_median": pick.uniform(5, 40)},
            {"control_annual_risk": 0.35},
            {"control_survival": {24: 0.45}},
            {"control_survival": {12: 0.6, 36: 0.35}},
            {"control_hazard": {0: 0.07, 20: pick.choice([0, 0.02])}},
        ]
    )
    return curve | {"hazard_ratio": {0: 1, 3: ratio} if name == "log_rank" and pick.random() < 0.7 else ratio}


def _further(pick, name, design, hypothesis):
    """The assumptions of the tests that have terms of their own, or None for another."""
    control, arms = pick.uniform(0.05, 0.6), pick.randint(2, 5)
    if name == "wilcoxon":
        return pick.choice([{"probability_of_superiority": pick.uniform(0.56, 0.85)}, {"effect_size": control + 0.2}])
    if name == "proportional_odds":
        weights = [pick.random() + 0.05 for _ in range(arms + 1)]
        shares = [round(weight / sum(weights), 3) for weight in weights]
        return {"control_proportions": shares, "odds_ratio": pick.uniform(1.5, 5) ** pick.choice([1, -1])}
    if name not in ("mcnemar", "mcnemar_exact", "cochran_armitage", "one_way_anova", "fisher_z", "binomial_detection"):
        return None
    del design["allocation"]
    design["type"] = METHODS[name].forms[0]
    if name == "cochran_armitage":
        design["arms"], rise = arms, pick.uniform(0.1, 0.35)
        hypothesis |= {"test": "dose_response", "sides": 1}
        return {"proportions": [round(control + rise * (arm / (arms - 1)) ** 2, 3) for arm in range(arms)]}
    if name == "one_way_anova":
        design["arms"] = arms
        hypothesis |= {"test": "anova", "sides": 2}
        return pick.choice([{"cohens_f": control + 0.1}, {"means": pick.sample(range(9), arms), "sd": 7}])
    if name == "binomial_detection":
        del hypothesis["alpha"], hypothesis["sides"]
        hypothesis |= {"test": "detection", "at_least": arms - 1}
        return {"proportion": control / 5}
    if name == "fisher_z":
        return {"correlation": control + 0.3, "null_correlation": pick.choice([0, 0.15])}
    paired = {"control_proportion": control, "treatment_proportion": control + 0.2, "correlation": 0.2}
    return pick.choice([paired, {"control_only": control / 3, "treatment_only": control / 3 + pick.uniform(0.07, 0.4)}])


def random_plan(pick, name):
    method = METHODS[name]
    outcome = method.outcomes[0]
    design = {"type": "parallel", "allocation": pick.choice(["1:1", "1:1", "2:1", "1:2", "3:1"])}
    hypothesis = {"outcome": outcome, "test": "superiority", "method": name, "power": pick.choice([0.8, 0.9])}
    hypothesis |= {"alpha": pick.choice([0.01, 0.025, 0.05]), "sides": 1 if method.one_sided else pick.choice([1, 2])}
    if name == "mixed_model":
        return _experiment(pick, hypothesis)
    if name == "hayes_bennett":
        assume = {
            "difference": pick.uniform(0.3, 1),
            "sd": 1,
            "control_mean": 4,
            "between_cluster_cv": pick.uniform(0, 0.2),
        }
        return plan_of(
            design | {"type": "cluster", "cluster_size": pick.randint(3, 30)}, hypothesis | {"assume": assume}
        )
    if method.normal_statistic and pick.random() < 0.2:
        design["interim"] = {"looks": pick.randint(2, 4), "spending": pick.choice(["pocock", "obrien_fleming"])}
    rows = []
    if further := _further(pick, name, design, hypothesis):
        assume = further
    elif outcome == "continuous":
        assume = _means(pick, name, design, hypothesis)
        if name == "estimated_effect":
            rows, assume = (
                [{"effect_size": assume["difference"], "control_n": 30, "treatment_n": 30}],
                {"effect_size": DRAWN},
            )
        elif name in ("estimated_sd", "expected_power"):
            rows = [assume | {"n": pick.randint(6, 60), "design": "2x2" if "within_sd" in assume else "parallel"}]
            assume = assume | {key: DRAWN for key in assume if key != "difference" or name == "expected_power"}
    elif outcome == "lognormal":
        design = {"type": "crossover", "layout": pick.choice(method.layouts)}
        cv = pick.uniform(0.07, 0.2) if name == "ntid" else pick.uniform(0.2, 0.8)
        assume = {"ratio": 1 - cv / 5, "cv": cv, "treatment_cv": cv * pick.uniform(0.7, 1.3)}
        hypothesis |= {"test": "equivalence", "sides": 1}
    elif outcome == "binary":
        control = pick.uniform(0.02, 0.7)
        assume = {"control_proportion": control, "treatment_proportion": min(control + pick.uniform(0.08, 0.5), 0.98)}
        design = {"type": "single_arm"} if method.forms == ("single_arm",) else design
        if name == "farrington_manning" or (name == "wald" and pick.random() < 0.3):
            hypothesis |= {"test": "non_inferiority", "better": "higher", "margin": pick.uniform(0.08, 0.3), "sides": 1}
            assume = dict.fromkeys(assume, control + 0.27)
    elif outcome == "count":
        rate = 10 ** pick.uniform(-0.8, 1)
        assume = {"control_rate": rate, "treatment_rate": rate * pick.uniform(0.2, 0.8)}
        if name == "estimated_rates":
            rows, assume = [assume | {"control_n": 80, "treatment_n": 60}], dict.fromkeys(assume, DRAWN)
        else:
            assume["dispersion"] = pick.choice([0, 0.3, 1, 2])
    else:
        assume = {"hazard_ratio": pick.uniform(0.25, 0.8) ** pick.choice([1, -1])}
        assume |= pick.choice(
            [{}, {"control_event_probability": pick.uniform(0.1, 0.95)}, {"control_median": pick.uniform(5, 40)}]
        )
        design |= {"accrual": 18, "follow_up": 12} if "control_median" in assume else {}
        if method.follows_calendar:
            assume = _on_a_calendar(pick, name, design, assume["hazard_ratio"])
    plain = design["type"] == "parallel" and "interim" not in design and len(assume) <= 3 and not rows
    if method.takes_effective_sizes and plain and "baseline_correlation" not in assume and pick.random() < 0.3:
        design |= {
            "type": "cluster",
            "cluster_size": pick.randint(3, 30),
            "cluster_size_cv": pick.choice([0, 0.3, 0.7]),
        }
        assume["icc"] = pick.uniform(0.01, 0.2)
    return plan_of(design, hypothesis | {"assume": assume}, prior_studies=[{"id": "pilot", **row} for row in rows])


def size_key(design):
    named = {
        "cluster": "clusters",
        "randomized_block": "blocks",
        "latin_square": "squares",
        "latin_crossover": "squares",
    }
    return named.get(design["type"], "replicates" if design["type"] in ("split_plot", "repeated_measures") else "n")


def whole_study(pick, name):
    """A plan of this method with what real studies add: losses, a given or least size, further hypotheses."""
    plan = random_plan(pick, name)
    design, (first,) = plan["design"], plan["hypotheses"]
    key, timed = size_key(design), first["outcome"] == "time_to_event"
    if pick.random() < 0.5:
        design["dropout"] = pick.choice([0.05, 0.125, 0.3])
    if "control_median" in first["assume"] and pick.random() < 0.6:
        first["assume"]["annual_loss"] = 0.04
    chance = pick.random()
    if chance < 0.25:
        design[key] = pick.randint(24, 200) if key == "n" else pick.randint(8, 30)
    elif chance < 0.4 and design.pop("allocation", None):
        design[key] = [pick.randint(8, 60), pick.randint(8, 60)]
    elif chance < 0.5:
        design["minimum_n"] = pick.randint(20, 150)
    if timed and pick.random() < 0.4:
        pick.choice([design, first])["events"] = pick.randint(20, 200)
    if pick.random() < 0.4:
        second = copy.deepcopy(first) | {"endpoint": "relief", "role": pick.choice(["primary", "secondary"])}
        second |= pick.choice([{}, {"power": round(1.7 - first["power"], 1)}, {"alpha": 0.02}])
        if timed and not isinstance(second["assume"]["hazard_ratio"], dict):
            second["assume"]["hazard_ratio"] **= pick.uniform(0.7, 1.3)
        plan["hypotheses"].insert(pick.randint(0, 1), second)
    if pick.random() < 0.25:
        design["multiplicity"] = "bonferroni"
    return plan


# The tests whose power `use: distribution` averages over the effect.
AVERAGED = [name for name, method in METHODS.items() if method.normal_statistic or method.takes_assurance]


def believed(pick, name):
    """A plan of this method whose effect is an author's belief, in any of the terms that may hold one."""
    plan = random_plan(pick, name if name != "hayes_bennett" else "arcsine")
    design, (hypothesis,) = plan["design"], plan["hypotheses"]
    assume, width = hypothesis["assume"], 10 ** pick.uniform(-1.5, 0.1)
    if name == "hayes_bennett":
        plan["design"], hypothesis["method"] = {"type": "cluster", "cluster_size": 40}, name
        assume.pop("icc", None)
        assume["between_cluster_cv"] = 0.2
    elif design["type"] == "cluster" and hypothesis["outcome"] == "time_to_event" and len(assume) == 2:
        assume["control_event_probability"] = 0.5
    if assume.pop("probability_of_superiority", None):
        assume["effect_size"] = 0.5
    if assume.pop("treatment_only", None):
        del assume["control_only"]
        assume |= {"control_proportion": 0.3, "treatment_proportion": 0.5, "correlation": 0.4}
    if isinstance(assume.get("hazard_ratio"), dict):
        assume["hazard_ratio"] = 0.6
    if "treatment_rate" in assume:
        assume["rate_ratio"] = assume.pop("treatment_rate") / assume["control_rate"]
    if "treatment_proportion" in assume:
        p, q = assume["control_proportion"], assume.pop("treatment_proportion")
        forms = {"difference": q - p, "risk_ratio": q / p, "odds_ratio": q * (1 - p) / (p * (1 - q))}
        assume |= dict([pick.choice(list(forms.items()))])
    if hypothesis["outcome"] == "correlation":
        centre = math.atanh(assume["correlation"])
        limits = [math.tanh(centre + sign * max(abs(centre), 0.1) * width) for sign in (-1, 1)]
        assume["correlation"] = {"value": assume["correlation"], "ci": limits, "use": "distribution"}
        return plan
    term = next(key for key in assume if key in ("difference", "effect_size") or key.endswith("ratio"))
    value = assume[term]
    if term.endswith("ratio"):
        factor = max(value, 1 / value, 1.1) ** width
        limits = [value / factor, value * factor]
    else:
        half = max(abs(value), 0.08) * width
        limits = [value - half, min(value + half, 0.999) if hypothesis["outcome"] == "binary" else value + half]
    assume[term] = {"value": value, "ci": limits, "use": "distribution"}
    return plan
