"""Seeds, threads, progress and Ctrl-C, for every sampler."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from .._checks import check_whole
from .._progress import progress
from ._pulse import NOW, STOP
from ._setup import Method, Model, Workspace, make_workspace

_BLOCK_SECONDS = 0.005
_POLL_SECONDS = 0.1
_MAX_THREADS = 256


def check_workers(workers: int | None) -> int:
    """Return the number of threads: by default, one for each core that this process may use."""
    if workers is not None:
        return min(check_whole(workers, "workers"), _MAX_THREADS)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_in_threads(
    sampler: Callable[..., None],
    model: Model,
    method: Method,
    runs: int,
    rng: np.random.Generator,
    workers: int,
    expected_updates: float,
    *arguments: Any,
) -> None:
    """Call ``sampler(model, work, key, first, stop, *arguments)`` on blocks that cover the runs.

    A run's random numbers depend only on the key and its number, so the blocks are free to
    follow the machine's speed. The calling thread only waits, and so can notice Ctrl-C.
    """
    key = rng.integers(2**64, size=3, dtype=np.uint64)
    workspaces = [make_workspace(model, method) for _ in range(min(workers, runs))]
    sampler(model, workspaces[0], key, 0, 0, *arguments)  # Compile where Ctrl-C can reach.
    lock = threading.Lock()
    taken = finished = 0
    running: set[int] = set()

    def work_through_blocks(thread: int) -> None:
        nonlocal taken, finished
        size, pulse = 1, workspaces[thread].pulse
        while not pulse[STOP]:
            with lock:
                first, stop = taken, min(taken + size, runs)
                taken = stop
            if first == stop:
                return
            started = time.perf_counter()
            running.add(thread)
            sampler(model, workspaces[thread], key, first, stop, *arguments)
            size = size * 2 if time.perf_counter() - started < _BLOCK_SECONDS else (size + 1) // 2
            with lock:
                finished += stop - first
                running.remove(thread)

    with ThreadPoolExecutor(len(workspaces)) as pool, progress("sampling", runs) as advance:
        try:
            pending = {pool.submit(work_through_blocks, each) for each in range(len(workspaces))}
            reported = 0.0
            while pending:
                done, pending = wait(pending, _POLL_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                with lock:
                    busy, position = [workspaces[each] for each in running.copy()], float(finished)
                position += sum(_share_done(model, work, expected_updates) for work in busy)
                latest = max((work.pulse[NOW] for work in busy), default=0.0) / model.n_agents
                advance(max(position - reported, 0), f"t = {latest:.3g}" if runs < 100 else "")
                reported = max(position, reported)
        finally:
            for work in workspaces:
                work.pulse[STOP] = 1


def _share_done(model: Model, work: Workspace, expected_updates: float) -> float:
    """Guess how far a run has got: by its time, or by the voters that its leader has won."""
    lead = model.start.max()
    won = 0.0 if model.paths else (work.counts.max() - lead) / (model.n_agents - lead + 1)
    return min(max(float(work.pulse[NOW]) / max(expected_updates, 1), won), 0.99)
