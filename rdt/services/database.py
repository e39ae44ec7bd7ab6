"""Creating, opening and upgrading a database, and the transactions that the other services run in."""

import getpass
import json
import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Self

from pydantic import ValidationError
from sqlalchemy import Connection

from rdt.db import formats
from rdt.db.engine import Store
from rdt.db.ledger import Change
from rdt.db.location import locate
from rdt.domain import text
from rdt.domain.records import DatabaseState
from rdt.errors import RefusedError, StorageError

Where = str | os.PathLike[str] | None


def _person(user: str | None) -> str:
    if user is None:
        try:
            user = os.environ.get("RDT_USER", "").strip() or getpass.getuser()
        except (KeyError, OSError):
            raise RefusedError("This login has no name. Give yours with --user or RDT_USER.") from None
    return text.required("user", user, 200)


class Database:
    """An open database and the person who uses it. Get one from `open_database`, and close it."""

    def __init__(self, store: Store, user: str | None) -> None:
        self._store = store
        self._user = user

    def close(self) -> None:
        """Close its connections."""
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def store_of(db: Database) -> Store:
    """The connections behind a handle."""
    return db._store


@contextmanager
def _transaction(db: Database, *, write: bool) -> Iterator[Connection]:
    try:
        with db._store.transaction(write=write) as connection:
            yield connection
    except (ValidationError, json.JSONDecodeError) as error:
        raise StorageError(
            f"A record in {db._store.location.shown} cannot be read. Run `rdt audit verify` to find it."
        ) from error


@contextmanager
def reading(db: Database) -> Iterator[Connection]:
    """One snapshot."""
    with _transaction(db, write=False) as connection:
        yield connection


@contextmanager
def writing(db: Database, *, dry_run: bool = False) -> Iterator[Change]:
    """One change, stored whole or not at all. A dry run is rolled back at its end."""
    user = _person(db._user)
    with _transaction(db, write=True) as connection:
        change = Change(connection, user)
        yield change
        assert not change.has_unsealed_rows, "every row needs its ledger entry"
        if dry_run:
            connection.rollback()


def open_database(location: Where = None, *, user: str | None = None) -> Database:
    """Open a SQLite path or a PostgreSQL URL; by default RDT_DB, else rdt.db. It never creates one.

    Changes are recorded under `user`; by default RDT_USER, else the login name.
    """
    store = Store(locate(location))
    try:
        with store.transaction() as connection:
            formats.require_current(formats.format_of(connection, store.location.shown), store.location.shown)
    except BaseException:
        store.close()
        raise
    return Database(store, user)


def _migrate(location: Where, user: str | None, *, create: bool) -> DatabaseState:
    person = _person(user)
    with closing(Store(locate(location), create=create)) as store, store.transaction(write=True) as connection:
        shown = store.location.shown
        found = formats.format_of(connection, shown)
        if (found == 0) != create:
            formats.require_current(found, shown)
        if found < formats.FORMAT:
            formats.migrate(connection)
            action, summary = ("init", "Created in") if create else ("upgrade", f"Upgraded from {found} to")
            Change(connection, person).record(f"database.{action}", "database", f"{summary} format {formats.FORMAT}")
    return DatabaseState(location=shown, format=formats.FORMAT, changed=found < formats.FORMAT)


def init_database(location: Where = None, *, user: str | None = None) -> DatabaseState:
    """Create the tables in a new file or an empty PostgreSQL database. One of rdt's is left as it is."""
    return _migrate(location, user, create=True)


def upgrade_database(location: Where = None, *, user: str | None = None) -> DatabaseState:
    """Bring a database of an older format up to date, in one transaction."""
    return _migrate(location, user, create=False)
