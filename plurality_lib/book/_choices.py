"""The values that a chapter invites its reader to change."""

from numbers import Real
from typing import TypeVar

_Number = TypeVar("_Number", int, float)


class _OutOfRangeError(ValueError):
    def _render_traceback_(self) -> list[str]:
        """Make IPython show the sentence alone."""
        return [str(self)]


def choose(value: _Number, *, within: tuple[_Number, _Number], step: int | None = None) -> _Number:
    """Return a value that the reader may change, or stop the cell with a plain sentence.

    Parameters
    ----------
    value
        The number to change.
    within
        Its lowest and highest values, between which the figures and their captions hold.
        If both are integers, the value must be a whole number too.
    step
        A whole number must be a multiple of this.

    Examples
    --------
    >>> choose(0.35, within=(0.1, 0.45))
    0.35
    """
    low, high = within
    whole = isinstance(low, int) and isinstance(high, int)
    in_range = isinstance(value, Real) and low <= value <= high
    if not in_range or (whole and value % (step or 1)):
        kind = f"a multiple of {step}" if step else "a whole number" if whole else "a number"
        raise _OutOfRangeError(
            f"This cell is written for {kind} from {low} to {high}, and {value!r} is not one. "
            "Change it, and run the cell again."
        )
    return int(value) if whole else float(value)  # type: ignore[return-value]
