"""Large problems, against Storm and against our first release, which comes from git."""

import io
import statistics
import subprocess
import tarfile
import tempfile

import stormpy
from stormpy import datastructures, models

import plurality_lib as pl
from tests.benchmarks.report import ROOT
from tests.benchmarks.scale import run
from tests.benchmarks.speed import row, side_by_side

FIRST_RELEASE = "774a445"
TIMED = """
import time, numpy as np
from plurality_lib import *
{warm_up}
started = time.perf_counter()
{call}
print(time.perf_counter() - started)
"""
PATHS = "sample_paths(even_split({}, 3), 0.35, np.linspace(0, 10, 101), {}, rng=1, workers=1)"
RUNS = "simulate(even_split({}, 3), {}, {}, rng=1, workers=1)"
SURVIVAL = "survival(({},) * 3, 0.2, np.geomspace(1, 1e26, 100))"


def storm_task(n_opinions, p):
    """Return a call of Storm's solver on the ready-made chain, from its first state."""
    chain = pl.rate_matrix(150, n_opinions, p, labelled=False)
    rates, builder = chain.matrix.copy(), datastructures.SparseMatrixBuilder()
    rates.setdiag(1.0 * (chain.states[:, 1] == 0))
    rates.eliminate_zeros()
    rates = rates.sorted_indices().tocoo()
    for entry in zip(rates.row.tolist(), rates.col.tolist(), rates.data.tolist(), strict=True):
        builder.add_next_value(*entry)
    labels = models.StateLabeling(len(chain.states))
    for name, state in [("init", 0), ("consensus", len(chain.states) - 1)]:
        labels.add_label(name)
        labels.add_label_to_state(name, state)
    parts = models.SparseModelComponents(builder.build(), labels, rate_transitions=True)
    model, question = models.SparseCtmc(parts), stormpy.parse_property('T=? [F "consensus"]')
    return lambda: stormpy.model_checking(model, question).get_finite_value_vector()[0]


def many_opinions():
    storm = storm_task(5, 0.35)
    five, six, theirs = side_by_side(
        *(lambda c=c: pl.mean_time(pl.even_split(150, c), 0.35) for c in (5, 6)), storm
    )
    error = abs(storm() / pl.mean_time((30,) * 5, 0.35) - 1)
    names = "`mean_time`, five opinions, N = 150", f"Storm (relative error {error:.0e})"
    yield row(*names, five, theirs, faster=1)
    yield row("The same, six opinions", "five", six, five, at_most=12)


def median_seconds(program, folder, repeats=3, **variables):
    return statistics.median(float(run(program, folder, **variables)[-1]) for _ in range(repeats))


def seconds(call, warm_up, folder=ROOT, repeats=3):
    return median_seconds(TIMED.format(call=call, warm_up=warm_up), folder, repeats)


def first_use(folder):
    example = (ROOT / "README.md").read_text("utf-8").split("```python")[1].split("```")[0]
    program = f"import time; started = time.perf_counter()\n{example}\n"
    with tempfile.TemporaryDirectory() as cache:
        timed = program + "print(time.perf_counter() - started)"
        return median_seconds(timed, folder, 1, NUMBA_CACHE_DIR=cache)


def against_release(release):
    curve = SURVIVAL.format(100), SURVIVAL.format(20)
    times = seconds(*curve), seconds(*curve, release, 1)
    yield row("`survival` to 10²⁶, N = 300", "release", *times, faster=20)

    warm_up = PATHS.format(3000, 1)
    ours = {n: seconds(PATHS.format(n, 100), warm_up) / 100 for n in (10**5, 10**6, 10**7)}
    theirs = seconds(PATHS.format(10**6, 1), warm_up, release)
    yield row("One path, N = 10⁶", "release", ours[10**6], theirs, faster=100)
    yield row("One path, N = 10⁷", "N = 10⁵", ours[10**7], ours[10**5], at_most=20)

    warm_up = RUNS.format(3000, 0.5, 1)
    for p in (0.5, 0.51):
        ours = seconds(RUNS.format(10**6, p, 100), warm_up) / 100
        theirs = seconds(RUNS.format(10**6, p, 1), warm_up, release, 1)
        yield row(f"One run, N = 10⁶, p = {p}", "release", ours, theirs, faster=100)

    times = zip(*((first_use(ROOT), first_use(release)) for _ in range(3)), strict=True)
    yield row(
        "The README's example, uncompiled", "release", *map(statistics.median, times), faster=2
    )


def rows():
    yield from many_opinions()
    archive = subprocess.check_output(["git", "archive", FIRST_RELEASE, "plurality_lib"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as release, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(release, filter="data")
        yield from against_release(release)
