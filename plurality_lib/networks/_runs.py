"""Whole runs on a network: update by update while voters are busy, and move by move otherwise.

In the second way a tree holds every voter's chance of moving, so idle updates cost nothing, and a
frozen network shows as a total of zero. The switch depends only on the past, so both are exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from .._jit import helper, kernel
from .._sampling import (
    Outcomes,
    Stream,
    count_alive,
    exponential,
    is_over,
    mark_unfinished,
    next_alive,
    note_extinction,
    start_run,
    uniform,
    wait,
    wait_scale,
)
from ._neighbours import Network, Voters, chance_of_moving, packed_vote, tell_neighbours, update

Snapshots = NDArray[np.int32]


class Records(NamedTuple):
    """What is kept of the runs."""

    outcomes: Outcomes
    times: Floats  #: When snapshots are due, in updates. They ascend, and the last is inf.
    snapshots: Snapshots  #: ``[run, time, node]``


@helper()
def _deal(network: Network, voters: Voters) -> None:
    for node, opinion in enumerate(network.opinions):
        other = int(uniform(voters.stream) * (node + 1)) if network.shuffled else node
        voters.opinions[node] = voters.opinions[other]
        voters.opinions[other] = opinion
    for node in range(len(voters.around)):
        voters.around[node] = 0
    for node, opinion in enumerate(voters.opinions):
        tell_neighbours(network, voters, node, packed_vote(int(opinion)))


@helper()
def _fill_tree(network: Network, voters: Voters) -> None:
    tree, n_agents = voters.tree, len(voters.opinions)
    for node in range(n_agents):
        tree[n_agents + node] = chance_of_moving(network, voters, node, False)[0]
    for entry in range(n_agents - 1, 0, -1):
        tree[entry] = tree[2 * entry] + tree[2 * entry + 1]


@helper()
def _renew(network: Network, voters: Voters, node: int) -> None:
    """Sum afresh up the tree. Adding a difference would lose the small chances."""
    tree, entry = voters.tree, len(voters.opinions) + node
    chance = chance_of_moving(network, voters, node, False)[0]
    while entry > 0 and tree[entry] != chance:
        tree[entry] = chance
        chance, entry = chance + tree[entry ^ 1], entry >> 1


@helper(inline=True)
def _convert(network: Network, voters: Voters, node: int, choice: int) -> None:
    own = int(voters.opinions[np.uint64(node)])
    voters.opinions[np.uint64(node)] = choice
    voters.counts[np.uint64(own)] -= 1
    voters.counts[np.uint64(choice)] += 1
    tell_neighbours(network, voters, node, packed_vote(choice) - packed_vote(own))


@helper()
def _move(network: Network, voters: Voters) -> tuple[int, int]:
    """Make the next move, and return the opinions that lose and gain by it."""
    tree, n_agents = voters.tree, len(voters.opinions)
    target, entry = uniform(voters.stream) * tree[1], 1
    while entry < n_agents:
        entry *= 2
        if target >= tree[entry] and tree[entry + 1] > 0:
            target, entry = target - tree[entry], entry + 1
    node = entry - n_agents
    own, choice = int(voters.opinions[node]), chance_of_moving(network, voters, node, True)[1]
    _convert(network, voters, node, choice)
    _renew(network, voters, node)
    for edge in range(network.first[node], network.first[node + 1]):
        _renew(network, voters, int(network.neighbours[edge]))
    return own, choice


@helper()
def _take_snapshots(voters: Voters, times: Floats, taken: int, now: float, out: Snapshots) -> int:
    """Record the opinions at the times before `now`, and return how many are then taken."""
    while times[taken] < now:
        for node, opinion in enumerate(voters.opinions):
            out[taken, node] = opinion
        taken += 1
    return taken


@kernel()
def run_on_network(
    network: Network,
    voters: Voters,
    key: Stream,
    first: int,
    stop: int,
    until: float,
    records: Records,
) -> None:
    """Make the runs from `first` up to `stop`, and record them."""
    out, times, snapshots = records
    stream, counts, opinions = voters.stream, voters.counts, voters.opinions
    n_agents, whole_updates = len(opinions), network.whole_updates
    # Long enough to pay for filling the tree, and to see several moves if it would not pay.
    stretch = n_agents + int(8 * network.move_cost)
    for run in range(first, stop):
        start_run(voters, key, run, network.start)
        _deal(network, voters)
        mark_unfinished(out, run)
        now, alive, taken, updates, moves, skipping = 0.0, count_alive(counts), 0, 0, 0, False
        if alive < max(len(counts), 2):
            note_extinction(out, run, now, counts)
        while alive > 1:
            if skipping:
                now += wait(
                    stream, wait_scale(voters.tree[1], n_agents, whole_updates), whole_updates
                )
            else:
                now += 1.0 if whole_updates else exponential(stream)
            if times[np.uint64(taken)] < now:
                taken = _take_snapshots(voters, times, taken, now, snapshots[run])
            if is_over(voters.status, now, until):
                break
            if skipping:
                own, choice = _move(network, voters)
                skipping = voters.tree[1] * network.move_cost < 2 * n_agents
            else:
                node = int(uniform(stream) * n_agents)
                own = int(opinions[np.uint64(node)])
                choice = update(network, voters, node, own)
                if choice != own:
                    _convert(network, voters, node, choice)
                    moves += 1
                updates += 1
                if updates == stretch:
                    skipping, updates, moves = moves * network.move_cost < stretch / 2, 0, 0
                    if skipping:
                        _fill_tree(network, voters)
            if choice != own and counts[np.uint64(own)] == 0:
                alive -= 1
                note_extinction(out, run, now, counts)
        if voters.status.stop[0]:
            return
        _take_snapshots(voters, times, taken, np.inf, snapshots[run])
        if alive == 1:
            out.updates[run], out.winner[run] = now, next_alive(counts, -1)
