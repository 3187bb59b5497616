"""Rejection-free sampling: draw the wait for the next change, then the change, from the rates."""

import math

import numpy as np

from .._binomial import fill_hearing_row
from .._checks import Floats
from .._jit import kernel
from .._rate_kernels import fill_rates
from ._random import Stream, exponential, uniform
from ._setup import Model, Workspace, count_alive, is_over, next_alive

# A cached state fills one cache line: its key, its wait, and five thresholds between six moves.
_KEY, _WAIT, _THRESHOLDS = 0, 1, 2
_ON_THE_EDGE = -1.0


@kernel(inline=True)
def _wait_scale(total_rate: float, n_agents: int, whole_updates: bool) -> float:
    if whole_updates and total_rate > 0:
        return -1 / math.log1p(-min(total_rate / n_agents, 1.0))
    return n_agents / total_rate


@kernel(inline=True)
def _wait(stream: Stream, scale: float, whole_updates: bool) -> float:
    """Return an exponential wait or, by rounding it up, a geometric one."""
    wait = scale * exponential(stream)
    return np.floor(wait) + 1 if whole_updates else wait


@kernel()
def jump_two(model: Model, work: Workspace, now: float, until: float) -> float:
    """Go from two opinions to one."""
    stream, counts, n_agents = work.stream, work.counts, model.n_agents
    first = next_alive(counts, -1)
    second = next_alive(counts, first)
    n = counts[first]
    while 0 < n < n_agents:
        down = model.loss[n]
        total = down + model.loss[n_agents - n]
        now += _wait(stream, _wait_scale(total, n_agents, model.whole_updates), model.whole_updates)
        if is_over(work.stop, now, until):
            now = np.inf
            break
        n += 1 - 2 * (uniform(stream) * total < down)
    counts[first], counts[second] = n, n_agents - n
    return now


@kernel(inline=True)
def _decode(work: Workspace, key: int, trio: tuple[int, int, int], n_agents: int) -> None:
    first, second = divmod(key, n_agents + 1)
    work.counts[trio[0]], work.counts[trio[1]] = first, second
    work.counts[trio[2]] = n_agents - first - second


@kernel()
def _cache_state(
    model: Model, work: Workspace, key: int, trio: tuple[int, int, int], line: Floats
) -> None:
    _decode(work, key, trio, model.n_agents)
    line[_KEY], line[_WAIT] = key + 1, _ON_THE_EDGE
    if count_alive(work.counts) < 3:
        return
    fill_rates(work.counts, work.counts, model.hearing, work.scratch, work.rates)
    total, move = 0.0, 0
    for i in trio:
        for j in trio:
            if i != j:
                total += work.rates[i, j]
                line[_THRESHOLDS + move] = total
                move += 1
    for move in range(5):
        line[_THRESHOLDS + move] /= total
    line[_WAIT] = _wait_scale(total, model.n_agents, model.whole_updates)


@kernel()
def jump_three(model: Model, work: Workspace, now: float, until: float) -> float:
    """Go from three opinions to two, with each state's rates cached at its first visit."""
    stream, cache, steps, stop = work.stream, work.cache, work.key_steps, work.stop
    first = next_alive(work.counts, -1)
    second = next_alive(work.counts, first)
    trio = (first, second, next_alive(work.counts, second))
    row = model.n_agents + 1
    for move, step in enumerate((1 - row, -row, row - 1, -1, row, 1)):
        steps[move] = step
    key = work.counts[first] * row + work.counts[second]
    mask, whole_updates = len(cache) - 1, model.whole_updates
    while True:
        line = cache[np.uint64(key & mask)]
        if line[_KEY] != key + 1:
            _cache_state(model, work, key, trio, line)
        if line[_WAIT] == _ON_THE_EDGE:
            break
        now += _wait(stream, line[_WAIT], whole_updates)
        if is_over(stop, now, until):
            now = np.inf
            break
        u, move = uniform(stream), 0
        for threshold in range(5):
            move += u >= line[_THRESHOLDS + threshold]
        key += steps[np.uint64(move)]
    _decode(work, key, trio, model.n_agents)
    return now


@kernel()
def _current_rates(model: Model, work: Workspace) -> float:
    """Fill `work.rates`, and return their sum."""
    tables, rows = model.hearing, work.counts
    if len(tables.exactly) == 0:
        tables, rows = work.hearing, work.per_opinion
        for opinion, count in enumerate(work.counts):
            rows[opinion] = opinion
            fill_hearing_row(tables, opinion, count, model.p)
    fill_rates(work.counts, rows, tables, work.scratch, work.rates)
    total = 0.0
    for rate in work.rates.flat:
        total += rate
    return total


@kernel()
def jump_many(
    model: Model, work: Workspace, now: float, until: float, survivors: int, patience: float
) -> float:
    """Compute the rates at each change, but return early once waits are under `patience`."""
    stream, counts, scale = work.stream, work.counts, np.inf
    while count_alive(counts) > survivors and scale >= patience:
        total = _current_rates(model, work)
        scale = _wait_scale(total, model.n_agents, model.whole_updates)
        now += _wait(stream, scale, model.whole_updates)
        if is_over(work.stop, now, until):
            return np.inf
        target, passed, move = uniform(stream) * total, 0.0, 0
        for rate in work.rates.flat:
            passed += rate
            move += int(passed <= target)
        counts[move // len(counts)] -= 1
        counts[move % len(counts)] += 1
    return now
