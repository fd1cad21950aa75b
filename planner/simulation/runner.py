"""Many runs, in chunks of bounded memory. Each chunk has its own seed, so the cores do not change the result."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from planner.machine import cores, keep_freed_memory
from planner.simulation.base import Counts, Simulator

# A few minutes' work.
MOST_WORK = 10_000_000_000
_NUMBERS_IN_A_CHUNK = 500_000

Progress = Callable[[int], None]
_Result = TypeVar("_Result")


def in_chunks(
    work: Callable[[Generator, int], _Result], numbers_per_run: float, runs: int, seed: int, advance: Progress
) -> Iterator[_Result]:
    each = int(min(max(_NUMBERS_IN_A_CHUNK // numbers_per_run, 1), 2500))
    starts = range(0, runs, each)

    def chunk(start: int) -> _Result:
        return work(np.random.default_rng([seed, start]), min(each, runs - start))

    keep_freed_memory()
    pool = ThreadPoolExecutor(min(cores(), 8))
    try:
        for start, result in zip(starts, pool.map(chunk, starts), strict=True):
            yield result
            advance(min(each, runs - start))
    finally:
        pool.shutdown(cancel_futures=True)


def simulate(simulator: Simulator, runs: int, seed: int, advance: Progress = lambda done: None) -> Counts:
    chunks = list(in_chunks(simulator.count, simulator.numbers_per_run, runs, seed, advance))
    return Counts(*(sum(each) for each in zip(*chunks, strict=True)))
