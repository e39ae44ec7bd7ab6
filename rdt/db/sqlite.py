"""A SQLite file: its connections, and how a transaction begins on it.

The rollback journal is kept on purpose, because write-ahead logging fails on network shares. Under that journal a
reader's lock stops every writer, and a writer who waits stops every other reader. So a long read gives up its lock.
"""

import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, cast
from urllib.parse import quote

from sqlalchemy import Connection, Engine, QueuePool, create_engine

from rdt.db.tables import SEALED, ledger, standings

_HOLD_SECONDS = 0.25
# A writer whose changes outgrow its cache puts them in the file, and keeps readers out from then until it commits.
_USUAL_CACHE_KB, _WRITERS_CACHE_KB = 2000, 32_000


def _views(entry: int, *, with_standings: bool) -> Iterator[str]:
    """A temporary view in front of each table, through which every query sees the rows up to a ledger entry."""
    for table in (ledger, *SEALED, standings):
        is_shown = f"entry + 0 <= {entry:d}" if with_standings or table is not standings else "1 = 0"
        yield f"CREATE TEMPORARY VIEW {table.name} AS SELECT * FROM main.{table.name} WHERE {is_shown}"


class _Driver(sqlite3.Connection):
    """A connection whose snapshot can outlast its lock. Records only grow, so the snapshot is a ledger entry."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.guard = threading.Lock()
        self.has_let_go = False
        self.last_seen: tuple[int, int] | None = None
        """The ledger's last entry and the file's version, from when the lock went until a writer is noticed."""

    def cursor(self, factory: Any = None) -> Any:
        return super().cursor(factory or _Cursor)

    def value_of(self, query: str) -> int:
        return int(self.cursor(sqlite3.Cursor).execute(query).fetchall()[0][0] or 0)

    def let_go(self, *, is_past: bool) -> None:
        """End the transaction, from another thread. A statement that is running keeps the lock until it ends."""
        with self.guard, suppress(sqlite3.Error):  # the reader meets such an error too, and reports it
            if not is_past:
                self.last_seen = self.value_of("SELECT max(entry) FROM ledger"), self.value_of("PRAGMA data_version")
            self.has_let_go = True
            self.commit()


class _Cursor(sqlite3.Cursor):
    def execute(self, statement: str, values: Any = (), /) -> Self:
        driver = cast(_Driver, self.connection)
        with driver.guard:
            super().execute(statement, values)
            # Asked afterwards, so that no writer can come between the question and the statement.
            if driver.last_seen and driver.value_of("PRAGMA data_version") != driver.last_seen[1]:
                for view in _views(driver.last_seen[0], with_standings=True):
                    super().execute(view)
                driver.last_seen = None
                super().execute(statement, values)
        return self


def engine(path: Path, seconds: float, *, create: bool, whole: bool) -> Engine:
    """Its connections wait so many seconds for a lock. Those to a file that is not `whole` check no references."""
    absolute = quote(os.fsencode(path.absolute().as_posix()))
    uri = f"file://{'' if absolute.startswith('/') else '/'}{absolute}?mode={'rwc' if create else 'rw'}"

    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(
            uri, uri=True, timeout=seconds, isolation_level=None, check_same_thread=False, factory=_Driver
        )
        try:
            connection.execute(f"PRAGMA foreign_keys = {whole:d}")
            connection.execute("PRAGMA temp_store = MEMORY")
            # Otherwise a power cut can bring the deleted journal back, which then undoes the last commit.
            connection.execute("PRAGMA synchronous = EXTRA")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    return create_engine("sqlite://", creator=connect, poolclass=QueuePool)


def most_variables(connection: Connection) -> int:
    """How many values one statement can take: 999 before SQLite 3.32."""
    return cast(_Driver, connection.connection.driver_connection).getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)


@contextmanager
def writing(connection: Connection, seconds: float, *, waits: bool) -> Iterator[None]:
    """The sole right to write. One that `waits` not gives up at once, if anyone else is using the file."""
    driver = cast(_Driver, connection.connection.driver_connection)
    try:
        if not waits:
            driver.execute("PRAGMA busy_timeout = 0")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        driver.execute(f"PRAGMA cache_size = -{_WRITERS_CACHE_KB}")
        yield
    finally:
        with suppress(sqlite3.Error):  # such as the one that is on its way out
            driver.execute(f"PRAGMA cache_size = -{_USUAL_CACHE_KB}")
        if not waits:
            driver.execute(f"PRAGMA busy_timeout = {seconds * 1000:.0f}")


@contextmanager
def reading(connection: Connection, through_entry: int | None, *, gives_way: bool) -> Iterator[None]:
    """One snapshot. If it `gives_way`, it soon holds the lock only while a statement runs."""
    connection.exec_driver_sql("BEGIN")
    for view in () if through_entry is None else _views(through_entry, with_standings=False):
        connection.exec_driver_sql(view)
    if not gives_way or sqlite3.threadsafety < 3:
        yield
        return
    driver = cast(_Driver, connection.connection.driver_connection)
    timer = threading.Timer(_HOLD_SECONDS, driver.let_go, kwargs={"is_past": through_entry is not None})
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        if driver.has_let_go:  # no rollback would now remove its views
            connection.invalidate()
