"""How time and memory grow with the input, the largest experiments, and how soon each limit refuses.

python -m tests.benchmarks.growth
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from tests.support import PLAN, equivalence, evaluated, plan_of, saved

GIGABYTE = 2**30


def anova(**assume):
    return {"outcome": "continuous", "test": "anova", "assume": {"residual_variance": 4, **assume}}


def preset(kind, key, groupings, **factors):
    components = (
        {"variance_components": dict.fromkeys(groupings, 2)}
        if groupings
        else {"correlation": {"type": "ar1", "value": 0.5}}
    )
    return lambda count: plan_of({"type": kind, key: count, **factors}, anova(means=[1, 2, 3, 4, 6, 9], **components))


def subjects(rows):
    """Independent subjects with random slopes, autocorrelation and missed visits."""
    random = np.random.default_rng(1)
    subject, visit = np.divmod(np.sort(random.choice(rows * 5 // 4, rows, replace=False)), 6)
    data = {"subject": subject, "t": visit, "arm": subject % 3}
    design = {"type": "custom", "model": "arm * t + (t | subject)", "data": data, "covariates": "t"}
    correlation = {"type": "ar1", "value": 0.4, "over": "t", "group": "subject"}
    components = {"subject": [[2, 0.1], [0.1, 0.3]]}
    return plan_of(
        design, anova(means=[1, 1.1, 1.2, 0, 0.02, 0.05], variance_components=components, correlation=correlation)
    )


def crossed(rows):
    random = np.random.default_rng(1)
    data = {
        name: random.integers(0, levels, rows) for name, levels in (("a", 1500), ("b", 1000), ("c", 40), ("arm", 3))
    }
    design = {"type": "custom", "model": "arm + (1 | a) + (1 | b) + (1 | c)", "data": data}
    return plan_of(design, anova(means=[1, 1.1, 1.3], variance_components=dict.fromkeys("abc", 1)))


def pooled(count):
    rows = [{"id": index, "design": "2x2", "n": 12 + index % 40, "cv": 0.3} for index in range(count)]
    return plan_of("crossover", equivalence({"from": "prior_studies"}), prior_studies=rows)


GROWTH = [
    ("Blocks", preset("randomized_block", "blocks", ["block"], factors={"a": 2, "b": 3}), 200, 100),
    ("Crossover squares", preset("latin_crossover", "squares", ["subject", "period"], factors={"a": 6}), 200, 100),
    (
        "Split-plot replicates",
        preset("split_plot", "replicates", ["mainplot"], main_plot={"a": 2}, subplot={"b": 3}),
        200,
        100,
    ),
    (
        "Repeated-measures subjects",
        preset("repeated_measures", "replicates", [], between={"a": 2}, within={"t": 3}),
        200,
        100,
    ),
    ("Prior studies", pooled, 200, 10),
    ("Hypotheses", lambda count: plan_of("crossover", *[equivalence(id=f"h{k}") for k in range(count)]), 20, 10),
    (
        "Grid cells",
        lambda count: plan_of("crossover", equivalence(sensitivity={"cv": np.linspace(0.1, 0.5, count)})),
        1000,
        10,
    ),
    ("Table rows", subjects, 5000, 10),
]


def in_process(plan):
    """The best of five times, and the peak of allocated memory."""
    timings = []
    for _ in range(5):
        start = time.process_time()
        evaluated(plan)
        timings.append(time.process_time() - start)
    tracemalloc.start()
    evaluated(plan)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(timings), peak


def whole_command(*arguments):
    """Seconds, peak resident megabytes, exit status and first message, with the data capped at 1 GB."""

    def capped():
        resource.setrlimit(resource.RLIMIT_DATA, (GIGABYTE, GIGABYTE))

    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as errors:
        command = [sys.executable, "-m", "planner", *map(str, arguments)]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors, preexec_fn=capped)
        _, status, usage = os.wait4(process.pid, 0)
        errors.seek(0)
        return time.perf_counter() - start, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status), errors.readline()


def as_file(folder, plan):
    """A custom design's columns go in a table beside the plan."""
    if data := plan["design"].get("data"):
        rows = zip(*data.values(), strict=True)
        saved(folder, "\n".join(",".join(map(str, row)) for row in (data, *rows)), "table.csv")
        plan["design"]["data"] = "table.csv"
    return saved(folder, json.dumps(plan, default=list))


def past_limits(folder):
    saved(folder, "id,n,cv\n" + "a,12,0.3\n" * 5_600_000, "large.csv")
    saved(folder, "id,n,cv\n" + "a,12,0.3\n" * 340_000, "cells.csv")
    doubling = "a0: &a0 [x, x]\n" + "".join(f"a{k}: &a{k} [*a{k - 1}, *a{k - 1}]\n" for k in range(1, 60))
    grid = {"cv": [0.3] * 101, "ratio": [1] * 100}
    yield "Plan of 5 MB", saved(folder, PLAN + "#" * 5_000_000)
    yield "Nesting", saved(folder, "a: " + "[" * 1_000_000)
    yield "Values, by aliases", saved(folder, doubling)
    yield "Values, written out", saved(folder, "a: [" + "1, " * 1_000_001 + "]")
    yield "Table of 50 MB", saved(folder, "prior_studies: large.csv\n" + PLAN)
    yield "Table cells", saved(folder, "prior_studies: cells.csv\n" + PLAN)
    yield "Hypotheses", as_file(folder, plan_of("crossover", *[equivalence()] * 5000))
    yield "Sensitivity cells", as_file(folder, plan_of("crossover", equivalence(sensitivity=grid)))
    yield "Solved size", as_file(folder, plan_of("crossover", equivalence(ratio=0.800001)))
    plan = crossed(20_000)
    plan["design"]["data"] |= {name: np.random.default_rng(ord(name)).integers(0, 4000, 20_000) for name in "ab"}
    yield "Crossed effects", as_file(folder, plan)


def main():
    print(f"{'Growth':<28}{'From':>7}{'By':>5}{'ms':>8}{'Time':>8}{'Memory':>8}")
    for name, build, start, factor in GROWTH:
        (small_time, small_memory), (time_taken, memory) = in_process(build(start)), in_process(build(start * factor))
        print(
            f"{name:<28}{start:>7}{factor:>5}{1000 * small_time:>8.1f}{time_taken / small_time:>7.1f}×{memory / small_memory:>7.1f}×"
        )
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print(f"\n{'Whole command':<44}{'s':>6}{'MB':>6}  Exit")
        for count in (100, 1000):
            for index in range(count):
                saved(folder / f"batch{count}", name=f"{index}.yaml")
            print(
                "{:<44}{:>6.1f}{:>6.0f}  {}".format(
                    f"{count} plans to JSON", *whole_command("run", folder / f"batch{count}", "-f", "json")
                )
            )
        for label, plan in (
            ("50,000 rows in subjects", subjects(50_000)),
            ("5,000 rows, three crossed terms", crossed(5000)),
        ):
            print("{:<44}{:>6.1f}{:>6.0f}  {}".format(label, *whole_command("run", as_file(folder, plan), "--json")))
        for label, path in past_limits(folder):
            seconds, megabytes, status, message = whole_command("run", path, "--json")
            print(
                f"Past the limit: {label:<28}{seconds:>6.1f}{megabytes:>6.0f}  "
                f"{status}{'' if 'limit' in message else '  NOT NAMED'}"
            )


if __name__ == "__main__":
    main()
