"""Calculated against simulated power, over a wide random spread of plans.

python -m tests.benchmarks.spread [PLANS] [SEED] [METHOD or DESIGN...] [--designs] [--list]
"""

import json
import random
import sys
from collections import defaultdict
from unittest.mock import patch

import planner
from tests.methods.registry import METHODS
from tests.random_designs import DRAWS
from tests.random_plans import random_plan
from tests.support import results

# The warnings that say that a formula is rough.
FLAGS = {"rough_approximation", "few_clusters", "unequal_arms_approximation", "ml_overstates_power"}
MOST_SUBJECTS = 1500


def gap_of(answer):
    """Simulated less calculated, and its standard error. For an interval, that of its coverage."""
    simulation = answer["simulation"]
    if "coverage" in simulation:
        return min(simulation["coverage"] - 0.95, 0), (0.95 * 0.05 / simulation["simulations"]) ** 0.5
    return simulation["power"] - (simulation["model_power"] or answer["power"]), simulation["standard_error"]


def compared(plan, seed):
    """The widest gap of any hypothesis, whether it is off, and whether the plan warns."""
    found = results(plan | {"verify": {"seed": seed}})
    gap, error = max(map(gap_of, found["hypotheses"]), key=lambda pair: abs(pair[0]))
    # Over two points, and not by chance.
    off = abs(gap) > 0.02 + 1.5 * error or not found["hypotheses"][0]["simulation"].get("width_agrees", True)
    flagged = bool(FLAGS & {warning["code"] for warning in found["warnings"]})
    if off and not flagged and "--list" in sys.argv:
        size = {key: value for key, value in found["size"].items() if value and "enrolled" not in key}
        print(f"{gap:+.3f}", size, json.dumps({key: plan[key] for key in plan if key != "study"}))
    return gap, off, flagged


def line(name, rows):
    gaps, offs, flags = zip(*rows, strict=True)
    missed = sum(off and not flagged for _, off, flagged in rows)
    return f"{name:<22}{len(rows):>6}{sum(flags):>8}{sum(offs):>5}{missed:>17}{min(gaps):>+9.3f}{max(gaps):>+9.3f}"


def main(count=1500, seed=1):
    pick, rows = random.Random(seed), defaultdict(list)
    names = [name for name in sys.argv if name in METHODS | DRAWS] or list(
        DRAWS if "--designs" in sys.argv else METHODS
    )
    for index in range(count):
        name = names[index % len(names)]
        plan = DRAWS[name](pick) if name in DRAWS else random_plan(pick, name)
        try:
            if (results(plan)["size"]["total"] or 0) <= MOST_SUBJECTS:
                row = compared(plan, index)
                rows[name].append(row)
        except planner.PlanError:
            continue
    print(f"{'Method':<22}{'Plans':>6}{'Warned':>8}{'Off':>5}{'Off, not warned':>17}{'Lowest':>9}{'Highest':>9}")
    for name, own in rows.items():
        print(line(name, own))
    print(line("All", [row for own in rows.values() for row in own]))


if __name__ == "__main__":
    # The size at which simulation reaches the target is not compared, and finding it would take most of the time.
    with (
        patch("planner.workflow.verification._size_reaching", return_value=None),
        patch("planner.workflow.family_verification._Search.size_for", return_value=None),
    ):
        main(*(int(argument) for argument in sys.argv[1:] if argument.isdigit()))
