"""The database, the ledger and their checks in words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from rdt.domain.display import listed, plural
from rdt.reports.blocks import CAMPAIGN, REQUIREMENT, Part
from rdt.reports.layout import facts, listing, moment, table

if TYPE_CHECKING:
    from rdt.domain.records import Fault
    from rdt.services import (
        Check,
        Checkpoint,
        Copied,
        DatabaseState,
        LedgerEntry,
        Listing,
        VerdictSummary,
        Verification,
    )

_ONLY_REPLAYED = "Whether any stored row was altered is checked by `rdt audit verify`."


def _overturned(accepts: Sequence[VerdictSummary]) -> list[Part]:
    rows = [(v.id, v.requirement, v.campaign, "; ".join(v.stale_reasons[:2])) for v in accepts]
    return table(["Stale accept", REQUIREMENT, CAMPAIGN, "Why"], rows)


def database(state: DatabaseState) -> list[Part]:
    """A database after `init` or an upgrade."""
    if state.changed:
        backup = [f"As it was, it is kept in {state.backup}."] if state.backup else []
        faults = ["", *_faults(state.faults, "it afterwards")] if state.faults else []
        return [f"{state.location} is ready, in format {state.format}.", *backup, *faults, *_overturned(state.items)]
    unchanged = f"{state.location} is already an rdt database in format {state.format}. No record was changed."
    return [unchanged, *_overturned(state.items)]


def log(found: Listing[LedgerEntry]) -> list[Part]:
    """The ledger."""
    rows = [
        (
            e.entry,
            moment(e.recorded_at),
            e.recorded_by,
            e.authenticated_by or "claimed",
            e.hash[:12],
            e.summary,
            e.reason,
        )
        for e in found.items
    ]
    return listing(
        "ledger entry", ["Entry", "When (UTC)", "Who", "Shown by", "Hash", "What", "Why"], rows, "ledger entries"
    )


def _faults(faults: Sequence[Fault], among: str) -> list[Part]:
    rows = [(fault.where, fault.message) for fault in faults]
    return [f"FAILED: {plural(len(rows), 'fault')} found in checking {among}.", *table(["Where", "Fault"], rows)]


def verification(check: Verification) -> list[Part]:
    """The outcome of `audit verify`."""
    among = f"{plural(check.checked, 'ledger entry', 'ledger entries')} and {plural(check.rows, 'row')}"
    if not check.ok:
        mend = ["", "Keep this database as it is, and compare it with a backup."]
        if all("--public-key" in each.message for each in check.faults):
            return _faults(check.faults, among)
        return [*_faults(check.faults, among), *mend]
    head = [f"The last entry's hash is {check.head}."] if check.head else []
    signed = [f"{each[:-1]}, holds." for each in check.signed]
    return [f"OK: {among} agree, and none was altered.", *signed, *head]


def copied(copy: Copied) -> list[Part]:
    """A backup, a restored database or a copy."""
    return [f"Wrote {copy.location}.", *verification(copy)]


def checkpoint(signed: Checkpoint) -> list[Part]:
    """A new checkpoint."""
    return [
        f"Signed for {plural(signed.entries, 'ledger entry', 'ledger entries')}. Keep the file away from the database.",
        *facts([("Last hash", signed.head), ("Database", signed.database), ("Public key", signed.public_key)]),
    ]


def replay(check: Check) -> list[Part]:
    """The outcome of `audit replay`."""
    among = plural(check.checked, "record")
    return (
        [f"OK: {among} recomputed from the stored inputs, with no difference.", _ONLY_REPLAYED]
        if check.ok
        else _faults(check.faults, among)
    )


def disclosure(others: Mapping[str, Sequence[str]]) -> list[str]:
    """What an export holds, by kind."""
    many = {"evidence": "pieces of evidence", "analysis": "analyses", "file": "whole original files"}
    one = {"evidence": "piece of evidence", "file": "whole original file"}
    return [
        f"{plural(len(keys), one.get(kind, kind), many.get(kind))}: {listed(keys, len(keys))}"
        for kind, keys in others.items()
    ]
