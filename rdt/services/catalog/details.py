"""The details that reports print. No verdict rests on one, so none makes a verdict stale."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import details as store
from rdt.db import files, revisions
from rdt.db.ledger import Change
from rdt.db.tables import REVISED
from rdt.domain import options, text
from rdt.domain.details import DETAILS, KIND_OF, Detail, DetailOptions, DetailsChanged, check_days, parse_details
from rdt.domain.display import listed, plural
from rdt.errors import RefusedError
from rdt.files.details import read_details
from rdt.files.source import File
from rdt.services.audit.records import resolve
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import NothingChangedError
from rdt.services.verdicts.rows import find_verdict

ALTERS = "details.revise"
"""The action of a ledger entry that changes a detail which had a value."""


def owners_for(connection: Connection, record: str) -> dict[str, str]:
    """By kind, the key of the record itself and of those that it belongs to, as far as they have details."""
    name = resolve(connection, record)
    if name.kind == "verdict":
        row: dict[str, Any] = dict(find_verdict(connection, name.key))
    elif name.kind in (*DETAILS, "plan"):
        found = revisions.find(connection, REVISED[name.kind], name.key)
        row = dict(found)
        row[name.kind] = name.key
        if name.kind == "campaign" and len(plans := campaign_store.plans_of(connection, found)) == 1:
            row["requirement"] = plans[0]["requirement"]
    else:
        raise RefusedError(f"The {name} has no details. Name a product, a requirement or a campaign.")
    return {kind: row[kind] for kind in DETAILS if row.get(kind)}


def details_for(db: Database, record: str) -> dict[str, tuple[str, dict[str, str]]]:
    """By kind, the key and the details of a record and of those that it belongs to."""
    with reading(db) as connection:
        return {kind: (key, store.of(connection, kind, key)) for kind, key in owners_for(connection, record).items()}


class DetailWriter:
    """The details of one change."""

    def __init__(self, change: Change) -> None:
        self._change = change
        self.written: list[Detail] = []
        self.altered: list[str] = []
        """Each that had a value, with the old and the new."""

    def put(self, owners: Mapping[str, str], given: Mapping[str, Any], *, may_alter: bool = True) -> list[str]:
        """Write those that differ from the record. Without `may_alter`, return those that have another value."""
        due, kept = [], []
        for name, value in parse_details(given).items():
            if (kind := KIND_OF[name]) not in owners:
                raise RefusedError(f"{options.flag(name)} belongs to one {kind}. Name that, or a verdict on it.")
            old = store.of(self._change.connection, kind, owners[kind]).get(name)
            detail = Detail(kind=kind, key=owners[kind], name=name, value=value)
            if value == old:
                continue
            if may_alter and any((e.kind, e.key, e.name) == (kind, detail.key, name) for e in self.written):
                raise RefusedError(f"{detail.key} is given two values for its {_words(name)}. Keep one.")
            if old is None or may_alter:
                due.append((detail, old))
            else:
                kept.append(f"{detail.key} keeps its {_words(name)} {old!r}, where the sheet has {value!r}.")
        if key := owners.get("requirement"):
            check_days(key, store.of(self._change.connection, "requirement", key) | {e.name: e.value for e, _ in due})
        for detail, old in due:
            store.put(self._change, detail)
            self.written.append(detail)
            if old is not None:
                self.altered.append(f"{_words(detail.name)} of {detail.key} {old!r} -> {detail.value or 'none'!r}")
        return kept

    def record(self, subject: str, reason: str | None, *, dry_run: bool = False) -> DetailsChanged:
        """Append the ledger entry. To fill in a blank takes no reason, and to change a value does."""
        if not self.written:
            raise NothingChangedError("That changes no detail. Give one that is new, such as --customer.")
        reason = text.optional("reason", reason)
        if self.altered and not reason:
            raise RefusedError(f"That changes the {listed(self.altered, 3)}. Say why, with --reason.")
        summary = f"Changed the {'; '.join(self.altered)}" if self.altered else f"Filled in {in_words(self.written)}"
        self._change.record(ALTERS if self.altered else "details.add", subject, summary, reason)
        return DetailsChanged(items=tuple(self.written), dry_run=dry_run)


def _words(name: str) -> str:
    return name.replace("_", " ")


def in_words(details: Sequence[Detail]) -> str:
    """Such as `2 details of PUMP`."""
    return f"{plural(len(details), 'detail')} of {listed(list(dict.fromkeys(each.key for each in details)))}"


def set_details(
    db: Database, record: str, *, reason: str | None = None, **details: Unpack[DetailOptions]
) -> DetailsChanged:
    """Fill in or change what reports print (`DetailOptions`). No verdict becomes stale. A blank clears a detail.

    Each goes to the record that it belongs to, so a verdict takes those of its product, requirement and campaign.
    To change one that has a value takes a `reason`.

    >>> _ = set_details(db, "V-1", customer="A made-up car maker", lab="Lab 2")
    >>> get_product(db, "PUMP").details
    {'customer': 'A made-up car maker'}
    """
    (given,) = options.pick(details, DetailOptions)
    with writing(db) as change:
        writer = DetailWriter(change)
        writer.put(owners_for(change.connection, record), given)
        return writer.record(resolve(change.connection, record).key, reason)


def import_details(
    db: Database, file: File, *, sheet: str | None = None, dry_run: bool = False, reason: str | None = None
) -> DetailsChanged:
    """The same from a sheet, all or none. It has a column of keys, and one for each detail. A blank changes nothing.

    `sheet` names that of a workbook.

    >>> [(each.key, each.value) for each in import_details(db, "details.csv").items]
    [('DV-1', 'Lab 2')]
    """
    table, rows = read_details(file, sheet)
    with writing(db, dry_run=dry_run) as change:
        writer = DetailWriter(change)
        for line, record, given in rows:
            try:
                writer.put(owners_for(change.connection, record), given)
            except RefusedError as refusal:
                table.refuse(line, refusal)
        table.finish(may_skip=False)
        files.keep(change, table.source.name, table.source.content)
        done = writer.record("details", reason, dry_run=dry_run)
    return done.model_copy(update={"warnings": tuple(table.warnings)})
