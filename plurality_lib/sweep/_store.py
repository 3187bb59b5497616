"""Finished rows, and the proof that they belong to this sweep. Later releases must read both.

The key ``"sweep"`` holds the header:

- ``entropy``, the root of the random streams, and ``seeds``, the roots that may resume it;
- ``versions``, the digests of the function's parts in each state that may resume it;
- ``prefix``, which starts the key of every row, in case two sweeps begin in one file at once.

The rest of a row's key is the digest of its point, and a number that tells equal points apart.
"""

import copy
import pickle
import shelve
from collections import Counter
from collections.abc import Callable, MutableMapping
from typing import Any

from ._contents import Contents
from ._first_layout import describe, match
from ._seeds import Streams
from ._warnings import warn
from ._workers import Row


class Store:
    """Saves rows, and gives back only those that this sweep would compute."""

    def __init__(self, mapping: MutableMapping[str, Any], function: Callable[..., Any]) -> None:
        self._mapping, self._function = mapping, function
        self._contents = Contents()
        self._version = self._contents.of_function(function)
        self._header: dict[str, Any] = {}
        self._points: list[Row] = []
        self._keys: list[str] = []
        self._complaints: set[str] = set()
        self._is_recorded = False

    def resume(
        self, points: list[Row], streams: Streams, trust: bool
    ) -> tuple[list[int] | None, dict[int, Row]]:
        """Return the root of the streams, and the saved results by index."""
        present, self._points = set(map(str, self._mapping)), points
        self._adopt_header(present, streams, trust)
        entropy = self._header["entropy"]
        old, doubts = self._rows_of_the_first_layout(present)
        self._keys, opaque = _keys(self._header["prefix"], points, entropy is not None)
        results = old | self._read({k: key for k, key in enumerate(self._keys) if key in present})
        if results and (opaque := opaque + self._contents.opaque):
            types = ", ".join(sorted(set(opaque)))
            doubts.append(f"cannot compare the {types} that function or grid holds")
        for doubt in [] if trust else doubts:
            warn(f"store {doubt}. After a change, use a new store; trust_store=True silences this.")
        if 0 < len(results) < len(points) and self._contents.has_generator and entropy is None:
            warn(
                "function holds a generator, so the missing rows may repeat the random numbers "
                "of the saved ones. Give function a parameter rng, and pass the seed to sweep."
            )
        return entropy, results

    def _adopt_header(self, present: set[str], streams: Streams, trust: bool) -> None:
        """Go on with the saved header if it is this sweep's. A store without rows has none."""
        has_rows = any(key.isdigit() or key.startswith("row ") for key in present)
        saved = self._mapping.get("sweep", {}) if has_rows else {}
        if saved:
            self._check_function(saved, trust)
            _check_seed(saved, streams)
        entropy = saved.get("entropy", streams.entropy)
        prefix = f"row {Contents().of((self._version, entropy))[:12]}"
        self._header = {"entropy": entropy, "prefix": prefix, **saved}
        self._header["seeds"] = _including(saved.get("seeds", []), streams.following)
        self._header["versions"] = _including(saved.get("versions", []), self._version)
        # The first layout's header stays until a row is added, as the function may be a wrong one.
        if trust or not saved or "versions" in saved:
            self._record()

    def _rows_of_the_first_layout(self, present: set[str]) -> tuple[dict[int, Row], list[str]]:
        """Return the results by index, and the doubt that their descriptions leave, if any."""
        if "function" not in self._header:
            return {}, []
        vague: list[str] = []
        describe(self._function, vague)
        saved = self._read({int(key): key for key in present if key.isdigit()})
        results = match(saved, self._points, self._header["entropy"] is not None, vague)
        doubt = "comes from a release that recorded only names, so it cannot see a changed function"
        return results, [doubt] if results and vague else []

    def add(self, finished: dict[int, Row]) -> None:
        """Save the points that succeeded, so that the others are tried again."""
        for index, results in finished.items():
            if "error" in results:
                continue
            try:
                if not self._is_recorded:
                    self._record()
                if getattr(self._mapping, "writeback", False):
                    pickle.dumps(results)  # Such a shelf would keep it, and fail ever after.
                self._mapping[self._keys[index]] = results
                if not _appends_at_once(self._mapping):
                    self._sync()
            except Exception as error:
                self._complain(f"save the result at {self._points[index]}", error)

    def finish(self) -> None:
        """Accept what the sweep itself did to the function's state, such as filling a cache."""
        version = Contents().of_function(self._function)
        if self._is_recorded and version not in self._header["versions"]:
            self._header["versions"].append(version)
            try:
                self._record()
            except Exception as error:
                self._complain("save the state of function", error)

    def _check_function(self, header: dict[str, Any], trust: bool) -> None:
        if "versions" not in header:
            changed = [] if header["function"] == describe(self._function, []) else ["its name"]
        else:
            differences = (
                sorted({name for name, _ in version.items() ^ self._version.items()})
                for version in header["versions"]
            )
            changed = min(differences, key=len)
        if changed and not trust:
            raise ValueError(
                f"store holds a sweep with a different function (changed: {', '.join(changed)}). "
                "Use a new store. If the change leaves the results as they were, pass "
                "trust_store=True once to keep the saved rows."
            )
        if changed:
            warn(f"keeping the saved rows, although function changed ({', '.join(changed)})")

    def _read(self, keys: dict[int, str]) -> dict[int, Any]:
        rows = {}
        for index, key in keys.items():
            try:
                rows[index] = self._mapping[key]
            except Exception as error:
                self._complain("read a saved row, which is computed again", error)
        return rows

    def _record(self) -> None:
        if self._mapping.get("sweep") != self._header:
            self._mapping["sweep"] = copy.deepcopy(self._header)
            self._sync()
        self._is_recorded = True

    def _sync(self) -> None:
        if hasattr(self._mapping, "sync"):
            self._mapping.sync()

    def _complain(self, action: str, error: Exception) -> None:
        """Warn at once, but only once for each kind of error."""
        if (kind := type(error).__name__) not in self._complaints:
            self._complaints.add(kind)
            warn(f"store could not {action} ({kind}: {error}). The sweep goes on.")


