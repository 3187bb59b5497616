"""What the samplers read (`Model`) and what each thread writes (`Workspace`).

Samplers count time in updates. Each has the form ``advance(model, work, now, until, survivors)``:
it changes `work.counts` until at most `survivors` opinions are left and returns the time, or it
returns inf and leaves the counts as they were at `until`. The dynamics has no memory, so a run
can go on from there, with any sampler.
"""

from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numba import types
from numba.extending import intrinsic

from .._binomial import HearingTables, empty_hearing_tables, hearing_tables
from .._checks import Clock, Floats, Ints
from .._jit import kernel
from ..rates import _log_loss_rates
from ._alias import AliasTables, alias_tables
from ._random import Stream

Method = Literal["agents", "counts", "jumps", "auto"]
AGENTS, COUNTS, JUMPS, AUTO = range(4)
#: Tables take memory in proportion to N², so larger populations do without.
MAX_TABULATED_VOTERS = 1500
_MAX_CACHE_BITS = 19


class Ladder(NamedTuple):
    """Two opinions, by the minority's size a, which falls at rate d and rises at rate u."""

    stay: Floats  #: N / d
    climb: Floats  #: u / d. At the top for odd N, a rise swaps the sides.
    idle: Floats  #: (N - u - d) / d


class Model(NamedTuple):
    """The parameters, and the tables that the method needs. Other tables are empty."""

    method: int
    start: Ints
    n_agents: int
    p: float
    whole_updates: bool
    loss: Floats  #: With two opinions, the rate at which a side of n voters shrinks.
    ladder: Ladder
    hearing: HearingTables
    alias: AliasTables


class Workspace(NamedTuple):
    """One thread's state and scratch space."""

    stream: Stream
    stop: Ints  #: Shared by all threads, and set to end the work early.
    counts: Ints
    per_opinion: Ints
    opinions: Ints
    scratch: Floats
    rates: Floats
    hearing: HearingTables
    cache: Floats
    key_steps: Ints


def make_model(method: Method, start: Ints, p: float, clock: Clock) -> Model:
    """Tabulate what `method` needs for runs from `start`."""
    n_agents, n_alive = int(start.sum()), count_alive(start)
    log_loss = _log_loss_rates(n_agents, p)
    tabulated = n_agents <= MAX_TABULATED_VOTERS
    jumps = tabulated and method in ("jumps", "auto") and n_alive > 2
    draws = tabulated and (method == "counts" or (method == "auto" and n_alive > 3))
    return Model(
        get_args(Method).index(method),
        start,
        n_agents,
        p,
        clock == "steps",
        np.exp(log_loss),
        _ladder(log_loss, n_agents),
        hearing_tables(n_agents, p) if jumps else empty_hearing_tables(0, 0),
        alias_tables(n_agents + 1 if draws else 0, p),
    )


def _ladder(log_loss: Floats, n_agents: int) -> Ladder:
    levels = np.arange(n_agents // 2 + 1)
    log_down, log_up = log_loss[levels], log_loss[n_agents - levels]
    if n_agents % 2 == 0:
        log_down[-1], log_up[-1] = log_down[-1] + np.log(2), -np.inf
    idle_rate = np.maximum(n_agents - np.exp(log_down) - np.exp(log_up), 0)
    # An endless stay is a time beyond the range of floats, which the caller reports.
    with np.errstate(over="ignore", invalid="ignore"):
        wait = np.exp(-log_down)
        return Ladder(n_agents * wait, np.exp(log_up - log_down), idle_rate * wait)


def make_workspace(model: Model, stop: Ints) -> Workspace:
    """Allocate one thread's arrays."""
    n_opinions, n_agents, tabulated = len(model.start), model.n_agents, len(model.hearing[0]) > 0
    needs_rates = model.method in (JUMPS, AUTO) and count_alive(model.start) > 2
    cache_bits = min(((n_agents + 1) ** 2).bit_length(), _MAX_CACHE_BITS) if tabulated else 0
    return Workspace(
        stream=_unshared(4, np.uint64),
        stop=stop,
        counts=_unshared(n_opinions, np.int64),
        per_opinion=_unshared(n_opinions, np.int64),
        opinions=np.empty(n_agents if model.method == AGENTS else 0, np.int64),
        scratch=np.empty(n_agents + 1),
        rates=np.empty((n_opinions, n_opinions) if needs_rates else (0, 0)),
        hearing=empty_hearing_tables(n_opinions * (needs_rates and not tabulated), n_agents),
        cache=np.zeros((2**cache_bits, 8)),
        key_steps=_unshared(6, np.int64),
    )


def _unshared(size: int, dtype: type) -> Any:
    """Pad a small array, so that no other thread writes to its cache line."""
    return np.zeros(size + 32, dtype)[16:-16]


@intrinsic  # type: ignore[untyped-decorator]
def _read_afresh(_typing_context: Any, flag: Any) -> Any:
    """Load atomically; the compiler could lift a plain load out of the loop that polls it."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        array = context.make_array(flag)(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 8)

    return types.int64(flag), generate


@kernel(inline=True)
def is_over(stop: Ints, now: float, until: float) -> bool:
    """Tell whether the time is up, or the caller has given up."""
    return not now <= until or _read_afresh(stop) != 0


@kernel(inline=True)
def count_alive(counts: Ints) -> int:
    """Return the number of opinions that have voters."""
    alive = 0
    for count in counts:
        alive += count > 0
    return alive


@kernel(inline=True)
def next_alive(counts: Ints, after: int) -> int:
    """Return the first opinion past `after` that has voters. There must be one."""
    opinion = after + 1
    while counts[opinion] == 0:
        opinion += 1
    return opinion
