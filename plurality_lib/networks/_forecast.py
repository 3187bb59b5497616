"""Nothing foretells the length of a run on a network, so one that seems stuck is taken to stay."""

import math

from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._sampling import Forecast, ProgressSample
from .._work_limit import allowed_seconds
from ..model import Hearing

# A run counts as stuck past this time, once it has used this share of the limit on work.
_LONG_TIME, _PATIENCE, _PATIENCE_IN_DOUBT = 1000, 1e-2, 1e-3


def count_parts(matrix: sparse.csr_array) -> int:
    """Count the components. In a symmetric matrix they are strong, and need no transpose."""
    return int(connected_components(matrix, connection="strong", return_labels=False))


def make_forecast(matrix: sparse.csr_array, hearing: Hearing) -> Forecast:
    """Return the forecast for the runs of one call."""

    def forecast(sample: ProgressSample) -> tuple[float, str, str]:
        # One long run among many is no reason to throw the others away.
        is_long = sample.now > _LONG_TIME * matrix.shape[0] and sample.lasted > sample.spent / 2
        if not is_long or sample.lasted < _PATIENCE_IN_DOUBT * allowed_seconds():
            return 0.0, "", ""
        advice = "Set max_time, or lower it."
        if (n_parts := count_parts(matrix)) > 1:
            cause = f"network has {n_parts:,} separate components, which need never agree"
            advice = "Take one component, or set max_time."
        elif hearing.p == 0 or hearing.not_q == 0:
            cause = "at p = 0 or q = 1, voters can change sides without end"
        elif sample.lasted > _PATIENCE * allowed_seconds():
            cause = "network seems stuck at this p and q"
        else:
            return 0.0, "", ""
        subject = f"{cause}. A run has lasted {sample.lasted:.0f} s, and following it to max_time"
        return math.inf, subject, advice

    return forecast
