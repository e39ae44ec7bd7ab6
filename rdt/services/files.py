"""The original files on record."""

import hashlib
import json
import os

from sqlalchemy import Connection

from rdt.db import files as store
from rdt.db.revisions import Row
from rdt.domain import text
from rdt.domain.filed import StoredFile, Written
from rdt.domain.model import Listing
from rdt.errors import NotFoundError, StorageError
from rdt.files.export import write_file
from rdt.services.database import Database, reading


def _stored_file(row: Row) -> StoredFile:
    return StoredFile.model_validate({**row, "id": f"F-{row['id']}", "read": json.loads(row["reading"] or "null")})


def _find(connection: Connection, file: str) -> Row:
    if not (rows := store.described(connection, text.record_number("F", "file", file))):
        raise NotFoundError(f"There is no file {file}. `rdt file list` shows those on record.")
    return rows[0]


def list_files(db: Database) -> Listing[StoredFile]:
    """Every file on record, oldest first."""
    with reading(db) as connection:
        return Listing[StoredFile](items=tuple(map(_stored_file, store.described(connection))))


def get_file(db: Database, file: str) -> StoredFile:
    """What is known of a file, such as "F-1": where it came in, and how it was read."""
    with reading(db) as connection:
        return _stored_file(_find(connection, file))


def original(db: Database, file: str) -> tuple[str, bytes]:
    """A file's name and bytes, once they have been checked against their digest."""
    with reading(db) as connection:
        row = _find(connection, file)
        content = store.content(connection, row["id"])
    if hashlib.sha256(content).hexdigest() != row["sha256"]:
        raise StorageError(f"The file F-{row['id']} does not match its digest. Run `rdt audit verify`.")
    return row["name"], content


def save_file(db: Database, file: str, *, output: str | os.PathLike[str]) -> Written:
    """Write a file's original bytes to a new file."""
    name, content = original(db, file)
    write_file(output, content, replace=False)
    return Written(path=os.fspath(output), summary=f"{name}, as it came in")
