"""Signed checkpoints, which show what a hash chain alone cannot: a cut-off tail, an older copy, or a rewrite."""

import json
import os
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from sqlalchemy import Connection

from rdt.db import ledger, past, restores
from rdt.db.verify import verify
from rdt.domain import text
from rdt.domain.auditing import Checkpoint
from rdt.domain.display import plural
from rdt.domain.records import Fault
from rdt.errors import RefusedError, StorageError
from rdt.files import signing
from rdt.files.placing import write_file
from rdt.files.source import File, read_source
from rdt.services.storage.database import Database, person_of, reading, refuse_a_part, store_of

_FORMAT = "rdt-checkpoint"


def statement(db: Database) -> dict[str, Any]:
    """What a checkpoint says of the database now. Only one that verifies is vouched for."""
    if db.export is not None:
        raise RefusedError("An export cannot be vouched for. Name the database that it came from.")
    refuse_a_part(db)
    check = verify(store_of(db).snapshot)
    if not check.ok:
        raise StorageError(
            f"The database has {plural(len(check.faults), 'fault')}, and is not signed for. See `rdt audit verify`."
        )
    with reading(db) as connection:
        first = ledger.link(connection, 1)
    if first is None:
        raise RefusedError("The ledger is empty, so there is nothing to sign. Record something first.")
    signer = {"signed_at": text.timestamp(datetime.now(UTC)), "signed_by": person_of(db)}
    return {"database": first["previous_hash"], "entries": check.checked, "head": check.head, **signer}


def read_checkpoint(file: File, mend: str = "Give a file that `rdt audit checkpoint` wrote.") -> dict[str, Any]:
    """A checkpoint's statement, whether or not it is intact."""
    source = read_source(file)
    try:
        found: dict[str, Any] = json.loads(source.content)
        if found["format"] == _FORMAT and Checkpoint.model_validate({**found, "warnings": ()}, strict=True):
            return found
    except (ValueError, TypeError, KeyError, RecursionError, ValidationError):
        pass
    raise RefusedError(f"{source.name} is no checkpoint. {mend}")


def signature_faults(
    where: str, signed: Mapping[str, Any], trusted: str | None, warnings: list[str]
) -> Iterator[Fault]:
    """Whether a statement is intact, and by the trusted key. With no key to trust, a stranger's gets a warning."""
    if not signing.is_intact(signed):
        yield Fault(where=where, message=signing.ALTERED)
    elif trusted not in (None, signed["public_key"]):
        yield Fault(
            where=where,
            message=f"It was signed by the key {signed['public_key']}, not by the one that you trust. "
            "Check the --public-key with the signer.",
        )
    elif trusted is None and signed["public_key"] != signing.own_public_key():
        warnings.append(
            f"The {where} was signed by the key {signed['public_key']}, which anyone could have made. Get the signer's "
            "key by another way, and give it with --public-key."
        )


def ledger_faults(connection: Connection, signed: Mapping[str, Any], where: str = "checkpoint") -> Iterator[Fault]:
    """Whether the ledger still begins with what the statement vouched for."""
    first, end, last = (
        ledger.link(connection, 1),
        ledger.link(connection, signed["entries"]),
        past.last_entry(connection),
    )
    then = f"On {signed['signed_at'][:10]} the ledger had {plural(signed['entries'], 'entry', 'entries')}"
    if first is not None and first["previous_hash"] != signed["database"]:
        message = "It was made for another database, or this one was rewritten from its first entry."
    elif end is None:
        message = f"{then}, and now it ends at {last}: its tail was cut off, or an older copy was restored."
    elif end["hash"] != signed["head"]:
        message = f"{then}, which ended in another hash: it was rewritten, or an older copy was restored and added to."
    else:
        return
    if restored := [each for each in restores.entries(connection) if each <= signed["entries"]]:
        message += f" Ledger entry {restored[-1]} records a restore."
    yield Fault(where=where, message=message)


def _refuse_to_replace(db: Database, file: str | os.PathLike[str], key: signing.KeyFile) -> None:
    """Only its own signer replaces a checkpoint, and only while it holds."""
    earlier, name = read_checkpoint(file, "It is left as it is; give another name."), Path(file).name
    if not signing.is_intact(earlier):
        raise StorageError(f"The checkpoint in {name} is kept. {signing.ALTERED}")
    with reading(db) as connection:
        if fault := next(ledger_faults(connection, earlier), None):
            raise StorageError(f"The checkpoint in {name} no longer holds, and is kept. {fault.message}")
    if earlier["public_key"] != signing.own_public_key(key):
        raise RefusedError(
            f"The checkpoint in {name} was signed by {earlier['signed_by']} with another key, and is left as it is. "
            "Give another name, or that --key."
        )


def ready_key(key: signing.KeyFile) -> tuple[Path, list[str]]:
    """The file of the key with which a server is to sign, made now if need be, and what its operator must be told."""
    path = signing.key_path(key).absolute()
    try:
        cautions = signing.private_key(path)[1]
    except RefusedError as error:
        return path, [f"No checkpoint or export can be signed. {error}"]
    return path, [f"{each} Its public key is {signing.own_public_key(path)}." for each in cautions]


def audit_checkpoint(db: Database, file: str | os.PathLike[str], *, key: signing.KeyFile = None) -> Checkpoint:
    """Verify the database, and write a signed statement of its identity, its length and its last hash.

    `key` is the signing key's file; by default RDT_KEY, else one in the user's settings, which is made on first use.
    A file that is there is replaced only if it is a checkpoint by the same key that still holds.
    `file` is where to write it.

    >>> audit_checkpoint(db, "checkpoint.json", key="signing.key").entries
    21
    """
    if is_there := os.path.exists(file):  # noqa: PTH110 - never raises
        _refuse_to_replace(db, file, key)
    vouched = {"format": _FORMAT, "version": 1, **statement(db)}
    private, cautions = signing.private_key(key)
    signed = signing.signed(vouched, private)
    write_file(file, json.dumps(signed, indent=2).encode() + b"\n", replace=is_there)
    return Checkpoint.model_validate({**signed, "warnings": cautions})
