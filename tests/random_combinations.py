"""Seeded walks from a plan that works to one with many features at once, or with any key of the schema changed."""

import copy
import json
import random
from collections import defaultdict
from functools import cache

import yaml

from planner.plan.designs import DESIGNS
from tests.designs.support import means, random_design, visits
from tests.methods.registry import INTERVALS, METHODS
from tests.methods.samples import interval_sample, sample
from tests.random_families import PROCEDURES, count, family, mean, proportion, random_family, survival
from tests.random_plans import AVERAGED, believed, size_key, whole_study
from tests.support import EXAMPLES, ROOT, plan_of

SCHEMA = json.loads((ROOT / "schemas" / "plan.schema.json").read_text("utf-8"))
SECTIONS = {name: part["properties"] for name, part in (SCHEMA["$defs"] | {"Plan": SCHEMA}).items()}
KEYS = sorted((name, key) for name, keys in SECTIONS.items() for key in keys)
NUMBERS = (
    "0 1 -1 2 3 7 40 0.5 -0.5 0.05 0.2 0.49 0.8 0.999999 1.0000001 1.25 4.9 1e-4 1e-9 1e-30 1e6 1e7 1e30 -1e30 99%"
)
_INSIDE = {
    "study": "Study",
    "stated": "Stated",
    "prior_studies": "PriorStudy",
    "testing": "Testing",
    "hypotheses": "Hypothesis",
    "report": "ReportOptions",
    "approvals": "Approval",
    "verify": "Verify",
    "interim": "Interim",
    "assume": "Assume",
}


def places(node, path=()):
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            if key not in ("study", "rationale"):
                yield (*path, key), node
                yield from places(node[key], (*path, key))


def sections(node, name="Plan"):
    """Each mapping of a plan, with the name that the schema has for it."""
    if isinstance(node, list):
        for item in node:
            yield from sections(item, name)
    elif isinstance(node, dict):
        yield name, node
        for key, value in node.items():
            if key == "design" and isinstance(value, dict) and str(value.get("type")) in DESIGNS:
                yield from sections(value, DESIGNS[value["type"]].__name__)
            elif name == "Assume" and isinstance(value, dict) and {"type", "value", "from"} & set(value):
                yield "Correlation" if "type" in value else "Assumption", value
            elif key in _INSIDE:
                yield from sections(value, _INSIDE[key])


def keys_of(plan):
    return {(name, key) for name, section in sections(plan) for key in section}


def _arms(pick, plan, h):
    plan["design"].pop("allocation", None)
    plan["design"] |= {"arms": ["a", "b", "c"]} | pick.choice([{}, {"allocation": {"a": 3, "b": 1, "c": 2}}])
    h |= pick.choice([{}, {"contrast": "pairwise"}, {"adjust": "none"}, {"compare": ["a", "c"]}])


def _looks(pick, plan, h):
    rules = [
        {},
        {"spending": "hwang_shih_decani", "gamma": -2, "futility_spending": "power", "futility_rho": 2},
        {"spending": "power", "rho": 2, "futility_spending": "hwang_shih_decani", "futility_gamma": -1},
        {"boundaries": "haybittle_peto", "futility_boundaries": [0, "none"], "binding": True},
        {"spending": "none", "futility_spending": "pocock"},
    ]
    looks = pick.choice([3, [0.3, 0.7, 1], [60, 120, 240]])
    pick.choice([plan["design"], h])["interim"] = {"looks": looks} | pick.choice(rules)


def _calendar(pick, plan, h):
    for key in ("accrual", "accrual_rate", "relative_accrual"):
        plan["design"].pop(key, None)
    entry = [{"accrual": 18}, {"accrual_rate": {0: 4, 6: 20}}, {"accrual": 24, "relative_accrual": {0: 1, 6: 3}}]
    plan["design"] |= pick.choice(entry) | {"follow_up": 12, "time_unit": pick.choice(["months", "weeks"])}
    curves = [
        {"control_median": 9, "treatment_median": 14},
        {"control_hazard": 0.06, "treatment_hazard": 0.04},
        {"control_annual_risk": 0.5, "treatment_annual_risk": 0.35},
        {"control_survival": {12: 0.5, 30: 0.3}, "treatment_survival": {12: 0.65, 30: 0.45}},
        {"control_median": 10, "hazard_ratio": {0: 1, 3: 0.6}, "annual_loss": 0.03},
    ]
    plan["hypotheses"].append(survival("death") | {"assume": pick.choice(curves)} | pick.choice([{}, {"follow_up": 6}]))


