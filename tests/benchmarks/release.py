"""The benchmarks of version 0.1.0, timed in turns on that version and on this checkout. Exits 1 if one is slower here.

python -m tests.benchmarks.release [sizes] [simulations] [commands]
"""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import median

from tests.support import ROOT

RELEASE = "b69dce3"
# Timing the same code twice can differ by this much.
NOISE = 0.05
# Each side runs the release's own `tests`, so that both are given the same work.
SERVER = """
import sys, time
from functools import partial
from pathlib import Path
from planner.workflow.verification import verified
from tests.benchmarks import growth, peers
from tests.support import EXAMPLES, evaluated, saved

def sizes():
    yield from ((work.name, partial(evaluated, work.plan)) for work in peers.WORK)
    for name, build, start, factor in growth.GROWTH:
        yield from ((f"{name}: {count:,}", partial(evaluated, build(count))) for count in (start, start * factor))

def simulations():
    return ((example.stem, partial(verified, evaluated(example)._findings)) for example in EXAMPLES)

def commands():
    folder, example = Path("plans"), "examples/bioequivalence.yaml"
    yield "validate", ["validate", example]
    yield "run --json", ["run", example, "--json"]
    yield "run to HTML and PDF", ["run", example, "-o", "reports"]
    for count in (100, 1000):
        for index in range(count):
            saved(folder / f"batch{count}", name=f"{index}.yaml")
        yield f"{count:,} plans to JSON", ["run", folder / f"batch{count}", "-f", "json"]
    for name, plan in (("50,000 rows", growth.subjects(50_000)), ("5,000 rows, crossed", growth.crossed(5000))):
        yield name, ["run", growth.as_file(folder, plan), "--json"]
    yield from ((f"Past the limit: {name}", ["run", path, "--json"]) for name, path in growth.past_limits(folder))

for name, work in globals()[sys.argv[1]]():
    print(name, *(work if isinstance(work, list) else ()), sep="\\t", flush=True)
    while calls := int(input()):
        start = time.process_time()
        for _ in range(calls):
            work()
        print((time.process_time() - start) / calls, flush=True)
"""


def unpack(folder):
    """The release, and its tests and examples apart from its package."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "release")
    for name in ("tests", "examples"):
        (folder / "release" / name).rename(folder / name)
    return folder / "release"


def ask(server, calls):
    print(calls, file=server.stdin, flush=True)
    return server.stdout.readline()


def call_timer(server):
    """Processor time, over enough calls to fill 20 ms."""
    calls = 1 + int(0.02 / min(float(ask(server, 1)) for _ in range(2)))
    return lambda: float(ask(server, calls))


def command_seconds(arguments, **where):
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "planner", *arguments], capture_output=True, **where)
    if done.returncode and b"limit" not in done.stderr:
        raise RuntimeError(done.stderr.decode())
    return time.perf_counter() - start


def in_turns(timers):
    """The median of each, and of their ratio, over at least seven rounds and three seconds."""
    rounds, start = [], time.perf_counter()
    while len(rounds) < 7 or time.perf_counter() - start < 3:
        rounds.append([timer() for timer in timers])
    return *map(median, zip(*rounds, strict=True)), median(now / then for then, now in rounds)


def compared(part, folder, packages):
    """Yields each benchmark's name, its seconds with each package, and their ratio."""
    # A waiting thread of BLAS would count as processor time.
    threads = {} if part == "commands" else {"OPENBLAS_NUM_THREADS": "1"}
    places = [{"cwd": folder, "env": os.environ | threads | {"PYTHONPATH": str(package)}} for package in packages]
    with ExitStack() as stack:
        command, pipes = [sys.executable, "-c", SERVER, part], {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        servers = [stack.enter_context(subprocess.Popen(command, text=True, **pipes, **where)) for where in places]
        lines = [server.stdout.readline() for server in servers]
        while all(lines):
            name, *arguments = lines[0].rstrip("\n").split("\t")
            if arguments:
                yield name, *in_turns([partial(command_seconds, arguments, **where) for where in places])
            else:
                yield name, *in_turns([call_timer(server) for server in servers])
            lines = [ask(server, 0) for server in servers]
    if any(server.returncode for server in servers):
        raise RuntimeError(f"The {part} did not all run.")


def main(parts):
    slower = 0
    with tempfile.TemporaryDirectory() as name:
        packages = unpack(Path(name)), ROOT
        for package in packages:
            compileall.compile_dir(package / "planner", quiet=1)
        for part in parts:
            print(f"\n{part.capitalize():<46}{'0.1.0, ms':>10}{'Here, ms':>10}{'Ratio':>7}")
            for work, then, now, ratio in compared(part, Path(name), packages):
                slower += (is_slower := ratio > 1 + NOISE)
                times = f"{1000 * then:>10.3f}{1000 * now:>10.3f}{ratio:>7.2f}"
                print(f"{work:<46}{times}{'  SLOWER' * is_slower}", flush=True)
    return int(slower > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or ["sizes", "simulations", "commands"]))
