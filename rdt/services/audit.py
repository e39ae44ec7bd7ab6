"""Reading the ledger, verifying the record, and replaying verdicts."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from sqlalchemy import Connection

from rdt.db import ledger, verdicts
from rdt.db.revisions import Row
from rdt.db.verify import verify
from rdt.domain import numbers, text
from rdt.domain.judging.replay import replay
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.readings import Reading
from rdt.domain.records import Check, Fault, LedgerEntry, Verification
from rdt.domain.systems.answers import SystemInputs
from rdt.domain.verdicts import VerdictInputs
from rdt.errors import RefusedError
from rdt.services._judging import readings_for
from rdt.services._verdict_rows import find_verdict
from rdt.services.database import Database, reading, store_of

_BATCH = 100
_COLUMNS = ("outcome", "confidence_achieved", "reliability_bound", "failures")


def audit_log(
    db: Database, *, by: str | None = None, limit: Number | None = None, before: Number | None = None
) -> Listing[LedgerEntry]:
    """The ledger, oldest first. `limit` keeps the latest so many, and `before` pages back from an entry."""
    with reading(db) as connection:
        rows = ledger.entries(
            connection,
            by=text.optional("by", by),
            limit=None if limit is None else numbers.count("limit", limit),
            before=None if before is None else numbers.count("before", before),
        )
        return Listing[LedgerEntry](items=tuple(map(LedgerEntry.model_validate, rows)))


def audit_verify(db: Database) -> Verification:
    """Check the hash chain, the triggers, and every stored row against the ledger, and name each fault."""
    return verify(store_of(db))


def _differences(connection: Connection, row: Row) -> Iterator[str]:
    copies: list[Mapping[str, Any]] = [json.loads(row["decision"]), {name: row[name] for name in _COLUMNS}]
    if row["campaign"] is None:
        from rdt.domain.systems import verdict  # loads NumPy and SciPy

        return verdict.replay(SystemInputs.model_validate_json(row["inputs"]), copies)
    inputs = VerdictInputs.model_validate_json(row["inputs"])
    if inputs.results.values is None:
        model = inputs.plan.basis.life_model.model
        readings = readings_for(connection, inputs.campaign.key, model, inputs.results.through_entry)
    else:
        readings = [Reading(**{"time": None, **values}) for values in inputs.results.values]
    return replay(inputs, readings, copies)


def _replay(connection: Connection, row: Row) -> list[Fault]:
    try:
        messages = list(dict.fromkeys(_differences(connection, row)))
    except (ValueError, TypeError, ArithmeticError, AttributeError, LookupError, AssertionError, RefusedError):
        messages = ["Its inputs cannot be read or computed. Run `rdt audit verify`."]
    return [Fault(where=f"V-{row['id']}", message=message) for message in messages]


def audit_replay(db: Database, verdict: str | None = None) -> Check:
    """Recompute one verdict, or all, from its stored inputs, by the version of the rule that made it."""
    if verdict is not None:
        with reading(db) as connection:
            faults = _replay(connection, find_verdict(connection, verdict))
        return Check(ok=not faults, checked=1, faults=tuple(faults))
    faults, checked, last = [], 0, 0
    while True:
        # Verdicts never change, so each batch has a transaction of its own and writers are not kept waiting.
        with reading(db) as connection:
            rows = verdicts.after(connection, last, _BATCH)
            faults += [fault for row in rows for fault in _replay(connection, row)]
        if not rows:
            return Check(ok=not faults, checked=checked, faults=tuple(faults))
        checked, last = checked + len(rows), rows[-1]["id"]
