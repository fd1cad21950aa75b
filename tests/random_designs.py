"""Seeded random plans of each design and layer, with effects that make some of them small."""

from tests.designs.support import counts, means, proportions, visits
from tests.methods.registry import INTERVALS
from tests.methods.samples import interval_sample
from tests.random_families import PROCEDURES, random_family
from tests.random_plans import AVERAGED, believed, random_plan
from tests.support import plan_of


def _outcome(pick, kinds=(means, proportions, counts), **assume):
    control = pick.uniform(0.05, 0.6)
    effect = {
        means: {"difference": 10 ** pick.uniform(-0.7, 0.1)},
        proportions: {"control_proportion": control, "treatment_proportion": control + pick.uniform(0.07, 0.3)},
        counts: {
            "control_rate": 10 ** pick.uniform(-0.7, 0.7),
            "rate_ratio": pick.uniform(0.45, 0.85),
            "dispersion": pick.choice([0, 0.3, 1]),
        },
    }
    kind = pick.choice(kinds)
    return kind(**effect[kind] | assume) | {"power": pick.choice([0.8, 0.9]), "alpha": pick.choice([0.01, 0.05, 0.05])}


def _visits(pick):
    times = sorted(pick.sample(range(1, 13), pick.randint(2, 5)))
    hypothesis = _outcome(pick, correlation=pick.uniform(0.1, 0.8), retention=pick.choice([None, 0.9, 0.65]))
    assume, keys = hypothesis["assume"], visits("average", times)
    if hypothesis["outcome"] == "continuous":
        keys = visits(pick.choice(["last_visit", "average", "slope"]), [0, *times])
        keys["baseline"] = pick.choice(["ancova", "change"])
        assume["difference"] /= times[-1] if keys["analysis"] == "slope" else 1
        if pick.random() < 0.5:
            assume["correlation"] = {"type": "ar1", "value": assume["correlation"]}
    return plan_of({"type": "parallel", "allocation": pick.choice(["1:1", "1:1", "2:1"])}, hypothesis | keys)


def _periods(pick):
    design = pick.choice(
        [
            {"type": "stepped_wedge", "steps": pick.randint(3, 6), "transition": pick.choice([0, 0, 1])},
            {"type": "cluster_crossover", "periods": pick.randint(2, 4)},
            {"type": "cluster", "baseline_period": True},
        ]
    )
    assume = {"icc": pick.uniform(0.01, 0.2), "individual_autocorrelation": pick.choice([None, None, 0.4])}
    assume[pick.choice(["cluster_autocorrelation", "autocorrelation_decay"])] = pick.uniform(0.5, 1)
    return plan_of(design | {"cluster_size": pick.randint(3, 15)}, _outcome(pick, **assume))


def _cluster_cv(pick):
    hypothesis = _outcome(pick, between_cluster_cv=pick.uniform(0.05, 0.3), dispersion=None)
    hypothesis["assume"] |= {"control_mean": 3} if hypothesis["outcome"] == "continuous" else {}
    return plan_of({"type": "cluster", "cluster_size": pick.randint(5, 30), "matched": pick.random() < 0.5}, hypothesis)


def _arms(pick):
    plan = random_plan(
        pick, pick.choice(["t_test", "chi_square", "wald", "negative_binomial", "schoenfeld", "log_rank"])
    )
    shares = dict.fromkeys("abcde"[: pick.randint(3, 5)], 1) | {"a": pick.randint(1, 2)}
    plan["design"] |= {"arms": list(shares), "allocation": shares}
    plan["design"].pop("interim", None)
    plan["hypotheses"][0] |= {"adjust": pick.choice(["bonferroni", "none"])}
    return plan


def _looks(pick):
    plan = random_plan(pick, pick.choice(["z_test", "chi_square", "negative_binomial", "schoenfeld", "log_rank"]))
    benefit = [{"spending": "power", "rho": 2}, {"boundaries": "haybittle_peto"}, {"boundaries": "pocock"}, {}]
    futility = [{"futility_spending": "obrien_fleming"}, {"futility_boundaries": [0, "none"], "binding": True}, {}]
    looks = [round(pick.uniform(0.2, 0.5), 2), 0.7, 1]
    plan["design"]["interim"] = {"looks": looks} | pick.choice(benefit) | pick.choice(futility)
    return plan


DRAWS = {
    "visits": _visits,
    "periods": _periods,
    "cluster_cv": _cluster_cv,
    "arms": _arms,
    "looks": _looks,
    "strategies": lambda pick: random_family(pick, pick.choice(PROCEDURES)),
    "assurance": lambda pick: believed(pick, pick.choice(AVERAGED)),
    "precision": lambda pick: interval_sample(pick.choice(list(INTERVALS)), pick.random(), pick.uniform(0, 4)),
}
