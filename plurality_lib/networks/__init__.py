"""Exact samples of voters who keep their contacts."""

from ._simulate import NetworkRuns, simulate_network

__all__ = ["simulate_network"]
