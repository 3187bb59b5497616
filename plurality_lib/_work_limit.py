"""The one rule on runaway work: a call that is expected to take over an hour is refused.

The hours are an environment variable, so that they also reach the worker processes of a sweep.
"""

import math
import os

_VARIABLE = "PLURALITY_MAX_HOURS"
HOW_TO_LIFT = f'To go ahead anyway, set os.environ["{_VARIABLE}"] to more hours, or to "inf".'
_HOUR = 3600.0
_UNITS = {"years": 8766 * _HOUR, "days": 24 * _HOUR, "hours": _HOUR, "minutes": 60.0}


def allowed_seconds() -> float:
    """Return the limit, which may be infinite."""
    text = os.environ.get(_VARIABLE, "").strip()
    try:
        hours = float(text or 1)
    except ValueError:
        hours = math.nan
    if not hours > 0:
        raise ValueError(f"{_VARIABLE} must be a positive number of hours or inf, got {text!r}")
    return hours * _HOUR


def check_work(seconds: float, subject: str, advice: str) -> None:
    """Refuse work that is expected to pass the limit. `subject` names the argument at fault."""
    if seconds > (limit := allowed_seconds()):
        raise ValueError(
            f"{subject} would take {_in_words(seconds)}, and the limit is "
            f"{limit / _HOUR:g} {'hour' if limit == _HOUR else 'hours'}. {advice} {HOW_TO_LIFT}"
        )


def _in_words(seconds: float) -> str:
    if seconds > 1e200:  # Forecasts are cut off near the largest float.
        return "longer than can be estimated"
    for unit, length in _UNITS.items():
        if seconds >= 2 * length:
            return f"about {seconds / length:.3g} {unit}"
    return f"about {seconds:.3g} seconds"
