"""Exact transition rates."""

from ._batches import Rates
from ._kernels import fill_rates, fill_three_rates, rate_scratch
from ._tables import HearingTables, empty_hearing_tables, fill_hearing_row, hearing_tables
from ._transitions import log_transition_rates, transition_rates
from ._two_opinions import log_level_rates, loss_chances, staying_chances
from ._variants import vary_rates

__all__ = ["log_transition_rates", "transition_rates"]
