"""Move by move: a tree holds every voter's chance of moving, so idle updates cost nothing.

A frozen network shows as a total of zero.
"""

from collections.abc import Callable
from typing import Any

from .._checks import Floats
from .._jit import helper
from .._sampling import uniform
from ._hubs import NEIGHBOURS_PER_UPDATE
from ._neighbours import Network, Voters, convert, degree_of, is_hub


@helper()
def next_mover(voters: Voters) -> int:
    """Pick a voter in proportion to its chance."""
    tree, n_agents = voters.tree, len(voters.opinions)
    target, entry = uniform(voters.stream) * tree[1], 1
    while entry < n_agents:
        entry *= 2
        if target >= tree[entry] and tree[entry + 1] > 0:
            target, entry = target - tree[entry], entry + 1
    return entry - n_agents


@helper()
def _set_chance(tree: Floats, node: int, chance: float) -> None:
    """Sum afresh up the tree. Adding a difference would lose the small chances."""
    entry = len(tree) // 2 + node
    while entry > 0 and tree[entry] != chance:
        tree[entry] = chance
        chance, entry = chance + tree[entry ^ 1], entry >> 1


@helper(inline=True)
def stirs_many(network: Network, node: int) -> bool:
    """Tell whether a hub's move would renew a good part of the tree."""
    if network.hubs.n_hubs == 0:
        return False
    n_listeners = network.first_listener[node + 1] - network.first_listener[node]
    return network.hubs.rest * n_listeners > len(network.opinions)


def tree_steps(
    decide: Callable[..., int], chance_of: Callable[..., Any]
) -> tuple[Callable[..., None], Callable[..., int]]:
    """Return `fill_tree` and `move`, for a rule as a draw and as an exact chance."""

    @helper()
    def proposal(network: Network, voters: Voters, node: int) -> float:
        """Return the chance with which a voter whose surroundings have changed enters the tree."""
        if not is_hub(network, node):
            return chance_of(network, voters, node, False)[0]
        # With weights, a plain update reads every neighbour too.
        patience = degree_of(network, node) // NEIGHBOURS_PER_UPDATE + 1
        voters.hub_patience[network.hubs.number[node]] = (
            1 if len(network.variant.weights) else patience
        )
        return 1.0

    @helper()
    def fill_tree(network: Network, voters: Voters) -> None:
        tree, n_agents = voters.tree, len(voters.opinions)
        for node in range(n_agents):
            tree[n_agents + node] = proposal(network, voters, node)
        for entry in range(n_agents - 1, 0, -1):
            tree[entry] = tree[2 * entry] + tree[2 * entry + 1]

    @helper()
    def move(network: Network, voters: Voters, node: int, own: int) -> int:
        """Move a voter that the tree has picked, and return its opinion."""
        tree, patience = voters.tree, voters.hub_patience
        hub = network.hubs.number[node] if is_hub(network, node) else -1
        if hub >= 0 and patience[hub]:
            choice = decide(network, voters, node, own)
            patience[hub] -= 1
            if patience[hub] == 0:
                _set_chance(tree, node, chance_of(network, voters, node, False)[0])
        else:
            choice = chance_of(network, voters, node, True)[1]
        if choice != own:
            convert(network, voters, node, choice)
            _set_chance(tree, node, proposal(network, voters, node))
            for edge in range(network.first_listener[node], network.first_listener[node + 1]):
                listener = int(network.listeners[edge])
                _set_chance(tree, listener, proposal(network, voters, listener))
        return choice

    return fill_tree, move
