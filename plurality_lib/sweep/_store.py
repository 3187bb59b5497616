"""Finished rows, and the proof that they belong to this sweep. Later releases must read both.

The key ``"sweep"`` holds a header, and so do ``"sweep 2"`` and on if different sweeps began before
any had a row. None is ever replaced, since its sweep may be running. A header has:

- ``entropy``, the root of the random streams, and ``seeds``, the roots that may resume it;
- ``versions``, the digests of the function's parts in each state that may resume it;
- ``releases``, the versions of this library that may resume it, which 0.3 and earlier left out;
- ``prefix``, which starts the key of each of its rows.

The rest of a row's key is the digest of its point, and a number that tells equal points apart.
"""

import copy
import functools
import pickle
import shelve
import sys
from collections import Counter
from collections.abc import Callable, MutableMapping
from typing import Any

from ._contents import Contents
from ._file import exclusive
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
        self._older_version = Contents(as_in_version_0_3=True).of_function(function)
        self._release = sys.modules[__name__.partition(".")[0]].__version__
        self._header: dict[str, Any] = {}
        self._header_key = "sweep"
        self._points: list[Row] = []
        self._keys: list[str] = []
        self._complaints: set[str] = set()
        self._is_recorded = False

    def resume(
        self, points: list[Row], streams: Streams, trust: bool
    ) -> tuple[list[int] | None, dict[int, Row]]:
        """Return the root of the streams, and the saved results by index."""
        with exclusive(self._mapping):
            present, self._points = set(map(str, self._mapping)), points
            self._adopt_header(present, streams, trust)
        entropy = self._header["entropy"]
        old, doubts = self._rows_of_the_first_layout(present)
        self._keys, opaque = _keys(self._header["prefix"], points, entropy is not None)
        results = old | self._read({k: key for k, key in enumerate(self._keys) if key in present})
        if opaque := opaque + self._contents.opaque:
            doubts.append(
                f"cannot compare the {', '.join(sorted(set(opaque)))} in function or grid"
            )
        if "releases" not in self._header:  # Those versions differ from this in samples alone.
            self._header["releases"] = [self._release if entropy is None else "0.3 or earlier"]
            self._is_recorded = False
        releases = self._header["releases"]
        if self._release not in releases:
            doubts.append(
                f"was written by version {releases[0]}, and results may differ in {self._release}"
            )
        if results and doubts and not trust:
            warn(
                f"store {', and '.join(doubts)}. If that matters, use a new store; if not, "
                "trust_store=True silences this."
            )
        if 0 < len(results) < len(points) and self._contents.has_generator and entropy is None:
            warn(
                "function holds a generator, so the missing rows may repeat the random numbers "
                "of the saved ones. Give function a parameter rng, and pass the seed to sweep."
            )
        return entropy, results

    def _adopt_header(self, present: set[str], streams: Streams, trust: bool) -> None:
        """Go on with a saved header if it is this sweep's. One that has rows must be."""
        headers = {
            key: self._mapping[key] for key in sorted(present) if key.split(" ")[0] == "sweep"
        }
        prefixes = {
            " ".join(key.split(" ")[:2]) if key.startswith("row ") else key.isdigit()
            for key in present
        }
        in_use = [
            key
            for key, header in headers.items()
            if header.get("prefix") in prefixes or ("function" in header and True in prefixes)
        ]
        fitting = [
            key
            for key in in_use or headers
            if not self._changes(headers[key]) and _has_seed(headers[key], streams)
        ]
        fresh = f"sweep {len(headers) + 1}" if headers else "sweep"
        self._header_key = [*fitting, *in_use, fresh][0]
        saved = headers.get(self._header_key, {})
        if saved:
            self._check(saved, streams, trust)
        entropy = saved.get("entropy", streams.entropy)
        prefix = f"row {Contents().of((self._version, entropy))[:12]}"
        self._header = {"entropy": entropy, "prefix": prefix, **saved}
        self._header["seeds"] = _including(saved.get("seeds", []), streams.following)
        self._header["versions"] = _including(saved.get("versions", []), self._version)
        if trust or not in_use:
            self._header["releases"] = _including(saved.get("releases", []), self._release)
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
            with exclusive(self._mapping):
                self._record()

    def _changes(self, header: dict[str, Any]) -> list[str]:
        if "versions" not in header:
            return [] if header["function"] == describe(self._function, []) else ["its name"]
        differences = (
            sorted({name for name, _ in saved.items() ^ ours.items()})
            for ours in (self._version, self._older_version)
            for saved in header["versions"]
        )
        return min(differences, key=len)

    def _check(self, header: dict[str, Any], streams: Streams, trust: bool) -> None:
        if (changed := ", ".join(self._changes(header))) and not trust:
            raise ValueError(
                f"store holds a sweep with a different function (changed: {changed}). "
                "Use a new store. If the change leaves the results as they were, pass "
                "trust_store=True once to keep the saved rows."
            )
        if not _has_seed(header, streams):
            way_on = ", or leave rng out to go on with the saved one" if header["entropy"] else ""
            raise ValueError(f"store holds a sweep with a different rng. Use a new store{way_on}.")
        if changed:
            warn(f"keeping the saved rows, although function changed ({changed})")

    def _read(self, keys: dict[int, str]) -> dict[int, Any]:
        rows = {}
        for index, key in keys.items():
            try:
                rows[index] = self._mapping[key]
            except Exception as error:
                self._complain("read a saved row, which is computed again", error)
        return rows

    def _record(self) -> None:
        """Save the header, with whatever another process has added to it."""
        try:
            saved = self._mapping.get(self._header_key, {})
            for name in {"seeds", "versions", "releases"} & saved.keys():
                self._header[name] = functools.reduce(
                    _including, self._header.get(name, []), saved[name]
                )
            if saved != self._header:
                self._mapping[self._header_key] = copy.deepcopy(self._header)
                self._sync()
        except Exception as error:
            self._complain("save its description of the sweep", error)
        self._is_recorded = True

    def _sync(self) -> None:
        if hasattr(self._mapping, "sync"):
            self._mapping.sync()

    def _complain(self, action: str, error: Exception) -> None:
        """Warn at once, but only once for each kind of error."""
        if (kind := type(error).__name__) not in self._complaints:
            self._complaints.add(kind)
            warn(f"store could not {action} ({kind}: {error}). The sweep goes on.")


def _has_seed(header: dict[str, Any], streams: Streams) -> bool:
    first = header["entropy"]
    resumes = [first, *header.get("seeds", [])] if streams.following else [first]
    return streams.entropy in resumes or not (streams.is_chosen or first is None)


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
