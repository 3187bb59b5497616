"""A store on disk. SQLite commits each row whole or not at all, whenever the process dies.

The table is that of Python 3.13's `dbm.sqlite3`, so each opens the other's shelves. The journal is
the plain one: a write-ahead log does not work on network file systems or in read-only folders, and
its locks are lost when the process so much as reads the file in another way.
"""

import contextlib
import dbm
import os
import shelve
import sqlite3
import time
from collections.abc import Iterator, MutableMapping
from pathlib import Path
from typing import Any

Location = MutableMapping[str, Any] | str | os.PathLike[str]
_WAIT_SECONDS = 60
# Waiting for the disk guards against a power cut. It may take this share of a sweep's time.
_SHARE_FOR_SYNCING = 0.1
_PUT = "REPLACE INTO Dict VALUES (?, ?)"


@contextlib.contextmanager
def opened(store: Location) -> Iterator[MutableMapping[str, Any]]:
    """Give a mapping as it is, and a path as a mapping."""
    if isinstance(store, MutableMapping):
        yield store
        return
    if not isinstance(store, str | os.PathLike):
        raise TypeError(f"store must be a path, a dict or a shelf, got {type(store).__name__}")
    with contextlib.ExitStack() as stack:
        try:
            path = Path(store).expanduser().absolute()
            database = stack.enter_context(contextlib.closing(_connect(path)))
            shelf = _Shelf(_Table(database, os.fspath(store)))
            _take_over_an_old_shelf(path, shelf)
        except (sqlite3.Error, OSError) as error:
            raise ValueError(
                f"store cannot be kept in {os.fspath(store)!r}: {error}. Name a new file or that "
                "of an earlier sweep; for a shelf, pass shelve.open(path)."
            ) from None
        yield shelf


def exclusive(mapping: MutableMapping[str, Any]) -> contextlib.AbstractContextManager[Any]:
    """Keep other processes from writing to a file between a read and a write."""
    return mapping.table.transaction() if isinstance(mapping, _Shelf) else contextlib.nullcontext()


def _connect(path: Path) -> sqlite3.Connection:
    path.parent.mkdir(parents=True, exist_ok=True)
    address = path.as_uri()
    if not os.access(path.parent, os.W_OK):
        if not path.exists() and _has_old_shelf(path):
            address = "file::memory:"
        elif not any(Path(f"{path}-{log}").exists() for log in ("wal", "journal")):
            # Version 0.3 left its stores expecting a log, which could not be made here.
            address += "?mode=ro&immutable=1"
    return sqlite3.connect(address, timeout=_WAIT_SECONDS, isolation_level=None, uri=True)


def _has_old_shelf(path: Path) -> bool:
    return any(Path(f"{path}.{ending}").exists() for ending in ("dir", "db"))


def _take_over_an_old_shelf(path: Path, shelf: "_Shelf") -> None:
    # `whichdb` finds such a shelf by its other files, before it would open the database.
    if _has_old_shelf(path) and not shelf and dbm.whichdb(str(path)) in ("dbm.dumb", "dbm.ndbm"):
        with dbm.open(str(path)) as old, exclusive(shelf):
            shelf.table.update({key: old[key] for key in old.keys()})  # noqa: SIM118


class _Table(MutableMapping[Any, bytes]):
    def __init__(self, database: sqlite3.Connection, name: str) -> None:
        self._database, self._name = database, name
        self._may_sync_from = time.monotonic() - 1
        if database.execute("SELECT 1 FROM sqlite_master WHERE tbl_name != 'Dict'").fetchall():
            raise sqlite3.DatabaseError("it is a database of something else")
        # The file may be read-only, or in use by a sweep of version 0.3.
        with contextlib.suppress(sqlite3.OperationalError):
            database.execute("PRAGMA journal_mode = DELETE")
        database.execute(
            "CREATE TABLE IF NOT EXISTS Dict (key BLOB UNIQUE NOT NULL, value BLOB NOT NULL)"
        )

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        with self._database:
            with contextlib.suppress(sqlite3.OperationalError):  # It may be read-only.
                self._run("BEGIN IMMEDIATE")
            yield

    def _run(self, statement: str, *values: bytes) -> list[Any]:
        try:
            return self._database.execute(statement, values).fetchall()
        except sqlite3.DatabaseError as error:
            if type(error) is not sqlite3.DatabaseError:
                raise
            raise ValueError(
                f"store {self._name!r} is damaged: {error}. Use a new store, or first save its "
                "readable rows with the command .recover of the program sqlite3."
            ) from None

    def __getitem__(self, key: bytes) -> bytes:
        if not (found := self._run("SELECT value FROM Dict WHERE key = ?", key)):
            raise KeyError(key)
        return found[0][0]

    def __setitem__(self, key: bytes, value: bytes) -> None:
        started = time.monotonic()
        syncs = started >= self._may_sync_from
        if not self._database.in_transaction:
            self._run(f"PRAGMA synchronous = {'NORMAL' if syncs else 'OFF'}")
        self._run(_PUT, key, value)
        self._may_sync_from += syncs * (time.monotonic() - started) / _SHARE_FOR_SYNCING

    def __delitem__(self, key: bytes) -> None:
        raise NotImplementedError("a saved row is never deleted")

    def __iter__(self) -> Iterator[bytes]:
        return iter([key for (key,) in self._run("SELECT key FROM Dict")])

    def __len__(self) -> int:
        return self._run("SELECT count(*) FROM Dict")[0][0]


class _Shelf(shelve.Shelf[Any]):
    def __init__(self, table: _Table) -> None:
        super().__init__(table)
        self.table = table
