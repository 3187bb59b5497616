"""Exact solvers and exact samplers for the plurality-vote model of Wu and Szeto."""

from .model import even_split

__all__ = ["even_split"]