def _visits(pick, plan, h):
    h |= {"visits": [1, 2, 5], "analysis": "average"}
    h["assume"] |= {"correlation": 0.5} | pick.choice([{}, {"retention": 0.8, "treatment_retention": 0.7}])
    if h["outcome"] == "continuous":
        h |= {"visits": [0, 1, 2, 5], "analysis": pick.choice(["last_visit", "average", "slope"])}


def _grouped(designs, **assume):
    def add(pick, plan, h):
        kept = {key: value for key, value in plan["design"].items() if key not in ("n", "n_per_group", "allocation")}
        plan["design"] = kept | {"cluster_size": pick.choice([4, 25])} | pick.choice(designs)
        for each in plan["hypotheses"]:
            each["assume"] |= {"icc": 0.04} | assume

    return add


def _strategy(pick, plan, h):
    plan["hypotheses"].append(
        pick.choice([mean, proportion, count])("sleep", role=pick.choice(["primary", "secondary"]))
    )
    for each in plan["hypotheses"]:
        each.pop("alpha", None), each.pop("sides", None)
    extras = [{}, {"correlation": 0.4}, {"success": "all", "power": 0.8}, {"success": "any", "power": 0.9}]
    plan["testing"] = {"procedure": pick.choice(PROCEDURES[1:])} | pick.choice(extras)


def _given(pick, plan, h):
    key = pick.choice([size_key(plan["design"])] * 3 + ["clusters", "enrolled", "events"])
    plan["design"][key] = pick.choice([12, 60, 600])


def _solve(pick, plan, h):
    _given(pick, plan, h)
    found = [(h["assume"], key) for key in h["assume"]] + [(h, key) for key in ("margin",) if key in h]
    found += [(plan["design"], key) for key in ("cluster_size", "follow_up", "accrual") if key in plan["design"]]
    holder, key = pick.choice(found)
    holder[key] = "solve"


def _assurance(pick, plan, h):
    for key, given in h["assume"].items():
        value = given.get("value") if isinstance(given, dict) else given
        if key in ("difference", "effect_size") or key.endswith("ratio"):
            limits = sorted(float(value) * factor for factor in (0.85, 1.15))
            h["assume"][key] = {"value": value, "ci": limits, "use": "distribution"}


def _precision(pick, plan, h):
    (aim,) = interval_sample(pick.choice(list(INTERVALS)))["hypotheses"]
    aim["assume"] |= {key: value for key, value in h["assume"].items() if key == "icc"}
    plan["hypotheses"].append(aim | {"endpoint": "safety", "role": pick.choice(["primary", "secondary"])})


def _stated(pick, plan, h):
    figures = pick.sample(["n", "n_per_group", "enrolled", "enrolled_per_group", "events", "clusters"], 2)
    plan["stated"] = {key: pick.choice([12, 90, 388]) for key in figures[: pick.randint(1, 2)]}


def _subgroup(pick, plan, h):
    h["id"] = "everyone"
    part = {"id": "part", "subgroup_share": 0.6, "assume": {"same_as": "everyone"}}
    plan["hypotheses"].append(copy.deepcopy(h) | part)


def _losses(pick, plan, h):
    named = {"dropout": {"withdrawal": "10%", "death": "4%"}, "dropout_rule": "multiply"}
    plan["design"] |= pick.choice([named, {"cluster_dropout": 0.1}, {"dropout": 0.2}, {"minimum_n": 300}])


def _sensitivity(pick, plan, h):
    key, given = pick.choice(list(h["assume"].items()))
    value = float(given["value"] if isinstance(given, dict) else given)
    h["sensitivity"] = {key: [0.8 * value, 1.1 * value]}


