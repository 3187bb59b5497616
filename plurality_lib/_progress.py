"""What a waiting person sees. Nothing here can stop the work; ``TQDM_DISABLE=1`` hides it all."""

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

from numba.core import event
from tqdm import tqdm

_DELAY_SECONDS = 2.0
_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}{postfix}"
_outermost = threading.local()


class _ForgivingStream:
    """Standard error, which may be missing, closed or a broken pipe."""

    def __getattr__(self, name: str) -> Any:
        return getattr(sys.stderr, name)

    def write(self, text: str) -> None:
        with contextlib.suppress(Exception):
            sys.stderr.write(text)

    def flush(self) -> None:
        with contextlib.suppress(Exception):
            sys.stderr.flush()


def _line(**options: Any) -> Any:
    return tqdm(file=_ForgivingStream(), leave=False, miniters=0, dynamic_ncols=True, **options)


class Progress:
    """Call it with each amount of finished work. It shows a bar once the work proves long."""

    def __init__(self, description: str, total: float, *, silent: bool) -> None:
        self._description, self._total, self._silent = description, total, silent
        self._started, self._done = time.monotonic(), 0.0
        self._bar: Any = None
        self.compiling = event.TimingListener()  # A first call is slow, but is not long work.

    def __call__(self, amount: float, detail: str = "") -> None:
        if self._silent:
            return
        # An estimate that was too low must not look like finished work.
        self._done = min(self._done + amount, 0.99 * self._total)
        delay = _DELAY_SECONDS + (self.compiling.duration if self.compiling.done else 0.0)
        if self._bar is not None:
            self._bar.set_postfix_str(detail, refresh=False)
            self._bar.update(self._done - self._bar.n)
        elif time.monotonic() - self._started >= delay:
            # Made late, because making a bar costs more than a short call does.
            self._bar = _line(
                desc=self._description, total=self._total, initial=self._done, bar_format=_FORMAT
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
    task = Progress(description, total, silent=nested)
    if nested:
        yield task
        return
    _outermost.running = True
    try:
        with event.install_listener("numba:compiler_lock", task.compiling):
            yield task
    finally:
        _outermost.running = False
        task.close()


class Notice:
    """A line that is wiped once it no longer holds."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._line: Any = None
        self._display: Any = None
        self._request: Any = None

    def show(self) -> None:
        """Show the line, but not to a program that runs a notebook to store or compare it."""
        kernel = _jupyter_kernel()
        if kernel is None:
            self._line = _line(desc=self._text, bar_format="{desc}")
            return
        with contextlib.suppress(Exception):
            request = kernel.get_parent()
            if os.environ.get("TQDM_DISABLE") or not request["content"]["allow_stdin"]:
                return
            bundle = {"text/plain": self._text}
            if request is self._request:
                self._display.update(bundle, raw=True)
            else:
                display = sys.modules["IPython.display"].display
                self._display, self._request = display(bundle, raw=True, display_id=True), request

    def hide(self) -> None:
        """Wipe the line."""
        if self._line is not None:
            self._line.close()
            self._line = None
        elif self._display is not None:
            self._display.update({"text/plain": ""}, raw=True)


def _jupyter_kernel() -> Any:
    ipython = sys.modules.get("IPython")
    return getattr(ipython and ipython.get_ipython(), "kernel", None)
