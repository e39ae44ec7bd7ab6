"""Making a database from a backup or an export."""

import os
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection

from rdt.db import formats
from rdt.db.engine import Store
from rdt.db.ledger import Change
from rdt.db.location import locate
from rdt.domain.auditing import Copied
from rdt.errors import RefusedError
from rdt.services.storage.copies import back_up_file, drafted, fill, unused_name
from rdt.services.storage.database import Database, Where, open_database, person, reading
from rdt.services.storage.undone import record_restore, undone_by
from rdt.services.storage.upkeep import upgrade_database


def _opened(backup: Path, user: str | None, stack: ExitStack, warnings: list[str]) -> Database:
    """One of an older format is copied and upgraded, so that the backup stays as it was."""
    try:
        return stack.enter_context(open_database(backup))
    except formats.TooOldError:
        path = Path(stack.enter_context(TemporaryDirectory(prefix="rdt-")), backup.name)
        with closing(Store(locate(backup))) as old:
            back_up_file(old, path)
        warnings += upgrade_database(path, user=user).warnings
        return stack.enter_context(open_database(path))


def _by_a_stranger(db: Database) -> list[str]:
    from rdt.files import signing  # loads cryptography

    if db.export is None or db.export.manifest["public_key"] == signing.own_public_key():
        return []
    return [
        f"The export was signed by the key {db.export.manifest['public_key']}, which anyone could have made. Check it "
        "against the signer's key with `rdt audit verify --db EXPORT --public-key KEY`."
    ]


def _move_aside(path: Path) -> Path:
    aside = path.rename(unused_name(path, "replaced"))
    with suppress(FileNotFoundError):  # a journal that a crash left belongs with its file
        Path(f"{path}-journal").rename(f"{aside}-journal")
    return aside


def restore_database(
    file: str | os.PathLike[str], location: Where = None, *, replace: bool = False, user: str | None = None
) -> Copied:
    """Make a database from a backup of any format, or from a whole export, if that verifies.

    It must be new or empty. With `replace`, a SQLite file that is there is moved aside, and never deleted. A ledger
    entry and the warnings say what the restore undoes. No verdict's number is used again, and no revoked token.
    `location` and `user` are those of `open_database`.

    >>> _ = backup_database(db, "backup.db")
    >>> restore_database("backup.db", "restored.db").ok
    True
    """
    backup, target, name = Path(file), locate(location), person(user)
    if not os.path.isfile(backup := backup.expanduser()):  # noqa: PTH113 - never raises
        raise RefusedError(f"There is no backup at {backup}. Check its path.")
    replaced = target.path if target.path and target.path.exists() else None
    if replaced and (not replace or replaced.samefile(backup)):
        raise RefusedError(
            f"{target.shown} exists already. Name a new database with --db, or move it aside with --replace."
        )
    with ExitStack() as stack:
        of_the_upgrade: list[str] = []
        source = _opened(backup, user, stack, of_the_upgrade)
        with reading(source) as connection:
            undone = undone_by(connection, replaced)
        warnings = _by_a_stranger(source)

        def record(connection: Connection) -> None:
            warnings.extend(record_restore(Change(connection, name), backup.name, undone))

        with drafted(target, None if source.export else backup, replace=replace) as draft:
            copied = fill(source, draft, record)
            if replaced:
                warnings.append(f"The file that was there is now {_move_aside(replaced)}.")
    return copied.model_copy(update={"warnings": (*warnings, *copied.warnings, *of_the_upgrade)})
