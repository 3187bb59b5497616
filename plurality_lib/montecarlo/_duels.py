"""The last two opinions of a variant, sampled in O(N) however long they last.

The sides differ, so the winner is drawn first. Given the winner, the loser's count is again a
birth–death chain, with each rate multiplied by the ratio of the chances of losing after and before
the move (Doob's transform). It never reaches its own goal, so `fall_through` applies.
"""

from functools import cache
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from .._checks import Floats, Ints
from .._jit import helper
from .._sampling import next_alive, uniform
from ..model import Rules
from ..rates import Rates, vary_rates
from ._setup import BirthDeathTable, birth_death_table
from ._two_opinions import fall_through

_MAX_ENTRIES = 3 * 10**7


class Duels(NamedTuple):
    """Level k of a row is a loser with k voters more than it has when the winner is at its goal."""

    rows: Ints  #: [winner, loser]: the row, or -1 if that cannot happen. Empty if there are none.
    tops: Ints  #: Each row's highest level.
    tables: Floats  #: [row, the chance of that winner or a part of its `BirthDeathTable`, level]


def tabulate_duels(n_agents: int, rules: Rules, wanted: bool) -> Duels:
    """Return the tables, if two opinions stay alone and every move between them is possible."""
    kinds, goal = list(zip(rules.hearings, rules.zealots, strict=True)), rules.goal(n_agents)
    n_opinions, lowest = len(kinds), n_agents - goal
    fits = len(set(kinds)) ** 2 * 4 * (goal - lowest + 1) <= _MAX_ENTRIES
    has_winner = sum(zealots > lowest for zealots in rules.zealots) < 2
    if not (wanted and fits and has_winner) or rules.can_freeze or (rules.noise and n_opinions > 2):
        return Duels(np.empty((0, 0), np.int64), np.empty(0, np.int64), np.empty((0, 4, 0)))
    rows, known = np.full((n_opinions, n_opinions), -1), dict[Any, int]()
    for winner, loser in permutations(range(n_opinions), 2):
        if rules.zealots[loser] <= lowest:
            rows[winner, loser] = known.setdefault((kinds[winner], kinds[loser]), len(known))
    tops, tables = np.empty(len(known), np.int64), np.zeros((len(known), 4, goal - lowest + 1))
    plain = cache(lambda hearing: Rates(n_agents, hearing, logs=True))
    for pair, row in known.items():
        hearings, zealots = zip(*pair, strict=True)
        losers = np.arange(lowest + 1, min(goal - 1, n_agents - zealots[0]) + 1)
        states = np.column_stack([n_agents - losers, losers])
        two = Rules(hearings, zealots, rules.noise)
        rates = vary_rates(two, states, lambda each, states=states: plain(each)(states), logs=True)  # type: ignore[misc]
        down, up, chances = rates[:, 1, 0], rates[:, 0, 1], np.zeros(len(losers) + 2)
        if zealots[0] <= lowest:  # The gambler's ruin.
            tails = np.logaddexp.accumulate(np.append(0, np.cumsum(down - up))[::-1])[::-1]
            chances = np.append(tails - tails[0], -np.inf)
        given = down + chances[:-2] - chances[1:-1], up + chances[2:] - chances[1:-1]
        tops[row] = top = len(losers)
        tables[row, :, 1 : top + 1] = np.exp(chances[1:-1]), *birth_death_table(n_agents, *given)
    return Duels(rows, tops, tables)


@helper()
def finish_duel(
    duels: Duels, work: Any, lowest: int, whole_updates: bool, now: float, until: float
) -> float:
    """Bring one of two opinions down to `lowest`. After `until`, the counts mean nothing."""
    counts = work.counts
    winner = next_alive(counts, -1)
    loser = next_alive(counts, winner)
    row = duels.rows[winner, loser]
    if row < 0 or (
        duels.rows[loser, winner] >= 0
        and uniform(work.stream) >= duels.tables[row, 0, counts[loser] - lowest]
    ):
        winner, loser, row = loser, winner, duels.rows[loser, winner]
    table, start = duels.tables[row], counts[loser] - lowest
    counts[winner], counts[loser] = counts[winner] + start, lowest
    levels = BirthDeathTable(table[1], table[2], table[3])
    return fall_through(work, levels, start, duels.tops[row], whole_updates, now, until)[0]
