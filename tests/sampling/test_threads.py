import joblib
import numpy as np
import pandas as pd
import pytest

import plurality_lib as pl
from plurality_lib._sampling import check_workers

COUNTS = (9, 8, 7, 6)


@pytest.mark.parametrize("method", ["agents", "counts", "jumps", "auto"])
def test_the_number_of_workers_changes_nothing(method):
    def results(workers):
        options = {"rng": 7, "method": method, "workers": workers}
        paths = pl.sample_paths(COUNTS, 0.4, [1, 2], 3000, **options)
        return vars(pl.simulate(COUNTS, 0.4, 3000, **options)), paths

    for workers in (2, 5):
        np.testing.assert_equal(results(workers), results(1))


def test_more_runs_extend_the_same_sample():
    short, long = (pl.simulate(COUNTS, 0.4, runs, rng=7).time for runs in (10, 1000))
    assert short.tolist() == long[:10].tolist()


def test_different_seeds_and_successive_calls_share_no_run():
    generator = np.random.default_rng(0)
    seeds = [1, 2, generator, generator, None, None]
    times = np.concatenate([pl.simulate(COUNTS, 0.4, 500, rng=seed).time for seed in seeds])
    assert len(np.unique(times)) == len(times)


def used_generator():
    generator = np.random.Generator(np.random.MT19937(3))
    generator.random(5)
    return generator


@pytest.mark.parametrize(
    "make_rng",
    [lambda: None, lambda: np.random.SeedSequence(3), lambda: np.random.PCG64(3), used_generator],
)
def test_the_parameters_repeat_a_call_even_from_a_file(make_rng, tmp_path):
    runs = pl.simulate(COUNTS, 0.4, 20, rng=make_rng())
    for _ in range(2):
        np.testing.assert_equal(vars(pl.simulate(**runs.parameters)), vars(runs))
    runs.to_frame().to_parquet(tmp_path / "runs.parquet")
    again = pl.simulate(**pd.read_parquet(tmp_path / "runs.parquet").attrs)
    np.testing.assert_equal(vars(again), vars(runs))


def test_the_default_threads_keep_to_the_quota_of_cores(monkeypatch):
    # joblib takes the least of this variable, the affinity and a container's quota.
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert check_workers(None) == 1
    assert check_workers(3) == 3


@pytest.mark.parametrize("name", ["NUMBA_NUM_THREADS", "OMP_NUM_THREADS"])
@pytest.mark.parametrize(("share", "threads"), [("3", 3), ("2,1", 2), ("99", 8), ("", 8), ("0", 8)])
def test_the_default_threads_keep_to_a_jobs_share(name, share, threads, monkeypatch):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 8)
    for each in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        monkeypatch.setenv(each, share if each == name else "")
    assert (check_workers(None), check_workers(5)) == (threads, 5)
