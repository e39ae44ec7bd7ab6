"""Connections and transactions, with the database's errors put into words."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from sqlalchemy import URL, Connection, Engine, QueuePool, create_engine
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from rdt.db.location import Location
from rdt.db.past import hide_later_rows
from rdt.errors import StorageError

_LOCK_SECONDS = 60
_WRITE_LOCK = 0x726474  # "rdt"

_MENDS = {
    "not a database": "It is not an rdt database, or it is damaged. Name another file with --db, or restore a backup.",
    "malformed": "The file is damaged. Restore it from a backup.",
    "locked": "Another program has held it for a minute. Try again when that has finished.",
    "lock timeout": "Another program has held it for a minute. Try again when that has finished.",
    "readonly": "Get permission to write to the file and its folder.",
    "read-only": "Use a server and a role that may write.",
    "permission denied": "Use a role that may read and write rdt's tables.",
    "is full": "Free some space and try again.",
    "No space": "Free some space and try again.",
    "disk I/O": "Check that its disk has space and is connected, and try again.",
    "decode": "The file is damaged. Restore it from a backup.",
    "unable to open": "Check that its folder exists and that you may use it.",
    "no such": "Its tables were altered. Run `rdt audit verify`.",
    "connection": "Check that the server runs, that the database exists on it, and the user and password.",
}


def _sqlite(path: Path, create: bool, whole: bool) -> Engine:
    absolute = quote(os.fsencode(path.absolute().as_posix()))
    uri = f"file://{'' if absolute.startswith('/') else '/'}{absolute}?mode={'rwc' if create else 'rw'}"

    def connect() -> sqlite3.Connection:
        # The default rollback journal is kept on purpose: WAL fails on network shares.
        connection = sqlite3.connect(
            uri, uri=True, timeout=_LOCK_SECONDS, isolation_level=None, check_same_thread=False
        )
        connection.execute(f"PRAGMA foreign_keys = {whole:d}")
        connection.execute("PRAGMA temp_store = MEMORY")
        return connection

    return create_engine("sqlite://", creator=connect, poolclass=QueuePool)


def _postgresql(url: URL) -> Engine:
    settings = {"connect_timeout": "10", **url.query, "client_encoding": "utf8"}
    try:
        return create_engine(
            url.set(query=settings),
            isolation_level="READ COMMITTED",
            pool_pre_ping=True,
            # A prepared query soon gets one plan for all values, which reads a whole table for a page of few rows.
            connect_args={"prepare_threshold": None},
        )
    except ImportError:
        raise StorageError(
            'PostgreSQL needs the postgres extra. In a checkout of rdt, run: pip install ".[postgres]"'
        ) from None


class Store:
    """A pool of connections to one database. One that is not `whole` may lack rows that others refer to."""

    def __init__(self, location: Location, *, create: bool = False, whole: bool = True) -> None:
        self.location = location
        self._file: tuple[int, int] | None = None
        if location.url is not None:
            self._engine = _postgresql(location.url)
        else:
            assert location.path is not None
            if not create and not os.path.exists(location.path):  # noqa: PTH110 - never raises
                raise StorageError(
                    f"There is no database at {location.shown}. "
                    "Create one with `rdt init`, or name yours with --db or RDT_DB."
                )
            self._engine = _sqlite(location.path, create, whole)

    def close(self) -> None:
        """Close every connection."""
        self._engine.dispose()

    def _follow_the_file(self) -> None:
        """Once a restore has put another file in its place, the open connections are to the old one."""
        with suppress(OSError):
            found = self.location.path and self.location.path.stat()
            if found and self._file != (found.st_dev, found.st_ino):
                self._engine.dispose()
                self._file = found.st_dev, found.st_ino

    @contextmanager
    def transaction(self, *, write: bool = False, through_entry: int | None = None) -> Iterator[Connection]:
        """One snapshot to read, or the sole right to write. It is rolled back unless it completes.

        Writers take turns from the start of the transaction; anything weaker forks the hash chain. A snapshot
        can be of the past, `through_entry`.
        """
        self._follow_the_file()
        is_committing = False
        try:
            with self._engine.connect() as connection:
                if self.location.url is None:
                    connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
                elif write:
                    connection.exec_driver_sql(
                        f"SET LOCAL extra_float_digits = 3; SET LOCAL lock_timeout = '{_LOCK_SECONDS}s'; "
                        f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"
                    )
                else:
                    mode = "READ ONLY" if through_entry is None else ""  # temporary views count as writing
                    connection.exec_driver_sql(
                        f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ {mode}; SET LOCAL extra_float_digits = 3; "
                        f"SET LOCAL lock_timeout = '{_LOCK_SECONDS}s'"
                    )
                if through_entry is not None:
                    hide_later_rows(connection, through_entry)
                yield connection
                if is_committing := write:
                    connection.commit()
        except PoolTimeoutError:
            raise StorageError(f"Every connection to {self.location.shown} is in use. Try again shortly.") from None
        except DBAPIError as error:
            raise self._in_words(
                error, write=write, is_in_doubt=is_committing and error.connection_invalidated
            ) from None

    def _in_words(self, error: DBAPIError, *, write: bool, is_in_doubt: bool) -> StorageError:
        cause = (str(error.orig).strip().splitlines() or ["no reason given"])[0].rstrip(".")
        mend = next((mend for sign, mend in _MENDS.items() if sign in cause), "")
        outcome = (
            "The change may have been stored: see `rdt audit log`."
            if is_in_doubt
            else ("Nothing was stored." if write else "")
        )
        words = (f"The database {self.location.shown} could not be used: {cause}.", outcome, mend)
        return StorageError(" ".join(filter(None, words)))