def _prior_studies(pick, plan, h):
    key, given = pick.choice(list(h["assume"].items()))
    value = given.get("value") if isinstance(given, dict) else given
    plan["prior_studies"] = [{"id": name, "n": n, key: value} for name, n in (("pilot", 30), ("trial", 90))]
    h["assume"][key] = {"from": "prior_studies", "pooling": pick.choice(["fixed", "random"])}


def _paperwork(pick, plan, h):
    plan["report"] = {"subjects": "patients", "approvals": [{"name": "Name", "role": "Statistician"}]}
    plan["verify"] = {"simulations": 100, "seed": 3}


FEATURES = {
    "arms": _arms,
    "looks": _looks,
    "calendar": _calendar,
    "visits": _visits,
    "clusters": _grouped([{"type": "cluster"}, {"type": "cluster", "cluster_size_cv": 0.5}]),
    "periods": _grouped(
        [
            {"type": "stepped_wedge", "steps": 3},
            {"type": "cluster_crossover"},
            {"type": "cluster", "baseline_period": True},
        ],
        cluster_autocorrelation=0.8,
    ),
    "strategy": _strategy,
    "given": _given,
    "solve": _solve,
    "assurance": _assurance,
    "precision": _precision,
    "stated": _stated,
    "subgroup": _subgroup,
    "losses": _losses,
    "sensitivity": _sensitivity,
    "prior_studies": _prior_studies,
    "paperwork": _paperwork,
}


def with_feature(pick, plan, name):
    """A copy with the feature, which may not fit it."""
    changed = copy.deepcopy(plan)
    try:
        FEATURES[name](pick, changed, pick.choice(changed["hypotheses"]))
    except (TypeError, ValueError, KeyError, IndexError, AttributeError):  # There is no plain number to build on.
        return plan
    return changed


def with_odd_number(pick, plan):
    plan = copy.deepcopy(plan)
    numeric = [(holder, path[-1]) for path, holder in places(plan) if str(holder[path[-1]])[:1] in tuple("-0123456789")]
    if numeric:
        holder, key = pick.choice(numeric)
        holder[key] = pick.choice(NUMBERS.split())
    return plan


def _rare_plans():
    """With the keys that no example has, and that need others beside them."""
    timed, examples = survival("death"), dict(zip((path.stem for path in EXAMPLES), _examples(), strict=True))
    ramped = {"type": "single_arm", "accrual": 12, "relative_accrual": {0: 1, 3: 2}, "follow_up": 6}
    recruited = {"type": "cluster", "cluster_size": 10, "accrual_rate": 20, "follow_up": 6}
    arma = {"type": "arma", "ar": [0.6], "ma": [0.3]}
    anova = {"outcome": "continuous", "test": "anova", "assume": {"means": [1, 2, 3, 5], "residual_variance": 1}}
    square, nested = {"factors": {"a": 4}}, {"a": 2}
    for design, model, groupings in [
        ({"type": "completely_randomized"} | square, "a", ""),
        ({"type": "randomized_block"} | square, "a", "block"),
        ({"type": "latin_square"} | square, "a", "row column"),
        ({"type": "latin_crossover"} | square, "a", "subject period"),
        ({"type": "split_plot", "main_plot": nested, "subplot": {"b": 2}}, "a * b", "mainplot"),
    ]:
        terms = [model, *(f"(1 | {name})" for name in groupings.split())]
        components = {"variance_components": dict.fromkeys(groupings.split(), 1)} if groupings else {}
        yield plan_of(design | {"model": " + ".join(terms)}, anova | {"assume": anova["assume"] | components})
    yield plan_of(
        {"type": "repeated_measures", "between": nested, "within": {"b": 2}, "model": "a * b"},
        anova | {"assume": anova["assume"] | {"correlation": {"type": "ar1", "value": 0.5}}},
    )
    yield plan_of("parallel", means(correlation=arma) | visits())
    yield plan_of(ramped, timed)
    yield plan_of(recruited, timed | {"assume": timed["assume"] | {"icc": 0.02}}, stated={"clusters": 40})
    yield plan_of(
        "single_arm", {"outcome": "continuous", "test": "precision", "half_width": 1, "assume": {"mean": 5, "sd": 4}}
    )
    yield sample("t_test", both_tails=False)
    yield sample("estimated_effect", power=0.85, nominal_power=0.82)
    yield family({"procedure": "fixed_sequence", "order": ["sleep", "pain"]}, mean("pain"), mean("sleep"))
    yield sample("log_rank") | {"prior_studies": [{"id": "pilot", "n": 40, "control_median": 12}]}
    yield sample("t_test") | {"report": {"templates": str(ROOT / "templates" / "styles")}}
    yield sample("t_test") | {"report": {"logo": str(ROOT / "docs" / "first-page.png")}}
    examples["custom"]["design"]["levels"] = {"pasture": ["grass", "clover"]}
    yield examples["custom"]


