"""Whole runs on a network: update by update while voters are busy, and move by move otherwise.

The switch depends only on the past, so both ways are exact.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats, Ints
from .._jit import helper, kernel
from .._sampling import (
    Outcomes,
    Stream,
    count_alive,
    exponential,
    is_over,
    mark_unfinished,
    note_extinction,
    start_run,
    uniform,
    wait,
    wait_scale,
)
from ._hubs import tell_hubs
from ._neighbours import (
    ZEALOT,
    Network,
    Voters,
    chance_of_moving,
    convert,
    packed_vote,
    tell_neighbours,
    update,
)
from ._skipping import next_mover, stirs_many, tree_steps
from ._variants import chance_of_variant, update_variant

Snapshots = NDArray[np.int32]


class Records(NamedTuple):
    """What is kept of the runs. To keep the counts alone, the arrays over nodes have none."""

    outcomes: Outcomes
    times: Floats  #: When snapshots are due, in updates. They ascend, and the last is inf.
    snapshots: Snapshots  #: ``[run, time, node]``
    counts: Ints  #: ``[run, time, opinion]``, with a further time for the end of the run.
    last: NDArray[Any]  #: ``[run, node]`` at that end.


@helper()
def _deal(network: Network, voters: Voters) -> None:
    for node, opinion in enumerate(network.opinions):
        other = int(uniform(voters.stream) * (node + 1)) if network.shuffled else node
        voters.opinions[node] = voters.opinions[other]
        voters.opinions[other] = opinion
    for node in range(len(voters.around)):
        voters.around[node] = 0
    for hub in range(network.hubs.n_hubs):
        for held in range(len(voters.counts)):
            voters.hub_tallies[hub, held] = 0
    for node, voter in enumerate(voters.opinions):
        held = int(voter) & ZEALOT - 1
        voters.is_zealot[node], voters.opinions[node] = voter >= ZEALOT, held
        tell_neighbours(network, voters, node, packed_vote(held))
        tell_hubs(network.hubs, voters.hub_tallies, node, held, 1)


@helper()
def _take_snapshots(
    network: Network, voters: Voters, records: Records, run: int, taken: int, now: float
) -> int:
    """Record the state at the times before `now`, and return how many are then taken."""
    while records.times[taken] < now:
        _copy_state(network, voters, records.counts[run, taken], records.snapshots[run, taken])
        taken += 1
    return taken


@helper(inline=True)
def _copy_state(network: Network, voters: Voters, counts: Ints, opinions: NDArray[Any]) -> None:
    for opinion, count in enumerate(voters.counts):
        counts[opinion] = count
    for node in range(len(opinions)):
        opinions[network.place[node]] = voters.opinions[node]


@cache
def network_sampler(is_varied: bool) -> Callable[..., None]:
    """Return the kernel that makes runs and records them. The paper's rule pays for no variant."""
    decide, chance_of = (
        (update_variant, chance_of_variant) if is_varied else (update, chance_of_moving)
    )
    fill_tree, move = tree_steps(decide, chance_of)

    @kernel(variant=decide.__name__)
    def run_on_network(
        network: Network,
        voters: Voters,
        key: Stream,
        first: int,
        stop: int,
        until: float,
        records: Records,
    ) -> None:
        out, times = records.outcomes, records.times
        stream, counts, opinions = voters.stream, voters.counts, voters.opinions
        n_agents, whole = len(opinions), network.whole_updates
        # Long enough to pay for filling the tree, and to see several moves if it would not pay.
        stretch = int(n_agents * network.hubs.rest) + int(8 * network.move_cost)
        for run in range(first, stop):
            start_run(voters, key, run, network.start)
            _deal(network, voters)
            mark_unfinished(out, run)
            now, winner, taken, updates, moves, skipping = 0.0, -1, 0, 0, 0, False
            for opinion, count in enumerate(counts):
                winner = opinion if count >= network.goal else winner
            if count_alive(counts) < max(len(counts), 2):
                note_extinction(out, run, now, counts)
            while winner < 0:
                if skipping:
                    now += wait(stream, wait_scale(voters.tree[1], n_agents, whole), whole)
                else:
                    now += 1.0 if whole else exponential(stream)
                if times[np.uint64(taken)] < now:
                    taken = _take_snapshots(network, voters, records, run, taken, now)
                if is_over(voters.status, now, until):
                    break
                if skipping:
                    node = next_mover(voters)
                    own = int(opinions[node])
                    choice = move(network, voters, node, own)
                    movers = voters.tree[1] - network.hubs.n_hubs  # Hubs may only seem busy.
                    skipping = movers * network.move_cost < 2 * n_agents
                    skipping &= choice == own or not stirs_many(network, node)
                else:
                    node = int(uniform(stream) * n_agents)
                    own = int(opinions[np.uint64(node)])
                    choice = decide(network, voters, node, own)
                    if choice != own:
                        convert(network, voters, node, choice)
                        moves += stretch if stirs_many(network, node) else 1
                    updates += 1
                    if updates == stretch:
                        skipping, updates, moves = moves * network.move_cost < stretch / 2, 0, 0
                        if skipping:
                            fill_tree(network, voters)
                if choice != own:
                    if counts[np.uint64(own)] == 0:
                        note_extinction(out, run, now, counts)
                    if counts[np.uint64(choice)] >= network.goal:
                        winner = choice
            if voters.status.stop[0]:
                return
            taken = _take_snapshots(network, voters, records, run, taken, np.inf)
            _copy_state(network, voters, records.counts[run, taken], records.last[run])
            if winner >= 0:
                out.updates[run], out.winner[run] = now, winner

    return run_on_network
