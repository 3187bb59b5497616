"""What a waiting person sees. ``TQDM_DISABLE=1`` hides it all."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any, TextIO

from numba.core import event
from tqdm import tqdm

from ._deadline import check_deadline

_DELAY_SECONDS = 2.0
_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
_outermost = threading.local()


def _screen() -> TextIO:
    """Standard error, except in a notebook, which paints it red even when a bar has been wiped."""
    return sys.stdout if type(sys.stderr).__module__ == "ipykernel.iostream" else sys.stderr


class Progress:
    """Call it with each amount of finished work. It keeps the deadline, and soon shows a bar."""

    def __init__(self, description: str, total: float, *, silent: bool) -> None:
        self._description, self._total, self._silent = description, total, silent
        self._started, self._done = time.monotonic(), 0.0
        self._bar: Any = None

    def __call__(self, amount: float, detail: str = "") -> None:
        check_deadline()
        if self._silent:
            return
        # An estimate that was too low must not look like finished work.
        self._done = min(self._done + amount, 0.99 * self._total)
        if self._bar is not None:
            self._bar.set_postfix_str(detail, refresh=False)
            self._bar.update(self._done - self._bar.n)
        elif time.monotonic() - max(self._started, _compiler.ended) >= _DELAY_SECONDS:
            # Made late, because making a bar costs more than a short call does.
            self._bar = tqdm(
                desc=self._description,
                total=self._total,
                initial=self._done,
                bar_format=_FORMAT,
                file=_screen(),
                leave=False,
                miniters=0,
                dynamic_ncols=True,
            )

    def expect(self, remaining: float) -> None:
        """Correct the estimate of the work that is left."""
        self._total = self._done + remaining
        if self._bar is not None:
            self._bar.total = self._total

    def close(self) -> None:
        """Wipe the bar."""
        if self._bar is not None:
            self._bar.close()


@contextlib.contextmanager
def progress(description: str, total: float) -> Iterator[Progress]:
    """Follow a task. Only the outermost task of a thread shows a bar."""
    nested = getattr(_outermost, "running", False)
    task = Progress(description, total, silent=nested or sys.stderr is None)
    _outermost.running = True
    try:
        yield task
    finally:
        _outermost.running = nested
        task.close()


class _Compiler(event.Listener):  # type: ignore[misc]
    """Says once why a first call is slow, and keeps that from counting as long work."""

    has_spoken, ended = False, 0.0

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__
        if not self.has_spoken and str(module).startswith(f"{__package__}.") and sys.stderr:
            self.has_spoken = True
            if not os.environ.get("TQDM_DISABLE"):
                print("Compiling for the first use. Later calls start at once.", file=_screen())

    def on_end(self, _: Any) -> None:
        self.ended = time.monotonic()


_compiler = _Compiler()
event.register("numba:compile", _compiler)
