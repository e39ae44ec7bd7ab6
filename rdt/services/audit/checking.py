"""Reading the ledger, verifying the record, and replaying verdicts."""

import json
import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from sqlalchemy import Connection

from rdt.db import ledger
from rdt.db.rows import WholeAnalysisRow, WholeVerdictRow
from rdt.db.tables import analyses, verdicts
from rdt.db.verify import verify
from rdt.domain import numbers, text
from rdt.domain.judging.replay import replay
from rdt.domain.lifedata.answers import AnalysisInputs, LifeData
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.records import Check, Fault, LedgerEntry, Verification
from rdt.domain.systems.answers import SystemInputs
from rdt.domain.verdict_inputs import VerdictInputs
from rdt.errors import RefusedError
from rdt.files.source import File
from rdt.services.analyses.sources import find_analysis
from rdt.services.storage.database import Database, is_partial, reading, store_of
from rdt.services.verdicts import kept_standings
from rdt.services.verdicts.cases import case_of_verdict
from rdt.services.verdicts.rows import find_verdict

KeyFile = str | os.PathLike[str] | None
_BATCH = 100
_COLUMNS = ("outcome", "confidence_achieved", "reliability_bound", "failures")


def audit_log(
    db: Database, *, by: str | None = None, limit: Number | None = None, before: Number | None = None
) -> Listing[LedgerEntry]:
    """The ledger, oldest first. `limit` keeps the latest so many, and `before` pages back from an entry.

    `by` keeps one person's entries.

    >>> audit_log(db, limit=1).items[0].action
    'signature.add'
    """
    with reading(db) as connection:
        rows = ledger.entries(
            connection,
            by=text.optional("by", by),
            limit=None if limit is None else numbers.count("limit", limit),
            before=None if before is None else numbers.count("before", before),
        )
        return Listing[LedgerEntry](items=tuple(map(LedgerEntry.model_validate, rows)))


def _against_signatures(
    db: Database, check: Verification, checkpoint: File | None, public_key: KeyFile
) -> Verification:
    from rdt.files import signing  # loads cryptography
    from rdt.services.audit import checkpoints

    trusted = None if public_key is None else signing.public_key(public_key)
    statements = {"export": db.export.manifest} if db.export else {}
    statements |= {} if checkpoint is None else {"checkpoint": checkpoints.read_checkpoint(checkpoint)}
    faults, warnings, held = [*(db.export.faults if db.export else ()), *check.faults], list(check.warnings), []
    for where, signed in statements.items():
        faults += [f for f in checkpoints.signature_faults(where, signed, trusted, warnings) if f not in faults]
        if not signing.is_intact(signed):
            continue
        if not is_partial(db):
            with store_of(db).snapshot() as connection:
                faults += checkpoints.ledger_faults(connection, signed, where)
        made = f"{signed['signed_at'][:10]} by {signed['signed_by']} at entry {signed['entries']}"
        part = f" of {signed['verdict']} alone" if signed.get("verdict") else ""
        held.append(f"The {where}{part}, signed {made} with the key {signed['public_key']}.")
    if db.export and db.export.is_in_a_pdf and not faults:
        held.append("The digest of the PDF's pages, which was signed with that export.")
    return check.model_copy(
        update={"ok": not faults, "faults": tuple(faults), "warnings": tuple(warnings), "signed": tuple(held)}
    )


def audit_verify(
    db: Database,
    *,
    checkpoint: File | None = None,
    public_key: KeyFile = None,
    progress: Callable[[int, int], None] | None = None,
) -> Verification:
    """Check the hash chain, the triggers, every stored row and the table of standings, and name each fault.

    A `checkpoint` also shows a cut-off tail, an older copy and a rewrite. `public_key`, in hex or as a file, is the key
    that must have signed it, or the export. `progress` is called with the entries done and their total.

    >>> audit_verify(db).ok
    True
    """
    if is_partial(db) and checkpoint is not None:
        raise RefusedError(
            "An export of one verdict has only part of the chain. Hold the checkpoint against the whole."
        )
    if public_key is not None and checkpoint is None and db.export is None:
        raise RefusedError("Only a checkpoint or an export is signed. Give the --checkpoint too.")
    check = verify(store_of(db).snapshot, whole=not is_partial(db), progress=progress)
    if check.ok and (faults := tuple(kept_standings.faults(store_of(db).snapshot))):
        check = check.model_copy(update={"ok": False, "faults": faults})
    return check if checkpoint is None and db.export is None else _against_signatures(db, check, checkpoint, public_key)


def _differences(connection: Connection, row: WholeVerdictRow) -> Iterator[str]:
    copies: list[Mapping[str, Any]] = [json.loads(row["decision"]), {name: dict(row)[name] for name in _COLUMNS}]
    if row["campaign"] is None:
        from rdt.domain.rules import systems as verdict  # loads NumPy and SciPy

        return verdict.replay(SystemInputs.model_validate_json(row["inputs"]), copies)
    inputs = VerdictInputs.model_validate_json(row["inputs"])
    return replay(inputs, case_of_verdict(connection, inputs), copies)


def _analysis_differences(row: WholeAnalysisRow) -> Iterator[str]:
    from rdt.domain.rules import analyses as kept  # loads NumPy and SciPy

    inputs, data = AnalysisInputs.model_validate_json(row["inputs"]), LifeData.model_validate_json(row["data"])
    return kept.replay(inputs, data, json.loads(row["result"]))


def _replay(connection: Connection, row: Any) -> list[Fault]:
    """`row` is a verdict's or an analysis's."""
    is_analysis = "result" in row
    try:
        messages = list(dict.fromkeys(_analysis_differences(row) if is_analysis else _differences(connection, row)))
    except (ValueError, TypeError, ArithmeticError, AttributeError, LookupError, AssertionError, RefusedError):
        messages = ["Its inputs cannot be read or computed. Run `rdt audit verify`."]
    return [Fault(where=f"{'A' if is_analysis else 'V'}-{row['id']}", message=message) for message in messages]


def audit_replay(db: Database, verdict: str | None = None) -> Check:
    """Recompute one verdict or kept analysis ("V-1", "A-1"), or all of them, from the stored inputs.

    Each is recomputed by the version of the rule that made it.

    >>> audit_replay(db, "V-1").ok
    True
    """
    if verdict is not None:
        find = find_analysis if str(verdict).strip().upper().startswith("A") else find_verdict
        with reading(db) as connection:
            faults = _replay(connection, find(connection, verdict))
        return Check(ok=not faults, checked=1, faults=tuple(faults))
    faults, checked = [], 0
    for table, batch in ((verdicts, _BATCH), (analyses, 1)):
        last: int | None = 0
        while last is not None:
            # Rows never change, so each batch has a transaction of its own and writers are not kept waiting.
            with reading(db) as connection:
                rows = ledger.rows_after(connection, table, last, batch)
                faults += [fault for row in rows for fault in _replay(connection, row)]
            checked, last = checked + len(rows), rows[-1]["id"] if rows else None
    return Check(ok=not faults, checked=checked, faults=tuple(faults))
