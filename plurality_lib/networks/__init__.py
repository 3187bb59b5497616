"""Exact samples of voters who keep their contacts."""

from ._results import NetworkRuns
from ._simulate import simulate_network

__all__ = ["NetworkRuns", "simulate_network"]
