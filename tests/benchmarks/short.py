"""What a person waits for: first calls and short ones, against version 0.3."""

import contextlib
import os
import select
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.report import ROOT
from tests.benchmarks.speed import HEADER, row

__all__ = ["HEADER", "rows"]

EARLIER, NAME = "dfd67a2", "version 0.3"
PATIENCE_SECONDS = 60
TIMER = """
import sys, time, networkx as nx, numpy as np, plurality_lib as pl
from scipy import sparse
def star(leaves, q):
    spokes = sparse.coo_array((np.ones(leaves), (np.zeros(leaves, int), 1 + np.arange(leaves))))
    spokes.resize(leaves + 1, leaves + 1)
    counts = pl.even_split(leaves + 1, 3)
    pl.simulate_network((spokes + spokes.T).tocsr(), 0.5, 1, counts=counts, q=q, rng=1)
for call in sys.stdin:
    started = time.process_time()
    eval(call)
    print(time.process_time() - started, flush=True)
"""
FIRST_CALLS = {
    "mean_time": "(50, 50, 50), 0.35",
    "survival": "(50, 50, 50), 0.35, [1, 10, 1000]",
    "simulate": "(50, 50, 50), 0.35, 10",
    "simulate_network": "nx.karate_club_graph(), 0.35, 10, counts=(12, 11, 11)",
    "sample_paths": "(5000, 5000, 5000), 0.35, [1, 2], 2",
    "estimate_mean_time": "(20, 20, 20), 0.6, rng=1",
}
REPEATED_CALLS = {
    "200 calls of `sample_paths`, one short run, N = 1,000": (
        "[pl.sample_paths((334, 333, 333), 0.4, [0.1], 1, rng=k) for k in range(200)]",
        5,
    ),
    "1,000 calls of `transition_rates`, N = 30": (
        "[pl.transition_rates((10, 10, 10), 0.4) for _ in range(1000)]",
        5,
    ),
    **{
        f"`simulate`, 300 runs, N = {3 * each:,}, p = 0.55": (
            f"pl.simulate(({each},) * 3, 0.55, 300, max_time=200, rng=1, workers=1)",
            1,
        )
        for each in (500, 501)
    },
}
SPARSE = "pl.estimate_mean_time((118, 118, 117), 2.89e-7, q=3.88e-7, rng=1)"


@contextlib.contextmanager
def checkout(commit):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, folder], check=True)
        subprocess.run(["git", "checkout", "--quiet", "--detach", commit], cwd=folder, check=True)
        yield Path(folder)


@contextlib.contextmanager
def timer(folder):
    """Yield a function from a call to its processor time, in a new process with an empty cache."""
    with tempfile.TemporaryDirectory() as cache:
        variables = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": cache}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
        with subprocess.Popen(
            [sys.executable, "-c", TIMER], cwd=folder, env=variables, **pipes
        ) as process:

            def seconds(call):
                print(call, file=process.stdin, flush=True)
                is_done = select.select([process.stdout], [], [], PATIENCE_SECONDS)[0]
                return float(process.stdout.readline()) if is_done else PATIENCE_SECONDS

            try:
                yield seconds
            finally:
                process.kill()


def once(folder, call, warm_up="None"):
    with timer(folder) as seconds:
        seconds(warm_up)
        return seconds(call)


def first_calls(earlier):
    totals = [0, 0]
    for name, arguments in FIRST_CALLS.items():
        call = f"pl.{name}({arguments})"
        pairs = [(once(ROOT, call), once(earlier, call)) for _ in range(3)]
        costs = [*map(statistics.median, zip(*pairs, strict=True))]
        totals = [sum(pair) for pair in zip(totals, costs, strict=True)]
        yield row(f"First call of `{name}`", NAME, *costs, faster=1)
    yield row("These first calls in all", NAME, *totals, faster=2)


def later_calls(earlier):
    with timer(ROOT) as ours, timer(earlier) as theirs:
        for name, (call, target) in REPEATED_CALLS.items():
            pairs = [(ours(call), theirs(call)) for _ in range(4)][1:]
            yield row(name, NAME, *map(statistics.median, zip(*pairs, strict=True)), faster=target)
        warm_ups = "pl.estimate_mean_time((5, 5, 5), 0.4)", "star(9, 0.5)"
        for call in warm_ups:
            ours(call)
        slow, quiet, busy = map(ours, (SPARSE, "star(10**5, 0.001)", "star(10**5, 0.5)"))
    yield row("A star with 10⁵ leaves, q = 0.001", "q = 0.5", quiet, busy, at_most=5)
    yield lower_bound("The same", quiet, once(earlier, "star(10**5, 0.001)", warm_ups[1]))
    name = "`estimate_mean_time`, N = 353, p and q near 3 × 10⁻⁷"
    yield row(name, "ten seconds", slow, 10, at_most=1)
    yield lower_bound("The same", slow, once(earlier, SPARSE, warm_ups[0]))


def lower_bound(name, ours, theirs):
    cells = row(name, NAME, ours, theirs, faster=1)
    if theirs == PATIENCE_SECONDS:
        cells[3:5] = f"stopped after {cells[3]}", f"over {cells[4]}"
    return cells


def rows():
    with checkout(EARLIER) as earlier:
        yield from first_calls(earlier)
        yield from later_calls(earlier)
