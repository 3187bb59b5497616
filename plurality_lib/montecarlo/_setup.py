"""What the samplers read (`Crowd`) and what each thread writes (`Workspace`).

Samplers count time in updates. Each has the form ``advance(crowd, work, now, until, survivors)``:
it changes `work.counts` until at most `survivors` opinions are left and returns the time, or it
returns inf and leaves the counts as they were at `until`. The dynamics has no memory, so a run
can go on from there, with any sampler.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

from .._checks import Clock, Floats, Ints
from .._sampling import AliasTables, Status, Stream, alias_tables, make_status, unshared
from ..model import Hearing, check_voters
from ..rates import (
    HearingTables,
    empty_hearing_tables,
    hearing_tables,
    log_level_rates,
    loss_chances,
    rate_scratch,
)
from ._memo import Memo, make_memo

Method = Literal["agents", "counts", "jumps", "auto"]
#: Tables take memory in proportion to N², so larger populations do without.
MAX_TABULATED_VOTERS = 1500
_MAX_CACHE_BITS = 19
_MAX_REMEMBERED_VOTERS = 10**5
_NOTHING = np.empty(0)
_Table = TypeVar("_Table")


class BirthDeathTable(NamedTuple):
    """Two opinions, by the minority's size a, which falls at rate d and rises at rate u."""

    stay: Floats  #: N / d
    climb: Floats  #: u / d. At the top for odd N, a rise swaps the sides.
    idle: Floats  #: (N - u - d) / d


class Crowd(NamedTuple):
    """The parameters, and the tables that the method needs. Other tables are empty."""

    start: Ints
    n_agents: int
    hearing: Hearing
    whole_updates: bool
    paths: bool  #: Whether the counts at `until` are wanted, or only the end of the run.
    starts_idle: bool  #: Whether a run should skip updates from its very start.
    loss: Floats  #: With two opinions, the rate at which a side of n shrinks.
    levels: BirthDeathTable
    tables: HearingTables
    alias: AliasTables


class Workspace(NamedTuple):
    """One thread's state and scratch space."""

    stream: Stream
    status: Status
    counts: Ints
    n_leaps: Ints  #: One number: the leaps of this run so far.
    integers: Ints  #: Two scratch rows, with a place for each opinion or move.
    opinions: Ints
    scratch: Floats
    rates: Floats
    tables: HearingTables
    memo: Memo


def is_tabulated(n_agents: int) -> bool:
    """Tell whether the population is small enough for tables."""
    return n_agents <= MAX_TABULATED_VOTERS


def make_crowd(
    method: Method, start: Ints, hearing: Hearing, clock: Clock, paths: bool, starts_idle: bool
) -> Crowd:
    """Tabulate what `method` needs for runs from `start`."""
    n_agents, n_alive = int(start.sum()), np.count_nonzero(start)
    check_voters(n_agents)
    levels, jumps = method == "auto" and not paths, method in ("jumps", "auto")
    rates = is_tabulated(n_agents) and jumps and n_alive > 2
    draws = is_tabulated(n_agents) and (method == "counts" or (method == "auto" and n_alive > 3))

    def table(make: Callable[[int, Hearing], _Table]) -> _Table:
        return (_remembering(make) if n_agents <= _MAX_REMEMBERED_VOTERS else make)(
            n_agents, hearing
        )

    return Crowd(
        start,
        n_agents,
        hearing,
        clock == "steps",
        paths,
        starts_idle,
        table(_loss_table) if jumps and not levels else _NOTHING,
        table(_level_table) if levels else BirthDeathTable(_NOTHING, _NOTHING, _NOTHING),
        table(hearing_tables) if rates else empty_hearing_tables(0, 0, hearing),
        table(_draw_table) if draws else _draw_table(-1, hearing),
    )


@cache
def _remembering(make: Callable[[int, Hearing], Any]) -> Callable[[int, Hearing], Any]:
    """Keep the latest table of a kind, up to 54 MB. A loop of short calls would do little else."""
    return lru_cache(maxsize=1)(make)


def _loss_table(n_agents: int, hearing: Hearing) -> Floats:
    return loss_chances(n_agents, hearing) * np.arange(n_agents + 1)


def _level_table(n_agents: int, hearing: Hearing) -> BirthDeathTable:
    return birth_death_table(n_agents, *log_level_rates(n_agents, hearing))


def _draw_table(n_agents: int, hearing: Hearing) -> AliasTables:
    return alias_tables(hearing.chances, np.arange(n_agents + 1), n_agents + 1)


def birth_death_table(n_agents: int, log_down: Floats, log_up: Floats) -> BirthDeathTable:
    """Return the table for these rates."""
    idle_rate = np.maximum(n_agents - np.exp(log_down) - np.exp(log_up), 0)
    # An endless stay is a time beyond the range of floats, which the caller reports.
    with np.errstate(over="ignore", invalid="ignore"):
        wait = np.exp(-log_down)
        return BirthDeathTable(n_agents * wait, np.exp(log_up - log_down), idle_rate * wait)


def make_workspace(crowd: Crowd, method: Method) -> Workspace:
    """Allocate one thread's arrays. Untouched ones cost no memory."""
    n_opinions, n_agents, tabulated = len(crowd.start), crowd.n_agents, len(crowd.tables[0]) > 0
    n_rated = n_opinions if method in ("jumps", "auto") and np.count_nonzero(crowd.start) > 2 else 0
    cache_bits = min(((n_agents + 1) ** 2).bit_length(), _MAX_CACHE_BITS) if tabulated else 0
    return Workspace(
        stream=unshared(4, np.uint64),
        status=make_status(),
        counts=unshared(n_opinions, np.int64),
        n_leaps=unshared(1, np.int64),
        integers=unshared(2 * max(n_opinions, 6), np.int64).reshape(2, -1),
        opinions=np.empty(n_agents if method == "agents" else 0, np.int64),
        scratch=rate_scratch(n_rated, n_agents),
        rates=unshared(n_rated**2, np.float64).reshape(n_rated, n_rated),
        tables=empty_hearing_tables(0 if tabulated else n_rated, n_agents, crowd.hearing),
        memo=make_memo(cache_bits, 1, 8),
    )
