"""Backing a database up, and copying it."""

import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import replace as with_fields
from itertools import count
from pathlib import Path

from sqlalchemy import Connection

from rdt.db import copying, formats
from rdt.db.engine import Store
from rdt.db.location import Location, locate
from rdt.db.verify import verify
from rdt.domain.auditing import Copied
from rdt.domain.display import plural
from rdt.domain.records import Verification
from rdt.errors import RefusedError, StorageError
from rdt.files.placing import OWNER_ONLY, placed
from rdt.services.storage.database import Database, refuse_a_part, refuse_an_altered_export, store_of
from rdt.services.verdicts import kept_standings


def unused_name(path: Path, label: str) -> Path:
    """Such as rdt.db.replaced, or rdt.db.replaced-2."""
    names = (path.with_name(f"{path.name}.{label}{f'-{n}' if n > 1 else ''}") for n in count(1))
    return next(name for name in names if not name.exists())


def verified(connection: Connection) -> Verification:
    """The check of a database within a transaction that is open."""
    return verify(lambda: nullcontext(connection))


def back_up_file(store: Store, path: Path) -> None:
    """A SQLite file of any format, page by page. It holds the passwords' hashes, so it is its owner's alone."""
    with placed(path, replace=False, mode=OWNER_ONLY) as draft, store.snapshot() as connection:
        formats.format_of(connection, store.location.shown)  # and so begins the snapshot
        copying.copy_file(connection, draft)


def fill(source: Database, target: Location, then: Callable[[Connection], None] | None = None) -> Copied:
    """Copy every row into an empty database, in one transaction that completes only if the copy verifies.

    `then` makes a change to the copy within that transaction.
    """
    refuse_a_part(source)
    refuse_an_altered_export(source)
    with closing(Store(target)) as store, store.change() as connection:
        if formats.table_names(connection):
            raise RefusedError(
                f"{target.shown} is not empty, and is left as it is. Name a new database, before `rdt init`."
            )
        formats.create(connection, target.shown)
        with store_of(source).snapshot() as rows:
            copying.copy_rows(rows, connection)
        if then:
            then(connection)
        check = verified(connection)
        if not check.ok:
            raise StorageError(
                f"The copy has {plural(len(check.faults), 'fault')}, and was not kept. The first is in "
                f"{check.faults[0].where}: {check.faults[0].message} Run `rdt audit verify` on the original."
            )
        kept_standings.rebuild(connection)
    return Copied(**dict(check), location=target.shown)


@contextmanager
def drafted(target: Location, like: Path | None, *, replace: bool = False) -> Iterator[Location]:
    """Where to fill a new database. A file is put in its place at the end, with no wider permissions than its model."""
    if target.path is None:
        yield target
        return
    with placed(target.path, replace=replace, mode=OWNER_ONLY, like=like) as draft:
        yield with_fields(target, path=draft)
        # A journal that a crash left would be played back into the new file, and belongs with the old one.
        if (journal := Path(f"{target.path}-journal")).exists():
            journal.rename(unused_name(journal, "replaced"))


def file_of(db: Database) -> Path | None:
    """Its SQLite file, unless it is PostgreSQL or an export."""
    return None if db.export else store_of(db).location.path


def copy_database(db: Database, target: str | os.PathLike[str]) -> Copied:
    """Copy every row to a new SQLite file or an empty PostgreSQL database, with its hashes unchanged, and verify it.

    `target` is that file's path, or that database's URL.

    >>> copy_database(db, "copy.db").ok
    True
    """
    with drafted(locate(target), file_of(db)) as draft:
        return fill(db, draft)


def backup_database(db: Database, file: str | os.PathLike[str]) -> Copied:
    """Write the database to a new SQLite file, which only its owner may read, and verify that file.

    The backup of a SQLite file is kept even if it has faults, since they are the original's.
    `file` is where to write it.

    >>> backup_database(db, "backup.db").ok
    True
    """
    target = locate(Path(file) if "://" not in os.fspath(file) else file)
    if target.path is None:
        raise RefusedError("A backup is a file. To fill a PostgreSQL database, use `rdt db copy`.")
    refuse_a_part(db)
    if file_of(db) is None:
        with drafted(target, None) as draft:
            return fill(db, draft)
    back_up_file(store_of(db), target.path)
    with closing(Store(target)) as written:
        return Copied(**dict(verify(written.snapshot)), location=target.shown)