def _check_seed(header: dict[str, Any], streams: Streams) -> None:
    first = header["entropy"]
    resumes = [first, *header.get("seeds", [])] if streams.following else [first]
    if streams.entropy not in resumes and (streams.is_chosen or first is None):
        way_on = ", or leave rng out to go on with the saved one" if first else ""
        raise ValueError(f"store holds a sweep with a different rng. Use a new store{way_on}.")


def _keys(prefix: str, points: list[Row], has_streams: bool) -> tuple[list[str], list[str]]:
    """Return the key of each point's row, and the types that could not be compared.

    A point's stream follows from its place in the grid, so its row is then tied to that place.
    """
    distinct = {id(value): value for point in points for value in point.values()}
    digests, opaque = {}, {}
    for identity, value in distinct.items():
        contents = Contents()
        digests[identity], opaque[identity] = contents.of(value), contents.opaque
    keys, repeats = [], Counter[str]()
    for index, point in enumerate(points):
        digest = Contents().of({name: digests[id(point[name])] for name in sorted(point)})
        is_tied = has_streams or any(opaque[id(value)] for value in point.values())
        keys.append(f"{prefix} {digest} {index if is_tied else repeats[digest]}")
        repeats[digest] += 1
    return keys, [name for names in opaque.values() for name in names]


def _including(known: list[Any], new: Any) -> list[Any]:
    return [*known] if new is None or new in known else [*known, new]


def _appends_at_once(mapping: MutableMapping[str, Any]) -> bool:
    """Tell a `dbm.dumb` shelf, whose sync rewrites its index: slowly, and fatally if killed."""
    return (
        isinstance(mapping, shelve.Shelf) and type(vars(mapping)["dict"]).__module__ == "dbm.dumb"
    )
