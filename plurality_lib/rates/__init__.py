"""Exact transition rates."""

from ._transitions import log_transition_rates, transition_rates

__all__ = ["log_transition_rates", "transition_rates"]
