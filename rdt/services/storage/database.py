"""Opening a database or an export, and the transactions that the other services run in."""

import getpass
import json
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Self

from pydantic import ValidationError
from sqlalchemy import Connection

from rdt.db import formats, past
from rdt.db.engine import Store, Work
from rdt.db.ledger import Change
from rdt.db.location import locate
from rdt.domain import text
from rdt.domain.accounts import Caller
from rdt.domain.model import Scope
from rdt.errors import RefusedError, StorageError
from rdt.files import archive
from rdt.services.storage.notices import note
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
    _caller: Caller | None = None
    _of_the_past: tuple[Scope, ...] = ()
    _joined: Connection | None = None

    @property
    def scope(self) -> tuple[Scope, ...]:
        """What its answers are limited to, in words. Each has these first among its warnings."""
        verdict = self.export and self.export.manifest["verdict"]
        if not verdict:
            return self._of_the_past
        part = (
            f"PARTIAL RECORD: this is from an export of {verdict} and what it rests on. Other requirements, tests and "
            "verdicts, which may include rejects, are left out."
        )
        return *self._of_the_past, Scope(part)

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


def caller_behind(db: Database) -> Caller | None:
    """Who has shown the server who they are, if the handle is theirs."""
    return db._caller


def refuse_an_altered_export(db: Database) -> None:
    """Nothing is read from one, except to say what was altered."""
    if db.export and db.export.faults:
        shown = db._store.location.shown
        raise StorageError(f"The export {shown} was altered. Run `rdt audit verify` on it to see where.")


def is_partial(db: Database) -> bool:
    """Whether it is an export of one verdict."""
    return bool(db.export and db.export.manifest["verdict"])


def refuse_a_part(db: Database) -> None:
    """What is copied or vouched for must be the whole record."""
    if is_partial(db):
        raise RefusedError("An export of one verdict is no whole database. Use it as it is, with --db.")
    if db.through_entry is not None:
        raise RefusedError("A view of the past is no whole database. Use the database itself.")


@contextmanager
def _transaction(db: Database, own: AbstractContextManager[Connection]) -> Iterator[Connection]:
    refuse_an_altered_export(db)
    try:
        with nullcontext(db._joined) if db._joined else own as connection:
            yield connection
    except (ValidationError, json.JSONDecodeError) as error:
        shown = db._store.location.shown
        raise StorageError(f"A record in {shown} cannot be read. Run `rdt audit verify` to find it.") from error


def reading(db: Database) -> AbstractContextManager[Connection]:
    """One snapshot of the records. However long it is used, it keeps no writer waiting for more than a statement."""
    return _transaction(db, db._store.snapshot(db.through_entry, gives_way=True))


def scratch(db: Database, work: Work = "housekeeping") -> AbstractContextManager[Connection]:
    """The right to write, by default for the working tables alone, which need no ledger entry."""
    if db.export or db.through_entry is not None:
        raise RefusedError(f"{'An export' if db.export else 'The past'} cannot be changed. Use the database itself.")
    return _transaction(db, db._store.change(work))


@contextmanager
def one_transaction(db: Database) -> Iterator[Database]:
    """A handle whose services all run in one transaction, which ends with the block."""
    with scratch(db, "records") as connection:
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
    return replace(db, _resources=ExitStack(), _user=caller.key, _caller=caller)


@contextmanager
def writing(db: Database, *, dry_run: bool = False) -> Iterator[Change]:
    """One change, stored whole or not at all. A dry run is rolled back at its end."""
    user = person_of(db)
    with scratch(db, "records") as connection:
        change = Change(connection, user, db._caller.authenticated_by if db._caller else None)
        yield change
        assert not change.has_unsealed_rows, "every row needs its ledger entry"
        if dry_run:
            connection.rollback()
        elif change.written:
            refresh_after(change, only_forget=db._store.is_crowded)
    if change.clock_warning:
        note(change.clock_warning)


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
        with store.snapshot() as connection:
            formats.require_current(formats.format_of(connection, where.shown), where.shown)
    except BaseException:
        resources.close()
        raise
    return Database(store, user, resources)


def as_of(db: Database, moment: text.When | int) -> Database:
    """A view in which every service answers as it would have at a moment, at the end of a day, or after a ledger entry.

    Each answer's first warning says so. It shares the connections of `db`, and needs no closing.
    `moment` is a date, a time or an entry's number.

    >>> [each.key for each in list_products(as_of(db, 2)).items]
    ['PUMP']
    """
    given = str(moment).strip()
    with reading(db) as connection:
        if given.isdecimal():
            if not 1 <= float(given) <= (last := past.last_entry(connection)):
                raise RefusedError(
                    f"There is no ledger entry {given}: the last is {last}. For a day, write it as 2026-03-31."
                )
            entry, words = int(given), f"AS OF ledger entry {given}: later changes are left out."
        else:
            end = text.period_end("as-of", given)
            entry = past.last_entry(connection, end)
            words = f"AS OF {given}, after ledger entry {entry}: later changes are left out."
            if (stray := past.first_dated_after(connection, end)) and stray < entry:
                words += f" Entry {stray} is dated later and is included, because time ran backwards after it."
    return replace(db, _resources=ExitStack(), through_entry=entry, _of_the_past=(Scope(words),))
