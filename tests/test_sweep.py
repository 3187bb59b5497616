import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import plurality_lib as pl

GRID = {"counts": [(6, 5), (4, 4, 3)], "p": [0.3, 0.5, 0.7]}
SPAWN = multiprocessing.get_context("spawn")


def call(task):
    return task()


@pytest.fixture(scope="module", params=["serial", "threads", "processes", "dask"])
def executor(request):
    if request.param == "serial":
        yield None
    elif request.param == "dask":
        options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
        cluster = LocalCluster(n_workers=2, threads_per_worker=1, **options)
        with cluster, Client(cluster) as client:
            yield client.get_executor()
    else:
        threads = request.param == "threads"
        with ThreadPoolExecutor(2) if threads else ProcessPoolExecutor(2, SPAWN) as pool:
            yield pool


def sampled_times(executor, seed):
    rows = pl.sweep(partial(pl.simulate, runs=20), GRID, executor=executor, rng=seed)
    return [row["value"].time.tolist() for row in rows]


def test_a_seed_gives_the_serial_results_on_any_executor(executor):
    assert sampled_times(executor, 1) == sampled_times(None, 1) != sampled_times(executor, 2)


def test_a_failing_point_is_reported_and_the_others_are_kept(executor):
    grid = {"counts": [(6, 5)], "p": [0.3, 7, 0.7]}
    with pytest.warns(RuntimeWarning, match=r"(?s)1 of 3 .*'p': 7}: ValueError: p must"):
        rows = pl.sweep(pl.mean_time, grid, executor=executor)
    values = [pl.mean_time((6, 5), 0.3), None, pl.mean_time((6, 5), 0.7)]
    assert [row["value"] for row in rows] == values
    assert [row["error"] is None for row in rows] == [True, False, True]


def test_a_dead_worker_does_not_lose_the_finished_points():
    grid = {"task": [partial(abs, -3), partial(os._exit, 1), partial(abs, -4)]}
    with ProcessPoolExecutor(1, SPAWN) as pool, pytest.warns(RuntimeWarning, match="2 of 3"):
        rows = pl.sweep(call, grid, executor=pool)
    assert [row["value"] for row in rows] == [3, None, None]
    assert "BrokenProcessPool" in rows[1]["error"]


def test_rows_follow_the_grid_and_make_a_data_frame():
    def describe(counts, p):
        return {"voters": sum(counts), "q": 1 - p}

    frame = pd.DataFrame(pl.sweep(describe, GRID))
    assert list(frame) == ["counts", "p", "voters", "q", "error"]
    assert frame.p.tolist() == GRID["p"] * 2
    assert frame.q.tolist() == (1 - frame.p).tolist()


def test_equal_points_get_independent_streams():
    rows = pl.sweep(lambda k, rng: rng.random(), [{"k": 0}] * 50, rng=1)
    assert len({row["value"] for row in rows}) == 50


def test_an_empty_grid_gives_an_empty_table():
    assert pl.sweep(pl.mean_time, {"p": []}) == []


@pytest.mark.parametrize(
    "bad",
    [
        {"function": 3},
        {"executor": "dask"},
        {"rng": -1},
        *[
            {"grid": grid}
            for grid in ({"p": 0.3}, {"p": "abc"}, [0.3], 3, {"value": [1]}, {1: [1]})
        ],
    ],
)
def test_bad_input_is_refused_by_name(bad):
    with pytest.raises((TypeError, ValueError), match=next(iter(bad))):
        pl.sweep(**{"function": pl.mean_time, "grid": GRID} | bad)
