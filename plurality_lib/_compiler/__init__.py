"""numba's compiler, without the work that our plain loops do not need. Only `_jit` uses it.

All of this rests on private parts of numba, so importing it may fail.
"""

from .functions import as_helper, as_kernel, try_out
