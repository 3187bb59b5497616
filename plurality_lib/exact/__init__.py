"""Exact solutions of the master equation."""

from ._evolution import Evolution, RateMatrix, evolve, rate_matrix
from ._first_passage import extinction_law, log_mean_time, mean_time, survival
from ._winners import WinMap, win_map, win_probabilities

__all__ = [
    "Evolution",
    "RateMatrix",
    "WinMap",
    "evolve",
    "extinction_law",
    "log_mean_time",
    "mean_time",
    "rate_matrix",
    "survival",
    "win_map",
    "win_probabilities",
]
