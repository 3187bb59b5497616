"""One voter on a network with zealots, noise, weights or its own chances of hearing."""

import numpy as np

from .._jit import helper
from .._sampling import uniform
from ..model import Hearing
from ._neighbours import Network, Voters, chance_by_listening, is_hub, update, update_by_drawing


@helper(inline=True)
def _hearing_of(network: Network, node: int, own: int) -> Hearing:
    variant = network.variant
    if len(variant.chances) == 0:
        return network.hearing
    row = variant.chances[np.uint64(node if variant.by_node else own)]
    return Hearing(row[0], row[1], row[2], row[3])


@helper(inline=True)
def update_variant(network: Network, voters: Voters, node: int, own: int) -> int:
    """Return the opinion that a voter of `own` holds after an update."""
    variant = network.variant
    if voters.is_zealot[np.uint64(node)]:
        return own
    if variant.noise and uniform(voters.stream) < variant.noise:
        return int(uniform(voters.stream) * len(voters.counts))
    if len(variant.weights) or (len(variant.chances) and not is_hub(network, node)):
        return _listen(network, voters, node, own)
    if len(variant.chances):
        return update_by_drawing(network, voters, node, own, _hearing_of(network, node, own))
    return update(network, voters, node, own)


@helper(inline=True)
def _loudness_of(
    network: Network, voters: Voters, hearing: Hearing, edge: int, ally: bool
) -> float:
    """Draw what an edge adds to its tally. That is too random to foresee, so nothing branches."""
    weights, chance = network.variant.weights, ally * hearing.p + (1 - ally) * hearing.q
    return (uniform(voters.stream) < chance) * (weights[np.uint64(edge)] if len(weights) else 1.0)


@helper(inline=True)
def _listen(network: Network, voters: Voters, node: int, own: int) -> int:
    """Draw edge by edge. Up to three tallies stay in registers."""
    if len(voters.counts) > 3:
        return _listen_to_many(network, voters, node, own)
    hearing, a, b, c = _hearing_of(network, node, own), 0.0, 0.0, 0.0
    for edge in range(network.first[np.uint64(node)], network.first[np.uint64(node + 1)]):
        opinion = np.int64(voters.opinions[network.neighbours[np.uint64(edge)]])
        heard = _loudness_of(network, voters, hearing, edge, bool(opinion == own))
        a, b, c = a + heard * (opinion == 0), b + heard * (opinion & 1), c + heard * (opinion >> 1)
    margin = 1 - network.variant.rounding
    wins = a * margin > max(b, c), b * margin > max(a, c), c * margin > max(a, b)
    return own - own * wins[0] + (1 - own) * wins[1] + (2 - own) * wins[2]


@helper(inline=True)
def _listen_to_many(network: Network, voters: Voters, node: int, own: int) -> int:
    loudness, tally = voters.loudness[0], voters.tally
    hearing, n_present = _hearing_of(network, node, own), 0
    for edge in range(network.first[np.uint64(node)], network.first[np.uint64(node + 1)]):
        opinion = voters.opinions[network.neighbours[np.uint64(edge)]]
        voters.present[np.uint64(n_present)] = opinion
        n_present += int(tally[opinion] == 0)
        tally[opinion] = 1
        loudness[opinion] += _loudness_of(network, voters, hearing, edge, bool(opinion == own))
    best, second, choice = 0.0, 0.0, own
    for opinion in voters.present[:n_present]:
        heard, loudness[opinion], tally[opinion] = loudness[opinion], 0.0, 0
        choice = int(opinion) if heard > best else choice
        best, second = max(best, heard), max(second, min(best, heard))
    return choice if best * (1 - network.variant.rounding) > second else own


@helper()
def _may_be_outweighed(network: Network, voters: Voters, node: int, own: int) -> bool:
    """Tell whether the most that a voter can hear of some rival beats the least of all others."""
    hearing, most = _hearing_of(network, node, own), voters.loudness[1]
    edges = range(network.first[node], network.first[node + 1])
    for edge in edges:
        most[voters.opinions[network.neighbours[edge]]] += network.variant.weights[edge]
    allies, best, second = most[own] * (hearing.not_p == 0), 0.0, 0.0
    most[own] = 0.0
    for edge in edges:
        rival = voters.opinions[network.neighbours[edge]]
        best, second = max(best, most[rival]), max(second, min(best, most[rival]))
        most[rival] = 0.0
    least = max(allies, second * (hearing.not_q == 0))
    return hearing.q > 0 and best * (1 - network.variant.rounding) > least


@helper()
def chance_of_variant(network: Network, voters: Voters, node: int, draw: bool) -> tuple[float, int]:
    """Return the chance of a move and, if asked, draw where it ends.

    With weights that chance is out of reach. A voter who may move then counts with 1, and its
    "move" is a whole update, which may change nothing.
    """
    own, variant, n_opinions = int(voters.opinions[node]), network.variant, len(voters.counts)
    if voters.is_zealot[node]:
        return 0.0, own
    if len(variant.weights):
        chance = 1.0 * _may_be_outweighed(network, voters, node, own)
        choice = _listen(network, voters, node, own) if draw else own
    else:
        hearing = _hearing_of(network, node, own)
        chance, choice = chance_by_listening(network, voters, node, hearing, draw)
    at_random = variant.noise * (n_opinions - 1) / n_opinions
    chance = at_random + (1 - variant.noise) * chance
    if draw and at_random and uniform(voters.stream) * chance < at_random:
        choice = (own + 1 + int(uniform(voters.stream) * (n_opinions - 1))) % n_opinions
    return chance, choice
