"""Which records a product's verification plan and report (DVP&R) shows, and the ledger entry at which it stands."""

from dataclasses import dataclass

from sqlalchemy import Connection

from rdt.db import details, revisions, signatures, verdicts
from rdt.db.record_entries import own_entries
from rdt.db.tables import REVISED
from rdt.domain.auditing import RecordName
from rdt.domain.text import natural
from rdt.services.audit.records import named, with_inputs


@dataclass(frozen=True)
class Issue:
    """`entry` is the last that changed what it shows. `revision` counts the states of it that have been signed."""

    entry: int
    revision: int
    unapproved: list[str]
    """The verdicts in it that conclude a test and have no approval."""


def records_shown(connection: Connection, product: str) -> set[RecordName]:
    """All that are on the product and on its parts."""
    found = {each for each in with_inputs(connection, named("product", product)) if each.kind == "product"}
    for part in [each.key for each in found]:
        for kind in ("requirement", "evidence", "plan", "campaign"):
            found |= {named(kind, row["key"]) for row in revisions.current(connection, REVISED[kind], product=part)}
    for asked in [each.key for each in found if each.kind == "requirement"]:
        found |= {named("verdict", f"V-{number}") for number, _ in verdicts.outcomes(connection, asked)}
    return found


def issue_of(connection: Connection, product: str) -> Issue:
    """As it stands."""
    records = records_shown(connection, product)
    entries = {
        e for each in records for e in own_entries(connection, each) | details.entries(connection, each.kind, each.key)
    }
    decided = [each.key for each in records if each.kind == "verdict"]
    approvals = [each for each in signatures.on_verdicts(connection, decided) if each["meaning"] == "approved"]
    entries |= {each["entry"] for each in approvals}
    latest = [row for each in records if each.kind == "requirement" for row in verdicts.latest(connection, each.key)]
    concluded = {f"V-{row['id']}" for row in latest if row["outcome"] != "continue"}
    unapproved = sorted(concluded - {each["record"] for each in approvals}, key=natural)
    signed = {each["record_entry"] for each in signatures.search(connection, named("product", product))}
    return Issue(max(entries), len(signed - {max(entries)}) + 1, unapproved)
