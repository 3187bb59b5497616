"""A quantity over a grid of parameters, computed here or on any executor."""

import inspect
import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor, Future, wait
from typing import Any

import numpy as np

from ._checks import Seed, check_rng
from ._progress import progress

__all__ = ["sweep"]

_Row = dict[str, Any]
_POLL_SECONDS = 0.1
_FAILURES_SHOWN = 5


def sweep(
    function: Callable[..., Any],
    grid: Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]],
    *,
    executor: Executor | None = None,
    rng: Seed = None,
) -> list[dict[str, Any]]:
    """Call ``function(**point)`` at every point of a grid, and return a table of the results.

    Parameters
    ----------
    function
        Takes the parameters by name. If it has a parameter ``rng`` that the grid does not set,
        each point gets an independent NumPy generator.
    grid
        A mapping from each name to its values, for all combinations with the last name changing
        fastest; or a list of points, each a mapping from names to values.
    executor
        Any `concurrent.futures.Executor`, such as a process pool or a Dask client's
        ``get_executor()``. It is left running. By default, points are computed in turn.
    rng
        A seed or a NumPy generator. The results for a seed are the same on any executor.

    Returns
    -------
    list of dict
        One row for each point, in the grid's order, ready for ``pandas.DataFrame``. A row holds
        the parameters, the result as ``"value"`` (or, if that is a mapping, its items), and
        ``"error"``. This is None, or describes the exception of a point that failed. Such a
        point has None for results and is named in a `RuntimeWarning`; the others are kept.

    Examples
    --------
    >>> from plurality_lib import mean_time
    >>> rows = sweep(mean_time, {"counts": [(50, 50, 50)], "p": [0.35, 0.65]})
    >>> rows[1]
    {'counts': (50, 50, 50), 'p': 0.65, 'value': 30.4225..., 'error': None}
    """
    if not callable(function):
        raise TypeError(f"function must be callable, got {function!r}")
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, got {type(executor).__name__}; "
            "for a Dask client, pass client.get_executor()"
        )
    points = _points(grid)
    seeds = np.random.SeedSequence(check_rng(rng).integers(2**32, size=4)).spawn(len(points))
    seeded = _takes_rng(function)
    calls = [
        {"rng": np.random.default_rng(seed), **point} if seeded else point
        for point, seed in zip(points, seeds, strict=True)
    ]

    results: dict[int, _Row] = {}
    with progress("sweeping", len(points)) as advance:
        if executor is None:
            for index, call in enumerate(calls):
                results[index] = _evaluate(function, call)
                advance(1)
        else:
            for finished in _evaluate_on(executor, function, calls):
                results.update(finished)
                advance(len(finished))

    columns = dict.fromkeys(name for index in range(len(points)) for name in results[index])
    blank = dict.fromkeys([name for name in columns if name != "error"] or ["value"])
    rows = [
        {**point, **blank, "error": None, **results[k], **point} for k, point in enumerate(points)
    ]
    _warn_of_failures(points, rows)
    return rows


def _points(grid: Any) -> list[_Row]:
    if isinstance(grid, Mapping):
        for name, values in grid.items():
            if isinstance(values, str) or not np.iterable(values):
                raise TypeError(f"grid[{name!r}] must be a list of values, got {values!r}")
        grid = [
            dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())
        ]
    points = list(grid) if np.iterable(grid) else [grid]
    for point in points:
        if not isinstance(point, Mapping) or not all(isinstance(name, str) for name in point):
            raise TypeError(f"grid must map names to values, or list such mappings, got {point!r}")
        if reserved := sorted({"value", "error"} & point.keys()):
            raise ValueError(f"grid must not use the name {reserved[0]!r}, a column of the result")
    return [dict(point) for point in points]


def _takes_rng(function: Callable[..., Any]) -> bool:
    try:
        return "rng" in inspect.signature(function).parameters
    except ValueError:  # Some built-in functions have no signature.
        return False


def _failure(error: BaseException) -> _Row:
    return {"error": f"{type(error).__name__}: {error}"}


def _evaluate(function: Callable[..., Any], call: _Row) -> _Row:
    try:
        result = function(**call)
    except Exception as error:
        return _failure(error)
    if not isinstance(result, Mapping):
        return {"value": result}
    if taken := sorted(result.keys() & {*call, "error"}):
        return _failure(ValueError(f"function returned {taken[0]!r}, which is already a column"))
    return dict(result)


def _evaluate_on(
    executor: Executor, function: Callable[..., Any], calls: list[_Row]
) -> Iterator[dict[int, _Row]]:
    """Yield results by index as they finish. A lost worker costs only its own points."""
    futures: dict[Future[_Row], int] = {}
    try:
        for index, call in enumerate(calls):
            try:
                futures[executor.submit(_evaluate, function, call)] = index
            except Exception as error:
                yield {index: _failure(error)}
        while futures:
            wait(futures, _POLL_SECONDS)
            done = [future for future in futures if future.done()]
            yield {futures.pop(future): _collect(future) for future in done}
    finally:
        for future in futures:
            future.cancel()


def _collect(future: Future[_Row]) -> _Row:
    try:
        return future.result()
    except Exception as error:
        return _failure(error)


def _warn_of_failures(points: list[_Row], rows: list[_Row]) -> None:
    pairs = zip(points, rows, strict=True)
    failures = [f"{point}: {row['error']}" for point, row in pairs if row["error"]]
    if failures:
        heading = f"{len(failures)} of {len(rows)} grid points failed; see the column 'error'."
        message = "\n  ".join([heading, *failures[:_FAILURES_SHOWN]])
        warnings.warn(message, RuntimeWarning, stacklevel=3)
