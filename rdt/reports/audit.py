"""The database, the ledger and their checks in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rdt.domain.display import plural
from rdt.reports.layout import listing, moment, table

if TYPE_CHECKING:
    from rdt.services import Check, DatabaseState, LedgerEntry, Listing, Verification


def database(state: DatabaseState) -> list[str]:
    """A database after `init` or an upgrade."""
    if state.changed:
        return [f"{state.location} is ready, in format {state.format}."]
    return [f"{state.location} is already an rdt database in format {state.format}. Nothing was changed."]


def log(found: Listing[LedgerEntry]) -> list[str]:
    """The ledger."""
    rows = [(e.entry, moment(e.recorded_at), e.recorded_by, e.hash[:12], e.summary, e.reason) for e in found.items]
    return listing("ledger entry", ["Entry", "When (UTC)", "Who", "Hash", "What", "Why"], rows, "ledger entries")


def _faults(check: Check, among: str) -> list[str]:
    rows = [(fault.where, fault.message) for fault in check.faults]
    return [f"FAILED: {plural(len(rows), 'fault')} found in checking {among}.", *table(["Where", "Fault"], rows)]


def verification(check: Verification) -> list[str]:
    """The outcome of `audit verify`."""
    among = f"{plural(check.checked, 'ledger entry', 'ledger entries')} and {plural(check.rows, 'row')}"
    if not check.ok:
        return [*_faults(check, among), "", "Keep this database as it is, and compare it with a backup."]
    head = [f"The last entry's hash is {check.head}."] * bool(check.head)
    return [f"OK: {among} agree, the chain is unbroken, and the triggers are in place.", *head]


def replay(check: Check) -> list[str]:
    """The outcome of `audit replay`."""
    among = plural(check.checked, "record")
    return (
        [f"OK: {among} recomputed from the stored inputs, with no difference."] if check.ok else _faults(check, among)
    )
