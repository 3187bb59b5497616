"""The sweeps in the stores beside this file. Commit 515c6b5 wrote the shelves by running it, and
commit dfd67a2 the databases.

Never write them again with a later library: they stand for the stores that users have.
"""

import dbm.dumb
import shelve
from functools import partial
from pathlib import Path

import numpy as np

import plurality_lib as pl

GRID = {"counts": [(3, 2), (2, 2, 1)], "p": [0.3, 0.6]}


def every_result(p, rng):
    return {
        "runs": pl.simulate((2, 1, 1), p, 3, rng=rng),
        "law": pl.evolve((2, 1), p, [1]),
        "chain": pl.rate_matrix(3, 2, p),
        "map": pl.win_map(3, 2, p),
        "plan": pl.cheapest_intervention((0.4, 0.35, 0.25), p),
    }


def later_results(p, rng):
    return every_result(p, rng) | {
        "network": pl.simulate_network([[0, 1], [1, 0]], p, 3, counts=(1, 1), times=[1], rng=rng),
        "estimate": pl.estimate_mean_time((3, 2, 2), p, rng=rng),
        "built": pl.build_chain(3, 2, partial(pl.transition_rates, p=p)),
    }


def sweeps():
    return {
        "means": {"function": partial(pl.mean_time, q=0.5), "grid": GRID},
        "results": {
            "function": every_result,
            "grid": {"p": [0.35]},
            "rng": np.random.default_rng(1),
        },
    }


if __name__ == "__main__":
    for name, arguments in sweeps().items():
        path = Path(__file__).parent / name
        if pl.__version__ < "0.3":
            with shelve.Shelf(dbm.dumb.open(path, "n")) as shelf:
                pl.sweep(**arguments, store=shelf)
        else:
            later = {"function": later_results} if name == "results" else {}
            pl.sweep(**arguments | later, store=f"{path}_2.db")
