"""The public sampler for voters who keep their contacts."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .._checks import Clock, Ints, Seed, check_times
from .._sampling import LAST_UPDATE, Job, Request, Runs, alias_tables, blank_outcomes, sample_runs
from ..model import Hearing, check_hearing
from ._adjacency import check_network, check_start
from ._forecast import count_parts, make_forecast
from ._neighbours import Network, make_voters, move_table
from ._runs import Records, Snapshots, run_on_network

# The most neighbours for the tables of draws, and of moves, which grow as its square and cube.
_DEGREE_OF_DRAWS, _DEGREE_OF_MOVES = 255, 63
# A voter's exact chance of moving costs about as much as this many of its updates.
_UPDATES_PER_CHANCE = 8


@dataclass(frozen=True, eq=False)
class NetworkRuns(Runs):
    """`Runs`, with the nodes' opinions at the times that were asked for."""

    opinions: Snapshots
    nodes: Sequence[Hashable]

    def _columns(self) -> dict[str, Any]:
        sizes = {"n_agents": len(self.nodes), "n_opinions": self.extinction_counts.shape[1]}
        return super()._columns() | sizes


def simulate_network(
    network: Any,
    p: float,
    runs: int,
    *,
    counts: ArrayLike | None = None,
    opinions: ArrayLike | Mapping[Any, int] | None = None,
    q: float | None = None,
    times: ArrayLike = (),
    rng: Seed = None,
    clock: Clock = "continuous",
    max_time: float = math.inf,
    workers: int | None = None,
) -> NetworkRuns:
    """Run the model to consensus on a fixed network, many times.

    A voter hears each of its neighbours with the chance `p` or `q`, and nobody else. The complete
    graph therefore gives the law of `simulate`, whose warning about sample means holds here too.
    The samples are exact up to rounding. The arguments not listed below are those of `simulate`.

    Parameters
    ----------
    network
        A NetworkX graph with any nodes, or a sparse or dense adjacency matrix of 0 and 1.
        A graph's edge attributes, such as weights, are not read. Self-loops are ignored, because
        a voter never hears itself. One-way edges, repeated edges and a matrix of weights are
        refused.
    counts
        The number of voters of each opinion. Each run places them afresh, at random.
    opinions
        In place of `counts`, each node's opinion, numbered from 0: a dict or a pandas Series by
        node, or a sequence in the order of the nodes.
    times
        When to record the nodes' opinions: in any order, and no later than `max_time`. They do
        not change a seed's runs.

    Returns
    -------
    Runs
        With two more attributes: ``opinions[run, time, node]``, and ``nodes``, the labels along
        that last axis. A run that freezes short of consensus is unfinished. Its `parameters` hold
        the network as a sparse matrix.

    Raises
    ------
    OverflowError
        If a run's time is finite but beyond the range of a float.
    ValueError
        If an argument is invalid, or the call would need over an hour. Nothing can foretell the
        length of a run, so one that is past the time 1,000 after a hundredth of that hour is
        expected to last until `max_time`. A thousandth is enough where consensus is in doubt,
        through separate components, p = 0 or q = 1. ``PLURALITY_MAX_HOURS`` allows more hours.

    Examples
    --------
    >>> path = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    >>> result = simulate_network(path, 1, 2, opinions=[0, 1, 1], q=1, times=[0, 50], rng=1)
    >>> result.winner, result.opinions[0].tolist()
    (array([1, 1]), [[0, 1, 1], [1, 1, 1]])
    """
    hearing, times = check_hearing(p, q), check_times(times, allow_inf=False)
    matrix, nodes = check_network(network)
    start, held = check_start(counts, opinions, nodes)
    request = Request(len(nodes), runs, rng, clock, workers, max_time)
    request.check_size(8 * (len(start) + 3) + 4 * len(times) * len(nodes), "runs or times")
    (updates, as_asked), until = request.schedule(times), request.until

    shared = _make_network(matrix, start, held, counts is not None, hearing, clock)
    outcomes = blank_outcomes(request.runs, len(start))
    snapshots = np.empty((request.runs, len(updates), len(nodes)), np.int32)
    arguments = until, Records(outcomes, np.append(updates, np.inf), snapshots)
    forecast = make_forecast(matrix, hearing)
    job = Job(run_on_network, shared, arguments, lambda: make_voters(shared), forecast, until)
    sample_runs(job, request)
    can_freeze = hearing.q == 0 or hearing.not_p == 0 or hearing.not_q == 0
    overflowed = until == LAST_UPDATE and (outcomes.winner < 0).any() and not can_freeze
    if overflowed and count_parts(matrix) == 1:
        raise OverflowError(
            "for this network and p, a run's time is beyond the range of a float. Set max_time."
        )
    return NetworkRuns(
        **outcomes.as_fields(len(nodes)), opinions=snapshots[:, as_asked], nodes=nodes
    )._made_from(
        network=matrix,
        **({"opinions": held} if counts is None else {"counts": tuple(start.tolist())}),
        **hearing.arguments,
        **request.arguments(times=tuple(times.tolist())),
    )


def _make_network(
    matrix: sparse.csr_array,
    start: Ints,
    held: Ints,
    shuffled: bool,
    hearing: Hearing,
    clock: Clock,
) -> Network:
    degrees = np.diff(matrix.indptr).astype(np.float64)
    highest = int(degrees.max())
    n_rows = min(highest, _DEGREE_OF_DRAWS) + 1
    # An update reads one voter's neighbours, and a move renews the chances of all of them.
    renewed = ((degrees + 1) ** 2).sum() / (degrees + 1).sum()
    return Network(
        first=matrix.indptr.astype(np.int64),
        neighbours=matrix.indices.astype(np.int32, copy=False).view(np.uint32),
        start=start,
        opinions=held.astype(np.uint32),
        shuffled=shuffled,
        hearing=hearing,
        alias=alias_tables(hearing.chances, np.arange(n_rows), n_rows),
        moves=move_table(min(highest, _DEGREE_OF_MOVES), hearing)
        if len(start) <= 3
        else np.empty((0, 0, 0)),
        whole_updates=clock == "steps",
        move_cost=float(_UPDATES_PER_CHANCE * renewed),
    )
