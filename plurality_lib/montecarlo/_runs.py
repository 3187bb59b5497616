"""Whole runs: which sampler takes each stretch, and what is recorded."""

from typing import NamedTuple

import numpy as np

from .._checks import Floats, Ints
from .._jit import kernel
from ._agents import advance_agents
from ._counts import advance_counts
from ._jumps import jump_many, jump_three, jump_two
from ._random import Stream, start_stream
from ._setup import AGENTS, AUTO, COUNTS, Model, Workspace, count_alive, next_alive
from ._two_opinions import finish_two_opinions


class Outcomes(NamedTuple):
    """Arrays over runs, filled beforehand with the values for a run that is cut short."""

    updates: Floats
    winner: Ints
    extinction_updates: Floats
    extinction_counts: Ints


@kernel()
def _advance(model: Model, work: Workspace, now: float, until: float, survivors: int) -> float:
    if model.method == AGENTS:
        return advance_agents(model, work, now, until, survivors)
    if model.method == COUNTS:
        return advance_counts(model, work, now, until, survivors, np.inf)
    cached_from = 3 if len(model.hearing.exactly) else 2
    while now < np.inf and count_alive(work.counts) > survivors:
        alive = count_alive(work.counts)
        if alive == 2:
            now = jump_two(model, work, now, until)
        elif alive == cached_from:
            now = jump_three(model, work, now, until)
        else:
            # Rates cost about as much as `patience` updates, so they pay only for longer waits.
            goal, patience = max(survivors, cached_from), 0.0
            if model.method == AUTO:
                patience = 32 + model.n_agents / 8
                now = advance_counts(model, work, now, until, goal, patience)
            if now < np.inf:
                now = jump_many(model, work, now, until, goal, patience)
    return now


@kernel(inline=True)
def _finish(model: Model, work: Workspace, now: float, until: float, survivors: int) -> float:
    """Advance when only the end matters, which allows the O(N) sampler for the last stage."""
    goal = max(survivors, 2) if model.method == AUTO else survivors
    if count_alive(work.counts) > goal:
        now = _advance(model, work, now, until, goal)
    if now < np.inf and count_alive(work.counts) > survivors:
        now = finish_two_opinions(model, work, now, until)
    return now


@kernel(inline=True)
def _restart(model: Model, work: Workspace, key: Stream, run: int) -> None:
    start_stream(work.stream, key, run)
    for opinion, count in enumerate(model.start):
        work.counts[opinion] = count


@kernel()
def run_to_consensus(
    model: Model, work: Workspace, key: Stream, first: int, stop: int, until: float, out: Outcomes
) -> None:
    """Record the outcomes of the runs from `first` to `stop`."""
    counts = work.counts
    for run in range(first, stop):
        _restart(model, work, key, run)
        now = 0.0
        for stage, survivors in enumerate((max(len(counts) - 1, 1), 1)):
            now = _finish(model, work, now, until, survivors)
            if now == np.inf:
                break
            if stage == 0:
                out.extinction_updates[run] = now
                for opinion, count in enumerate(counts):
                    out.extinction_counts[run, opinion] = count
            else:
                out.updates[run], out.winner[run] = now, next_alive(counts, -1)


@kernel()
def record_paths(
    model: Model, work: Workspace, key: Stream, first: int, stop: int, updates: Floats, out: Ints
) -> None:
    """Record the counts ``[run, time, opinion]`` after ascending numbers of updates."""
    for run in range(first, stop):
        _restart(model, work, key, run)
        now = 0.0
        for moment, until in enumerate(updates):
            _advance(model, work, now, until, 1)
            now = until
            for opinion, count in enumerate(work.counts):
                out[run, moment, opinion] = count
