"""Numbered tasks on several threads, while the calling thread watches and so notices Ctrl-C."""

import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import joblib

from .._checks import check_whole

_BLOCK_SECONDS = 0.005
_POLL_SECONDS = 0.1
_MAX_THREADS = 256


def check_workers(workers: int | None) -> int:
    """Return the number of threads: by default, one for each core that this process may use."""
    if workers is not None:
        return min(check_whole(workers, "workers"), _MAX_THREADS)
    # Clusters state a job's share in these. OpenMP's may list a number for each level of nesting.
    shares = (
        os.environ.get(f"{each}_NUM_THREADS", "").split(",")[0].strip() for each in ("NUMBA", "OMP")
    )
    stated = [int(share) for share in shares if share.isdecimal() and int(share) > 0]
    return min(joblib.cpu_count(), _MAX_THREADS, *stated)


def in_threads(
    work: Callable[[int, int, int], None],
    n_tasks: int,
    n_threads: int,
    watch: Callable[[int, int, list[int]], None],
    halt: Callable[[], None],
) -> None:
    """Cover the tasks by calls ``work(thread, first, stop)``, whose sizes follow their speed.

    ``watch(tasks begun, tasks finished, busy threads)`` is called now and then, and may raise. On
    the way out, `halt` must make the calls that are under way return.
    """
    lock, running = threading.Lock(), set[int]()
    begun = finished = 0

    def work_through_blocks(thread: int) -> None:
        nonlocal begun, finished
        size = 1
        while True:
            with lock:
                if begun >= n_tasks:
                    return
                first, begun = begun, min(begun + size, n_tasks)
                stop = begun
                running.add(thread)
            started = time.perf_counter()
            work(thread, first, stop)
            size = size * 2 if time.perf_counter() - started < _BLOCK_SECONDS else (size + 1) // 2
            with lock:
                finished += stop - first
                running.remove(thread)

    with ThreadPoolExecutor(n_threads) as pool:
        try:
            pending = {pool.submit(work_through_blocks, thread) for thread in range(n_threads)}
            while pending:
                done, pending = wait(pending, _POLL_SECONDS, FIRST_EXCEPTION)
                for future in done:
                    future.result()
                with lock:
                    seen = begun, finished, list(running)
                watch(*seen)
        finally:
            n_tasks = 0
            halt()
