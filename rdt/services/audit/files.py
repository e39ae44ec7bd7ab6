"""The files on record: the originals of imports, and attachments."""

import hashlib
import json
import os
from collections.abc import Iterable, Sequence

from sqlalchemy import Connection

from rdt.db import files as store
from rdt.db.record_entries import attachment_entries, own_entries
from rdt.db.revisions import Row
from rdt.db.tables import attachments
from rdt.domain import text
from rdt.domain.auditing import RecordName
from rdt.domain.file_reading import StoredFile, Written
from rdt.domain.model import Listing
from rdt.errors import NotFoundError, RefusedError, StorageError
from rdt.files.placing import write_file
from rdt.files.source import File, read_source
from rdt.services.audit import records
from rdt.services.storage.database import Database, reading, writing


def _stored_file(row: Row) -> StoredFile:
    derived = {"attached": row["kind"] is not None, "withdrawn": row["state"] == "withdrawn"}
    return StoredFile.model_validate(
        {**row, **derived, "id": f"F-{row['id']}", "read": json.loads(row["reading"] or "null")}
    )


def _find(connection: Connection, file: str) -> Row:
    if not (rows := store.described(connection, text.record_number("F", "file", file))):
        raise NotFoundError(f"There is no file {file}. `rdt file list` shows those on record.")
    return rows[0]


def _files_of(connection: Connection, names: Iterable[RecordName]) -> tuple[StoredFile, ...]:
    entries = {e for each in names for e in own_entries(connection, each) | attachment_entries(connection, each)}
    return tuple(_stored_file(row) for row in store.described(connection) if row["entry"] in entries)


def list_files(db: Database, *, record: str | None = None, with_inputs: bool = False) -> Listing[StoredFile]:
    """Every file, or those that came with a record or are attached to it, oldest first.

    `with_inputs` adds those of the records that it rests on.

    >>> [each.name for each in list_files(db).items]
    ['results.csv', 'seal.jpg']
    """
    with reading(db) as connection:
        if record is None:
            return Listing[StoredFile](items=tuple(map(_stored_file, store.described(connection))))
        name = records.resolve(connection, record)
        names = records.with_inputs(connection, name) if with_inputs else {name}
        return Listing[StoredFile](items=_files_of(connection, names))


def files_behind(db: Database, named: Sequence[str]) -> tuple[StoredFile, ...]:
    """Those of several records, and of all that they rest on."""
    with reading(db) as connection:
        return _files_of(connection, records.with_inputs(connection, *(records.resolve(connection, e) for e in named)))


def list_layouts(db: Database) -> Listing[StoredFile]:
    """For each saved layout, the file with which it was last saved. `read.layout` is the layout itself.

    >>> _ = import_results(db, "DV-1", "week.csv", save_layout="LAB-A")
    >>> [each.layout_name for each in list_layouts(db).items]
    ['LAB-A']
    """
    with reading(db) as connection:
        saved = store.saved_layouts(connection)
        return Listing[StoredFile](items=tuple(_stored_file(saved[name]) for name in sorted(saved)))


def attach_file(
    db: Database, record: str, file: File, *, description: str | None = None, reason: str | None = None
) -> StoredFile:
    """Keep a file, such as a procedure or a photograph, with any record (see `find_record`). The ledger seals it.

    `file` is its path, and `description` says what it is.

    >>> attach_file(db, "DV-1", "week.csv", description="The raw log").id
    'F-3'
    """
    source = read_source(file)
    with writing(db) as change:
        name = records.resolve(change.connection, record)
        number = store.keep(change, source.name, source.content)
        row = {"kind": name.kind, "record": name.key, "file": number, "state": "attached"}
        change.insert(attachments, row | {"description": text.optional("description", description)})
        summary = f"Attached F-{number}, {source.name}, to {name}"
        change.record("file.attach", name.key, summary, text.optional("reason", reason))
        return _stored_file(_find(change.connection, f"F-{number}"))


def withdraw_file(db: Database, file: str, *, reason: str) -> StoredFile:
    """Mark an attachment as wrong. It stays on record, and reports list it as withdrawn.

    >>> withdraw_file(db, "F-2", reason="The wrong photograph").withdrawn
    True
    """
    with writing(db) as change:
        old = _find(change.connection, file)
        if old["state"] != "attached":
            mend = (
                "It is withdrawn already."
                if old["state"]
                else "To take back what was read from it, void those records."
            )
            raise RefusedError(f"F-{old['id']} is no attachment in force. {mend}")
        kept = {name: old[name] for name in ("kind", "record", "description")}
        change.insert(attachments, kept | {"file": old["id"], "state": "withdrawn"})
        summary = f"Withdrew F-{old['id']}, {old['name']}, from {old['kind']} {old['record']}"
        change.record("file.withdraw", old["record"], summary, text.required("reason", reason))
        return _stored_file(_find(change.connection, file))


def get_file(db: Database, file: str) -> StoredFile:
    """What is known of a file, such as "F-1": where it came in, and how it was read.

    >>> get_file(db, "F-1").name
    'results.csv'
    """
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
    """Write a file's original bytes to a new file.

    `output` is that file's path.

    >>> save_file(db, "F-1", output="original.csv").path
    'original.csv'
    """
    name, content = original(db, file)
    write_file(output, content, replace=False)
    return Written(path=os.fspath(output), summary=f"{name}, as it came in")
