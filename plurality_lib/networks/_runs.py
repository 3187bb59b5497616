"""Whole runs on a network: update by update while voters are busy, and move by move otherwise.

In the second way a tree holds every voter's chance of moving, so idle updates cost nothing, and a
frozen network shows as a total of zero. The switch depends only on the past, so both are exact.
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
from ._neighbours import (
    ZEALOT,
    Network,
    Voters,
    chance_of_moving,
    packed_vote,
    tell_neighbours,
    update,
)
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
    for node, voter in enumerate(voters.opinions):
        voters.is_zealot[node], voters.opinions[node] = voter >= ZEALOT, voter & ZEALOT - 1
        tell_neighbours(network, voters, node, packed_vote(int(voters.opinions[node])))


@helper(inline=True)
def _convert(network: Network, voters: Voters, node: int, choice: int) -> None:
    own = int(voters.opinions[np.uint64(node)])
    voters.opinions[np.uint64(node)] = choice
    voters.counts[np.uint64(own)] -= 1
    voters.counts[np.uint64(choice)] += 1
    tell_neighbours(network, voters, node, packed_vote(choice) - packed_vote(own))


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

    @helper()
    def fill_tree(network: Network, voters: Voters) -> None:
        tree, n_agents = voters.tree, len(voters.opinions)
        for node in range(n_agents):
            tree[n_agents + node] = chance_of(network, voters, node, False)[0]
        for entry in range(n_agents - 1, 0, -1):
            tree[entry] = tree[2 * entry] + tree[2 * entry + 1]

    @helper()
    def renew(network: Network, voters: Voters, node: int) -> None:
        """Sum afresh up the tree. Adding a difference would lose the small chances."""
        tree, entry = voters.tree, len(voters.opinions) + node
        chance = chance_of(network, voters, node, False)[0]
        while entry > 0 and tree[entry] != chance:
            tree[entry] = chance
            chance, entry = chance + tree[entry ^ 1], entry >> 1

    @helper()
    def move(network: Network, voters: Voters) -> tuple[int, int]:
        """Make the next move, and return the opinions that lose and gain by it."""
        tree, n_agents = voters.tree, len(voters.opinions)
        target, entry = uniform(voters.stream) * tree[1], 1
        while entry < n_agents:
            entry *= 2
            if target >= tree[entry] and tree[entry + 1] > 0:
                target, entry = target - tree[entry], entry + 1
        node = entry - n_agents
        own, choice = int(voters.opinions[node]), chance_of(network, voters, node, True)[1]
        if choice != own:
            _convert(network, voters, node, choice)
            renew(network, voters, node)
            for edge in range(network.first_listener[node], network.first_listener[node + 1]):
                renew(network, voters, int(network.listeners[edge]))
        return own, choice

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
        stretch = n_agents + int(8 * network.move_cost)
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
                    own, choice = move(network, voters)
                    skipping = voters.tree[1] * network.move_cost < 2 * n_agents
                else:
                    node = int(uniform(stream) * n_agents)
                    own = int(opinions[np.uint64(node)])
                    choice = decide(network, voters, node, own)
                    if choice != own:
                        _convert(network, voters, node, choice)
                        moves += 1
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
