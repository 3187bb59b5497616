import numpy as np
import pytest

import plurality_lib as pl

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
