"""The connections to one database, and its transactions."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Literal

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError

from rdt.db import failures, postgresql, sqlite
from rdt.db.location import Location
from rdt.errors import BusyError, StorageError

_LOCK_SECONDS = 60
MOST_WAITING = 200
"""The writers that one process lets wait for their turn."""

Work = Literal["records", "housekeeping", "if_free"]
"""What a writer has to do. Housekeeping is a change to the working tables alone, and `if_free` such as can wait."""


class _Turns:
    """Writers wait here and not in the database, where each would hold a connection that a reader may need."""

    def __init__(self, shown: str) -> None:
        self._shown = shown
        self._turn, self._places = threading.Lock(), threading.Semaphore(MOST_WAITING)
        self.waiting: set[int] = set()

    @contextmanager
    def taken(self, seconds: float) -> Iterator[None]:
        if not self._places.acquire(blocking=False):
            raise BusyError(f"Too many changes are waiting for their turn. {failures.NOT_STORED} Try again shortly.")
        self.waiting.add(threading.get_ident())
        try:
            if not self._turn.acquire(timeout=seconds):
                raise StorageError(f"The database {self._shown} is in use. {failures.NOT_STORED} {failures.HELD}")
        finally:
            self.waiting.discard(threading.get_ident())
            self._places.release()
        try:
            yield
        finally:
            self._turn.release()


class Store:
    """A pool of connections to one database. One that is not `whole` may lack rows that others refer to."""

    def __init__(self, location: Location, *, create: bool = False, whole: bool = True) -> None:
        self.location = location
        self.before_commit: Callable[[], None] | None = None
        """It is called before each commit of records."""
        self._file: tuple[int, int] | None = None
        self._of_records = self._of_housekeeping = _Turns(location.shown)
        if location.url is not None:
            self._engine = postgresql.engine(location.url)
            self._of_housekeeping = _Turns(location.shown)
        else:
            assert location.path is not None
            if not create and not os.path.exists(location.path):  # noqa: PTH110 - never raises
                raise StorageError(
                    f"There is no database at {location.shown}. "
                    "Create one with `rdt init`, or name yours with --db or RDT_DB."
                )
            self._engine = sqlite.engine(location.path, _LOCK_SECONDS, create=create, whole=whole)

    @property
    def is_crowded(self) -> bool:
        """Whether several of this process's writers wait for their turn."""
        return len(self._of_records.waiting) > 1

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
    def _connected(self, outcome: str) -> Iterator[Connection]:
        self._follow_the_file()
        try:
            with self._engine.connect() as connection:
                yield connection
        except PoolTimeoutError:
            raise StorageError(f"Every connection to {self.location.shown} is in use. Try again shortly.") from None
        except DBAPIError as error:
            raise failures.in_words(error, self.location.shown, outcome) from None

    @contextmanager
    def snapshot(self, through_entry: int | None = None, *, gives_way: bool = False) -> Iterator[Connection]:
        """The database as it is, or as it was after a ledger entry.

        On SQLite, one that `gives_way` soon lets writers in, and sees their changes only in the working tables.
        """
        with self._connected(outcome="") as connection:
            if self.location.url is None:
                begun = sqlite.reading(connection, through_entry, gives_way=gives_way)
            else:
                begun = postgresql.reading(connection, _LOCK_SECONDS, through_entry)
            with begun:
                yield connection

    def _locked(self, connection: Connection, work: Work) -> AbstractContextManager[None]:
        if self.location.url is None:
            return sqlite.writing(connection, _LOCK_SECONDS, waits=work != "if_free")
        lock = postgresql.RECORDS_LOCK if work == "records" else postgresql.HOUSEKEEPING_LOCK
        postgresql.begin_writing(connection, 0.05 if work == "if_free" else _LOCK_SECONDS, lock)
        return nullcontext()

    @contextmanager
    def change(self, work: Work = "records") -> Iterator[Connection]:
        """The sole right to write, in a transaction that is rolled back unless it completes.

        Writers take turns from the start of the transaction; anything weaker forks the hash chain.
        """
        turns = self._of_records if work == "records" else self._of_housekeeping
        # Housekeeping can follow a change that was stored, so its failure must not say that nothing was.
        outcome = failures.NOT_STORED if work == "records" else ""
        with (
            turns.taken(0 if work == "if_free" else _LOCK_SECONDS),
            self._connected(outcome) as connection,
            self._locked(connection, work),
        ):
            yield connection
            is_storing = work == "records" and connection.in_transaction()  # a dry run has rolled back
            if is_storing and self.before_commit:
                self.before_commit()
            try:
                connection.commit()
            except DBAPIError as error:
                if is_storing and failures.may_have_committed(error):
                    raise failures.in_words(error, self.location.shown, failures.IN_DOUBT) from None
                raise
