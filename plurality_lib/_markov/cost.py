"""The unit in which the methods' work is compared, and its length on this machine.

The unit is one entry of a sparse matrix times a vector. Methods are chosen by these counts alone,
so results do not depend on the clock. Only a refusal does.
"""

import time
from functools import cache

import numpy as np
import scipy.sparse

from .._work_limit import check_work

#: Multiplications in an elimination, which are mostly in dense products, that take one unit.
PRODUCTS_PER_UNIT = 5


def check_cost(cost: float, subject: str, advice: str) -> None:
    """Refuse work that would pass the limit on time."""
    check_work(cost * seconds_per_unit(), subject, advice)


@cache
def seconds_per_unit() -> float:
    """Time a pilot of under a millisecond."""
    offsets, size, fastest = range(-3, 4), 4000, np.inf
    matrix = scipy.sparse.diags_array([1.0] * 7, offsets=offsets, shape=(size, size)).tocsr()
    vector = np.ones(size)
    for _ in range(10):
        started = time.perf_counter()
        matrix @ vector
        fastest = min(fastest, time.perf_counter() - started)
    return fastest / matrix.nnz
