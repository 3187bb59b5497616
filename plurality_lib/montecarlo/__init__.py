"""Exact samples of a crowd in which everybody may hear everybody."""

import importlib
from typing import Any

from .._sampling import Runs
from ._simulate import sample_paths, simulate

__all__ = ["Runs", "sample_paths", "simulate"]
__all__ += ["simulate_network"]  # noqa: F822  (Released programs import it from here.)


def __getattr__(name: str) -> Any:
    if name == "simulate_network":
        return importlib.import_module("..networks", __name__).simulate_network
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
