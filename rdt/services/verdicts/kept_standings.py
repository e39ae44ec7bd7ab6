"""Keeping each requirement's standing up to date at every change, so that an overview need not work them all out."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import past, results, revisions
from rdt.db import standings as store
from rdt.db.ledger import BLOCK, Change
from rdt.db.revisions import Row
from rdt.db.rows import RequirementRow
from rdt.db.tables import requirements
from rdt.domain.judging.replay import differences
from rdt.domain.records import Fault
from rdt.services.storage.conversions import product_of
from rdt.services.verdicts.outlooks import Outlook
from rdt.services.verdicts.staleness import OutlookOf, worked_out
from rdt.services.verdicts.standing import WorkedOut, work_out

_BATCH, _MOST_CAMPAIGNS = 50, 8
_MEND = (
    "Either this table was altered, or records were cut off; a checkpoint tells which. If the records are whole, "
    "`rdt db upgrade` works the table out again."
)


def _row_for(connection: Connection, requirement: RequirementRow) -> dict[str, Any] | None:
    """None for a system, which any component can change, and where large or many campaigns would slow every write."""
    served = campaign_store.serving(connection, requirement["key"])
    if len(served) > _MOST_CAMPAIGNS or product_of(connection, requirement)["structure"]:
        return None
    if any(results.has_more_rows(connection, campaign, BLOCK) for campaign in served):
        return None
    found = work_out(connection, requirement)
    return {
        "product": found.standing.product,
        "state": found.standing.state,
        "stale_verdicts": found.stale_verdicts,
        "document": found.as_document(),
        "to_sign": found.signing_document(),
    }


def _refresh(connection: Connection, rows: Iterable[RequirementRow]) -> None:
    entry = past.last_entry(connection)
    for row in rows:
        store.put(connection, row["key"], _row_for(connection, row), entry)


def refresh_after(change: Change, *, only_forget: bool) -> None:
    """Work out again those that a change can have outdated or, so that other writers need not wait, remove them."""
    if only_forget:
        store.forget_affected(change.connection, change.entry, change.written)
        return
    keys = store.affected(change.connection, change.entry, change.written)
    _refresh(change.connection, (revisions.find(change.connection, requirements, key) for key in sorted(keys)))


def rebuild(connection: Connection) -> None:
    """Work them all out again."""
    store.clear(connection)
    _refresh(connection, revisions.current(connection, requirements))


def kept_outlooks(connection: Connection) -> OutlookOf:
    """Outlooks from the table where it has them, for lists. What is decided, shown alone or signed does not use it."""
    otherwise = worked_out(connection)

    @cache
    def of_requirement(requirement: str) -> dict[str, Outlook]:
        row = store.get(connection, requirement)
        return WorkedOut.model_validate_json(row["document"]).outlooks if row else {}

    return lambda campaign, requirement: of_requirement(requirement).get(campaign) or otherwise(campaign, requirement)


def _difference(connection: Connection, kept: Row) -> str | None:
    requirement = revisions.latest(connection, requirements, kept["requirement"])
    due = _row_for(connection, requirement) if requirement and requirement["key"] == kept["requirement"] else None
    if due is None:
        return "It should not be there."
    try:
        stored = {**{name: kept[name] for name in due}, "document": json.loads(kept["document"])}
    except (ValueError, TypeError):
        return "It cannot be read."
    due["document"] = json.loads(due["document"])
    if difference := next(differences(stored, due), None):
        return difference
    return "It lacks a part." if any(differences(due, stored)) else None


def faults(snapshot: Callable[[], AbstractContextManager[Connection]]) -> Iterator[Fault]:
    """Each row that the records do not give. Every batch has its own snapshot, so that writers are not kept waiting."""
    last: str | None = ""
    while last is not None:
        with snapshot() as connection:
            rows = store.rows_after(connection, last, _BATCH)
            found = [(row["requirement"], _difference(connection, row)) for row in rows]
        for key, difference in found:
            if difference:
                message = f"{difference} {_MEND}"
                yield Fault(where=f"standings row {key}", message=message)
        last = rows[-1]["requirement"] if len(rows) == _BATCH else None
