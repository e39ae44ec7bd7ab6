"""The original files that records were read from, and those that were attached to them."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, func, select

from rdt.db.ledger import STAMP, Change
from rdt.db.revisions import Row
from rdt.db.tables import attachments, files, ledger
from rdt.domain import text
from rdt.domain.file_reading import FileReading

_LATER = attachments.alias("later")
MARKS = (files.c.fingerprint, files.c.rows_digest)
"""The digests by which a file is known again. One from format 2 has only the first."""


def keep(
    change: Change,
    name: str,
    content: bytes,
    read: FileReading | None = None,
    marks: Sequence[str] = (),
    layout_name: str | None = None,
) -> int:
    """Store a file's bytes and how they were read, with any name that its layout is saved under. Returns its id."""
    row: dict[str, Any] = {"name": name, "sha256": hashlib.sha256(content).hexdigest(), "content": content}
    row |= {column.name: mark for column, mark in zip(MARKS, marks, strict=False)}
    if read:
        ignored = [each.heading for each in read.layout.columns if each.role == "ignored"] if read.layout else []
        unused = json.dumps(ignored) if ignored else None
        row |= {"reading": read.model_dump_json(), "unused_columns": unused, "layout_name": layout_name}
    return change.insert(files, row)


def marks_of(file: Row | None) -> set[str]:
    """Those that a stored file has."""
    return {mark for column in MARKS if file and (mark := file[column.name])}


def described(connection: Connection, number: int | None = None, *, with_layout_name: bool = False) -> list[Row]:
    """One file or all, oldest first, without their content, and with what each is attached to."""
    size = func.length(files.c.content).label("size")
    query = select(files.c.id, files.c.entry, files.c.name, files.c.sha256, files.c.reading, size, *MARKS)
    query = query.add_columns(files.c.layout_name)
    query = query.add_columns(*STAMP, ledger.c.subject, ledger.c.summary).join(ledger, ledger.c.entry == files.c.entry)
    last = select(func.max(_LATER.c.id)).where(_LATER.c.file == files.c.id).correlate(files).scalar_subquery()
    query = query.outerjoin(attachments, attachments.c.id == last)
    query = query.add_columns(*(attachments.c[name] for name in ("kind", "record", "state", "description")))
    where = [] if number is None else [files.c.id == number]
    if with_layout_name:
        where.append(files.c.layout_name.is_not(None))
    return list(connection.execute(query.where(*where).order_by(files.c.id)).mappings())


def saved_layouts(connection: Connection) -> dict[str, Row]:
    """The latest file under each layout's name, in lookup form."""
    return {text.lookup(row["layout_name"]): row for row in described(connection, with_layout_name=True)}


def content(connection: Connection, number: int) -> bytes:
    """A file's bytes."""
    return bytes(connection.execute(select(files.c.content).where(files.c.id == number)).scalar_one())