def _examples():
    return [yaml.load(example.read_text("utf-8"), yaml.BaseLoader) for example in EXAMPLES]


@cache
def written_plans():
    """The examples, the qualification cases, and a sample of each method and interval."""
    plans = [*_examples(), *_rare_plans()]
    for path in sorted((ROOT / "planner" / "workflow" / "cases").glob("*.jsonl")):
        cases = map(json.loads, path.read_text("utf-8").splitlines())
        plans += [case["plan"] for case in cases if isinstance(case.get("plan"), dict)]
    return plans + [sample(name) for name in METHODS] + [interval_sample(key) for key in INTERVALS]


def starting_plan(pick):
    return pick.choice(
        [
            lambda: copy.deepcopy(pick.choice(written_plans()[: len(EXAMPLES)])),
            lambda: copy.deepcopy(pick.choice(written_plans())),
            lambda: sample(pick.choice(["t_test", "z_test", "chi_square", "wald", "negative_binomial", "log_rank"])),
            lambda: whole_study(pick, pick.choice(list(METHODS))),
            lambda: random_family(pick, pick.choice(PROCEDURES)),
            lambda: random_design(pick),
            lambda: believed(pick, pick.choice(AVERAGED)),
        ]
    )()


def walk(pick, accepts, steps=8):
    """Adds features in turn, and keeps each that `accepts` allows. Gives the last plan, and the features kept."""
    plan, kept = starting_plan(pick), []
    for name in pick.sample(list(FEATURES), steps):
        if (changed := with_feature(pick, plan, name)) != plan and accepts(changed):
            plan, kept = changed, [*kept, name]
    return plan, kept


@cache
def _usage():
    """The plans that have each section and each key, and the values that each name is given."""
    pick, hosts, values = random.Random(0), defaultdict(list), defaultdict(list)
    plain = [sample("t_test"), sample("log_rank"), sample("chi_square")]
    featured = [with_feature(pick, plan, name) for plan in plain for name in FEATURES for _ in range(8)]
    for plan in written_plans() + featured:
        for name, section in sections(plan):
            hosts[name].append(plan)
            for key, value in section.items():
                hosts[name, key].append(plan)
                values[key].append(value)
    return hosts, values


def _offered(schema):
    """The words that a key's schema lists, and its truth values."""
    yield from schema.get("enum", [])
    yield from [True] * (schema.get("type") == "boolean")
    for option in schema.get("anyOf", []):
        yield from _offered(option)


def with_key(pick, name, key, odd=False):
    """A plan in which this key of this section has a likely value, or an odd one."""
    hosts, values = _usage()
    plan = copy.deepcopy(pick.choice(hosts.get((name, key)) or hosts[name]))
    holders = [section for found, section in sections(plan) if found == name]
    holder = pick.choice([section for section in holders if key in section] or holders)
    likely = [*_offered(SECTIONS[name][key]), *pick.sample(values[key], min(3, len(values[key])))]
    holder.setdefault(key, copy.deepcopy(pick.choice(likely or ["0.3", "24"])))
    if odd:
        a, b, c = pick.sample(NUMBERS.split(), 3)
        holder[key] = pick.choice([a, a, a, [a, b, c], {"0": a, b: c}, {"value": a}, "solve", "", *likely[:4]])
        holder[key] = copy.deepcopy(holder[key])
    return plan
