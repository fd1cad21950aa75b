"""Many runs, in chunks of bounded memory. Each chunk has its own seed, so the cores do not change the result."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from planner.machine import cores
from planner.simulation.base import Counts, Simulator

# A few minutes' work.
MOST_WORK = 10_000_000_000
_NUMBERS_IN_A_CHUNK = 500_000

Progress = Callable[[int], None]


def simulate(simulator: Simulator, runs: int, seed: int, advance: Progress = lambda done: None) -> Counts:
    each = int(min(max(_NUMBERS_IN_A_CHUNK // simulator.numbers_per_run, 1), 2500))
    starts = range(0, runs, each)

    def chunk(start: int) -> Counts:
        return simulator.count(np.random.default_rng([seed, start]), min(each, runs - start))

    total, pool = Counts(0, 0, 0), ThreadPoolExecutor(min(cores(), 8))
    try:
        for start, counts in zip(starts, pool.map(chunk, starts), strict=True):
            total = Counts(*(so_far + more for so_far, more in zip(total, counts, strict=True)))
            advance(min(each, runs - start))
    finally:
        pool.shutdown(cancel_futures=True)
    return total
