"""Opening a database or an export, and the transactions that the other services run in."""

import getpass
import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Self

from pydantic import ValidationError
from sqlalchemy import Connection

from rdt.db import formats, past
from rdt.db.engine import Store
from rdt.db.ledger import Change
from rdt.db.location import locate
from rdt.domain import text
from rdt.domain.accounts import Caller
from rdt.errors import RefusedError, StorageError
from rdt.files import archive
from rdt.services.storage.unpacking import Export, unpack
from rdt.services.verdicts.kept_standings import refresh_after

Where = str | os.PathLike[str] | None


def person(user: str | None) -> str:
    """The name that was given, else RDT_USER, else the login name."""
    if user is None:
        try:
            user = os.environ.get("RDT_USER", "").strip() or getpass.getuser()
        except (KeyError, OSError):
            raise RefusedError("This login has no name. Give yours with --user or RDT_USER.") from None
    return text.required("user", user, 200)


@dataclass(frozen=True, repr=False)
class Database:
    """An open database and the person who uses it. Get one from `open_database`, and close it."""

    _store: Store
    _user: str | None
    _resources: ExitStack
    export: Export | None = None
    through_entry: int | None = None
    """The last ledger entry that a view from `as_of` sees."""
    _authenticated_by: str | None = None
    _joined: Connection | None = None

    def close(self) -> None:
        """Close its connections."""
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def store_of(db: Database) -> Store:
    """The connections behind a handle."""
    return db._store


def person_of(db: Database) -> str:
    """Who uses it."""
    return person(db._user)


@contextmanager
def _transaction(db: Database, *, write: bool) -> Iterator[Connection]:
    shown = db._store.location.shown
    if db.export and db.export.faults:
        raise StorageError(f"The export {shown} was altered. Run `rdt audit verify` on it to see where.")
    try:
        with (
            nullcontext(db._joined)
            if db._joined
            else db._store.transaction(write=write, through_entry=db.through_entry) as connection
        ):
            yield connection
    except (ValidationError, json.JSONDecodeError) as error:
        raise StorageError(f"A record in {shown} cannot be read. Run `rdt audit verify` to find it.") from error


@contextmanager
def reading(db: Database) -> Iterator[Connection]:
    """One snapshot."""
    with _transaction(db, write=False) as connection:
        yield connection


@contextmanager
def scratch(db: Database) -> Iterator[Connection]:
    """The right to write, for the working tables, which need no ledger entry."""
    if db.export or db.through_entry is not None:
        raise RefusedError(f"{'An export' if db.export else 'The past'} cannot be changed. Use the database itself.")
    with _transaction(db, write=True) as connection:
        yield connection


@contextmanager
def one_transaction(db: Database) -> Iterator[Database]:
    """A handle whose services all run in one transaction, which ends with the block."""
    with scratch(db) as connection:
        yield replace(db, _resources=ExitStack(), _joined=connection)


@contextmanager
def all_or_nothing(db: Database, *, dry_run: bool) -> Iterator[Database]:
    """The same for several changes, which a dry run takes back at its end."""
    with one_transaction(db) as inner, reading(inner) as connection, connection.begin_nested() as savepoint:
        yield inner
        if dry_run:
            savepoint.rollback()


def acting_as(db: Database, caller: Caller) -> Database:
    """A handle on the same connections, whose changes are recorded as an authenticated caller's."""
    return replace(db, _resources=ExitStack(), _user=caller.key, _authenticated_by=caller.authenticated_by)


@contextmanager
def writing(db: Database, *, dry_run: bool = False) -> Iterator[Change]:
    """One change, stored whole or not at all. A dry run is rolled back at its end."""
    user = person_of(db)
    with scratch(db) as connection:
        change = Change(connection, user, db._authenticated_by)
        yield change
        assert not change.has_unsealed_rows, "every row needs its ledger entry"
        if dry_run:
            connection.rollback()
        elif change.written:
            refresh_after(change)


def open_database(location: Where = None, *, user: str | None = None) -> Database:
    """Open a SQLite path or a PostgreSQL URL; by default RDT_DB, else rdt.db. It never creates one.

    Changes are recorded under `user`; by default RDT_USER, else the login name. An audit export opens for reading.
    `location` is that path or URL.

    >>> _ = init_database("new.db")
    >>> with open_database("new.db", user="quality") as new:
    ...     list_products(new).items
    ()
    """
    where, resources = locate(location), ExitStack()
    try:
        if archive.is_archive(where.path):
            unpacked, export = unpack(where, resources)
            return Database(unpacked, user, resources, export)
        store = resources.enter_context(closing(Store(where)))
        with store.transaction() as connection:
            formats.require_current(formats.format_of(connection, where.shown), where.shown)
    except BaseException:
        resources.close()
        raise
    return Database(store, user, resources)


def as_of(db: Database, moment: text.When | int) -> Database:
    """A view in which every service answers as it would have at a moment, at the end of a day, or after a ledger entry.

    It shares the connections of `db`, and needs no closing.
    `moment` is a date, a time or an entry's number.

    >>> [each.key for each in list_products(as_of(db, 2)).items]
    ['PUMP']
    """
    is_entry = str(moment).strip().isdecimal()
    with reading(db) as connection:
        last = past.last_entry(connection, None if is_entry else text.period_end("as-of", str(moment)))
    if is_entry and not 1 <= float(str(moment)) <= last:
        raise RefusedError(f"There is no ledger entry {moment}: the last is {last}. For a day, write it as 2026-03-31.")
    return replace(db, _resources=ExitStack(), through_entry=int(str(moment)) if is_entry else last)
