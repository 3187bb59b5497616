"""From a grid to a table."""

import itertools
import warnings
from collections.abc import Callable, Iterable, Mapping, MutableMapping
from concurrent.futures import Executor
from typing import Any

import numpy as np

from .._checks import Seed
from .._progress import progress
from ._seeds import choose_seed
from ._store import Store
from ._workers import Row, evaluate_all

_FAILURES_SHOWN = 5


class SweepInterrupted(KeyboardInterrupt):
    """The Ctrl-C that stopped a `sweep`, with the work done so far.

    Attributes
    ----------
    rows : list of dict
        The finished rows, in the grid's order.
    store : MutableMapping
        Pass it as `store` to the same call, to compute the other rows.
    """

    rows: list[dict[str, Any]]
    store: MutableMapping[str, Any]


def sweep(
    function: Callable[..., Any],
    grid: Mapping[str, Iterable[Any]] | Iterable[Mapping[str, Any]],
    *,
    executor: Executor | None = None,
    rng: Seed = None,
    store: MutableMapping[str, Any] | None = None,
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
        ``get_executor()``. It is left running. By default, points are computed in turn. A process
        pool is useless once a worker has died, so new processes then take the other points.
    rng
        A seed or a NumPy generator. The results for a seed are the same on any executor.
        Without it, a seed that `function` already has, from ``partial`` or as a default, is
        used at every point. A seed that goes unused draws a warning.
    store
        A dict, or a `shelve` file to outlive the process. Each row is saved there as it
        finishes. The same call with the same store computes only the missing and failed rows,
        and returns the table of an unbroken sweep. Edits to the function's code go unnoticed.

    Returns
    -------
    list of dict
        One row for each point, in the grid's order, ready for ``pandas.DataFrame``. A row holds
        the parameters, the result as ``"value"`` (or, if that is a mapping, its items), and
        ``"error"``. This is None, or describes the exception of a point that failed. Such a
        point has None for results and is named in a `RuntimeWarning`; the others are kept.

    Raises
    ------
    SweepInterrupted
        At Ctrl-C. It is a `KeyboardInterrupt` that holds the finished rows.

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
    saved = Store({} if store is None else store, function, points)
    entropy, reproducible = choose_seed(function, points, rng)
    calls = _with_streams(points, saved.settle_seed(entropy, reproducible))
    results = saved.results()
    missing = {index: call for index, call in enumerate(calls) if index not in results}

    try:
        with progress("sweeping", len(missing)) as advance:

            def keep(finished: dict[int, Row]) -> None:
                results.update(finished)
                saved.add(finished)
                advance(len(finished))

            evaluate_all(function, missing, executor, keep)
    except KeyboardInterrupt as interrupt:
        stopped = SweepInterrupted(
            f"{len(results)} of {len(points)} points are finished. This exception (at a prompt, "
            "sys.last_value) holds them as .rows; pass its .store as store to resume."
        )
        stopped.rows, stopped.store = _rows(points, results), saved.mapping
        raise stopped.with_traceback(interrupt.__traceback__) from None
    rows = _rows(points, results)
    _warn_of_failures(points, rows)
    return rows


def _with_streams(points: list[Row], entropy: list[int] | None) -> list[Row]:
    if entropy is None:
        return points
    seeds = np.random.SeedSequence(entropy).spawn(len(points))
    pairs = zip(points, seeds, strict=True)
    return [{"rng": np.random.default_rng(seed), **point} for point, seed in pairs]


def _rows(points: list[Row], results: dict[int, Row]) -> list[Row]:
    order = sorted(results)
    columns = dict.fromkeys(name for index in order for name in results[index])
    blank = dict.fromkeys([name for name in columns if name != "error"] or ["value"])
    return [{**points[k], **blank, "error": None, **results[k], **points[k]} for k in order]


def _points(grid: Any) -> list[Row]:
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


def _warn_of_failures(points: list[Row], rows: list[Row]) -> None:
    pairs = zip(points, rows, strict=True)
    failures = [f"{point}: {row['error']}" for point, row in pairs if row["error"]]
    if failures:
        heading = f"{len(failures)} of {len(rows)} grid points failed; see the column 'error'."
        message = "\n  ".join([heading, *failures[:_FAILURES_SHOWN]])
        warnings.warn(message, RuntimeWarning, stacklevel=3)
