"""Room for the rates of the states that a thread has visited. It never changes a sample.

Clearing all of it would cost more than a short call, so the lines in use double as states come.
"""

from typing import NamedTuple

import numpy as np

from .._checks import Floats, Ints
from .._jit import helper
from .._sampling import unshared

_LINES_PER_STATE = 8
MASK, _STATES = 0, 1


class Memo(NamedTuple):
    """A state with some key belongs in line ``key & use[MASK]``."""

    lines: Floats
    use: Ints  #: The lines in use less one, and the states written so far.


def make_memo(bits: int, rows: int, columns: int) -> Memo:
    """Allocate 2 ** bits lines, each a small matrix. A line of zeros holds no state."""
    lines = np.empty((2**bits, rows, columns))
    lines[0] = 0
    return Memo(lines, unshared(2, np.int64))


@helper()
def note_new_state(memo: Memo) -> None:
    """Count a state that was just written. Growing by a copy keeps every state in its place."""
    lines, size = memo.lines, memo.use[MASK] + 1
    memo.use[_STATES] += 1
    if size < min(_LINES_PER_STATE * memo.use[_STATES], len(lines)):
        for line in range(size):
            for row in range(lines.shape[1]):
                for column in range(lines.shape[2]):
                    lines[size + line, row, column] = lines[line, row, column]
        memo.use[MASK] += size
