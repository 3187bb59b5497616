"""Progress bars, shown only once work has proved to be long."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterator

from numba.core import event
from tqdm import tqdm

_DELAY_SECONDS = 2.0
_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
_outermost = threading.local()


@contextlib.contextmanager
def progress(description: str, total: float) -> Iterator[Callable[[float], object]]:
    """Yield a function that reports an amount of finished work.

    Only the outermost task of a thread shows a bar. ``TQDM_DISABLE=1`` hides all of them.
    """
    if getattr(_outermost, "running", False):
        yield lambda _amount: None
        return
    started, done = time.monotonic(), 0.0
    bar = None
    compiling = event.TimingListener()  # A first call is slow, but is not long work.

    def compiling_seconds() -> float:
        return compiling.duration if compiling.done else 0.0

    def advance(amount: float) -> None:
        nonlocal bar, done
        done = min(done + amount, total)
        if bar is not None:
            bar.update(done - bar.n)
        elif time.monotonic() - started >= _DELAY_SECONDS + compiling_seconds():
            # Made late, because making a bar costs more than a short call does.
            bar = tqdm(
                desc=description,
                total=total,
                initial=done,
                leave=False,
                miniters=0,
                bar_format=_FORMAT,
            )

    _outermost.running = True
    try:
        with event.install_listener("numba:compiler_lock", compiling):
            yield advance
    finally:
        _outermost.running = False
        if bar is not None:
            bar.close()
