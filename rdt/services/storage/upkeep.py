"""Creating, upgrading, backing up, restoring and copying a database."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import Connection

from rdt.db import campaigns, copying, formats, past, verdicts
from rdt.db.engine import Store
from rdt.db.ledger import Change
from rdt.db.location import Location, locate
from rdt.db.verify import verify
from rdt.domain.auditing import Copied
from rdt.domain.display import listed, plural
from rdt.domain.records import DatabaseState, Verification
from rdt.domain.verdict_records import VerdictSummary
from rdt.errors import RefusedError, StorageError
from rdt.files.export import placed
from rdt.services.results.rejections import rests_on_a_guess
from rdt.services.storage.database import Database, Where, open_database, person, reading, store_of
from rdt.services.verdicts import kept_standings
from rdt.services.verdicts.campaign_state import CampaignState
from rdt.services.verdicts.staleness import decided_again, summaries, system_decided_again


def _unused_name(path: Path, label: str) -> Path:
    names = (path.with_name(f"{path.name}.{label}{f'-{n}' if n > 1 else ''}") for n in count(1))
    return next(name for name in names if not name.exists())


def _verified(connection: Connection) -> Verification:
    return verify(lambda: nullcontext(connection))


def _back_up_file(store: Store, path: Path) -> None:
    with placed(path, replace=False) as draft, store.transaction() as connection:
        formats.format_of(connection, store.location.shown)  # and so begins the snapshot
        copying.copy_file(connection, draft)


def _overturned_accepts(connection: Connection) -> tuple[VerdictSummary, ...]:
    """The latest accepts that the current rules would lose, or give with a further caveat."""
    accepts = [*verdicts.matching({"outcome": "accept"}), ~verdicts.superseded(None)]
    rows = verdicts.search(connection, accepts, through=None, before=None, limit=None)
    outlook = kept_standings.kept_outlooks(connection)
    worse = [
        row
        for row in rows
        if (
            decided_again(row, outlook(row["campaign"], row["requirement"]))
            if row["campaign"]
            else system_decided_again(connection, row)
        )
    ]
    return tuple(map(VerdictSummary.model_validate, summaries(connection, worse, outlook)))


def _what_now_differs(connection: Connection) -> dict[str, Any]:
    accepts, warnings = _overturned_accepts(connection), []
    if accepts:
        warnings.append(
            f"The current rules would not give these accepts as they stand: {listed([v.id for v in accepts], 50)}. "
            "They stay on record and replay, and show as stale. Decide each again."
        )
    rejected = [CampaignState(connection, key) for key in campaigns.ever_rejected(connection)]
    if guessed := [state.key for state in rejected if any(rests_on_a_guess(state, plan) for plan in state.plans)]:
        warnings.append(
            f"Rejected on a guess at when failures happened: {listed(guessed, 50)}. To have one judged afresh, say how "
            "it was run, with `rdt campaign revise KEY --monitoring continuous|inspection --reason TEXT`."
        )
    return {"items": accepts, "warnings": warnings}


def _migrate(location: Where, user: str | None, *, create: bool) -> DatabaseState:
    name, found_out = person(user), dict[str, Any]()
    with closing(Store(locate(location), create=create)) as store, store.transaction(write=True) as connection:
        shown, path = store.location.shown, store.location.path
        found = formats.format_of(connection, shown)
        if (found == 0) != create:
            formats.require_current(found, shown)
        changed = found < formats.FORMAT
        if changed:
            if path and not create:
                _back_up_file(store, backup := _unused_name(path, f"format-{found}.backup"))
                found_out["backup"] = str(backup)
            formats.migrate(connection)
            action, summary = ("init", "Created in") if create else ("upgrade", f"Upgraded from {found} to")
            Change(connection, name).record(f"database.{action}", "database", f"{summary} format {formats.FORMAT}")
            found_out["faults"] = () if create else _verified(connection).faults
        if not create and not found_out.get("faults"):
            kept_standings.rebuild(connection)
            if changed:
                found_out |= _what_now_differs(connection)
    return DatabaseState(location=shown, format=formats.FORMAT, changed=changed, **found_out)


def init_database(location: Where = None, *, user: str | None = None) -> DatabaseState:
    """Create the tables in a new file or an empty PostgreSQL database. One of rdt's is left as it is.

    `location` and `user` are those of `open_database`.

    >>> init_database("new.db").changed
    True
    """
    return _migrate(location, user, create=True)


def create_if_absent(location: Where, user: str | None) -> str | None:
    """Create a SQLite file that is not there, and return its name."""
    path = locate(location).path
    return init_database(location, user=user).location if path and not os.path.exists(path) else None  # noqa: PTH110


@contextmanager
def made_if_missing(location: Where, user: str | None) -> Iterator[ExitStack]:
    """Create a SQLite file if there is none, and remove it again if nothing is then stored in it.

    What is put on the stack is closed first, since Windows does not delete a file that is open.
    """
    path = locate(location).path
    is_new = path is not None and not path.exists()
    if is_new:
        init_database(location, user=user)
    try:
        with ExitStack() as stack:
            yield stack
    finally:
        if is_new and path:
            with open_database(location) as db, reading(db) as connection:
                is_unused = past.last_entry(connection) == 1
            if is_unused:
                path.unlink()


def upgrade_database(location: Where = None, *, user: str | None = None) -> DatabaseState:
    """Bring a database of an older format up to date, in one transaction, and verify it.

    A SQLite file is first backed up beside itself. `items` are the accepts that the current rules would not give as
    they stand. The table of standings is made anew, in a database of the current format too.
    `location` and `user` are those of `open_database`.

    >>> _ = backup_database(db, "backup.db")
    >>> upgrade_database("backup.db").faults
    ()
    """
    return _migrate(location, user, create=False)


def _fill(source: Database, target: Location, *, create: bool) -> Verification:
    """Copy every row into an empty database, in one transaction that completes only if the copy verifies."""
    with closing(Store(target, create=create)) as store, store.transaction(write=True) as connection:
        if formats.table_names(connection):
            raise RefusedError(
                f"{target.shown} is not empty, and is left as it is. Name a new database, before `rdt init`."
            )
        formats.migrate(connection)
        with reading(source) as rows:
            copying.copy_rows(rows, connection)
        check = _verified(connection)
        if not check.ok:
            raise StorageError(
                f"The copy has {plural(len(check.faults), 'fault')}, and was not kept. The first is in "
                f"{check.faults[0].where}: {check.faults[0].message} Run `rdt audit verify` on the original."
            )
        kept_standings.rebuild(connection)
    return check


def _copy(source: Database, target: Location, *, replace: bool = False) -> Copied:
    if source.export and source.export.manifest["verdict"]:
        raise RefusedError("An export of one verdict is no whole database. Use it as it is, with --db.")
    if target.path is None:
        return Copied(**dict(_fill(source, target, create=False)), location=target.shown)
    warnings = []
    with placed(target.path, replace=replace) as draft:
        check = _fill(source, Location(target.shown, path=draft), create=True)
        if replace and target.path.exists():
            aside = target.path.rename(_unused_name(target.path, "replaced"))
            warnings.append(f"The file that was there is now {aside}. What it has beyond the backup is not restored.")
        # A journal that a crash left would be played back into the new file, and belongs with the old one.
        if (journal := Path(f"{target.path}-journal")).exists():
            journal.rename(f"{aside}-journal" if warnings else _unused_name(journal, "replaced"))
    return Copied(**{**dict(check), "warnings": warnings}, location=target.shown)


def copy_database(db: Database, target: str | os.PathLike[str]) -> Copied:
    """Copy every row to a new SQLite file or an empty PostgreSQL database, with its hashes unchanged, and verify it.

    `target` is that file's path, or that database's URL.

    >>> copy_database(db, "copy.db").ok
    True
    """
    return _copy(db, locate(target))


def backup_database(db: Database, file: str | os.PathLike[str]) -> Copied:
    """Write the database to a new SQLite file, while others go on using it, and verify that file.

    The backup of a SQLite file is kept even if it has faults, since they are the original's.
    `file` is where to write it.

    >>> backup_database(db, "backup.db").ok
    True
    """
    target, store = locate(Path(file) if "://" not in os.fspath(file) else file), store_of(db)
    if target.path is None:
        raise RefusedError("A backup is a file. To fill a PostgreSQL database, use `rdt db copy`.")
    if store.location.path is None or db.export:
        return _copy(db, target)
    _back_up_file(store, target.path)
    with closing(Store(target)) as written:
        return Copied(**dict(verify(written.transaction)), location=target.shown)


def restore_database(
    file: str | os.PathLike[str], location: Where = None, *, replace: bool = False, user: str | None = None
) -> Copied:
    """Make a database from a backup of any format, or from a whole export, if that verifies.

    It must be new or empty. With `replace`, a SQLite file that is there is moved aside, and never deleted.
    `location` and `user` are those of `open_database`.

    >>> _ = backup_database(db, "backup.db")
    >>> restore_database("backup.db", "restored.db").ok
    True
    """
    source, target = locate(Path(file)), locate(location)
    assert source.path is not None
    if not source.path.is_file():
        raise RefusedError(f"There is no backup at {source.shown}. Check its path.")
    if target.path and target.path.exists() and (not replace or target.path.samefile(source.path)):
        raise RefusedError(
            f"{target.shown} exists already. Name a new database with --db, or move it aside with --replace."
        )
    with ExitStack() as stack:
        cautions: tuple[str, ...] = ()
        try:
            db = open_database(source.path)
        except formats.TooOldError:  # a copy is upgraded, so that the backup stays as it was
            path = Path(stack.enter_context(TemporaryDirectory(prefix="rdt-")), source.path.name)
            with closing(Store(source)) as old:
                _back_up_file(old, path)
            cautions = upgrade_database(path, user=user).warnings
            db = open_database(path)
        with db:
            copied = _copy(db, target, replace=replace)
    return copied.model_copy(update={"warnings": (*copied.warnings, *cautions)})
