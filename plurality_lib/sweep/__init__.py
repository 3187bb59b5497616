"""A quantity over a grid of parameters, computed here or on any executor."""

from ._table import SweepInterrupted, sweep

__all__ = ["SweepInterrupted", "sweep"]
