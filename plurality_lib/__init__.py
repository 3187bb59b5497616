"""Exact solvers and exact samplers for the plurality-vote model of Wu and Szeto.

Each of N voters in turn hears like-minded voters with probability p and the others with 1 - p,
then adopts the plurality of what it heard. Time is in units of N updates.
"""

from .exact import (
    Evolution,
    RateMatrix,
    WinMap,
    evolve,
    extinction_law,
    log_mean_time,
    mean_time,
    rate_matrix,
    survival,
    win_map,
    win_probabilities,
)
from .limit import Intervention, cheapest_intervention, conversion_cost, flow, region
from .model import even_split
from .montecarlo import Runs, sample_paths, simulate
from .rates import log_transition_rates, transition_rates
from .sweep import SweepInterrupted, sweep

__all__ = [
    "Evolution",
    "Intervention",
    "RateMatrix",
    "Runs",
    "SweepInterrupted",
    "WinMap",
    "cheapest_intervention",
    "conversion_cost",
    "even_split",
    "evolve",
    "extinction_law",
    "flow",
    "log_mean_time",
    "log_transition_rates",
    "mean_time",
    "rate_matrix",
    "region",
    "sample_paths",
    "simulate",
    "survival",
    "sweep",
    "transition_rates",
    "win_map",
    "win_probabilities",
]
