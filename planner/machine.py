import os
from functools import cache


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def keep_freed_memory() -> None:
    """For work that makes and drops many large arrays, which can spend most of its time on fetching memory again.

    Linux's allocator keeps twice as much as the largest block freed so far, of those under 32 MiB.
    """
    bytes(31 * 2**20)
