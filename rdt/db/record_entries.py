"""The ledger entries that wrote a record, in any of its revisions."""

from collections.abc import Collection
from functools import cache
from typing import Any

from sqlalchemy import Connection, Select, Table, bindparam, or_, select

from rdt.db.inserting import in_lots
from rdt.db.tables import REVISED, analyses, attachments, details, files, results, signatures, users, verdicts
from rdt.domain.auditing import RecordName


@cache
def _entries(table: Table, *names: str) -> Select[Any]:
    return select(table.c.entry).where(*(table.c[name] == bindparam(name) for name in names)).distinct()


def own_entries(connection: Connection, record: RecordName) -> set[int]:
    """Those of its own rows and, for a campaign, of its results."""
    kind, key = record.kind, record.key

    def of(table: Table, **equal: str | int) -> set[int]:
        return set(connection.scalars(_entries(table, *equal), equal))

    if kind == "result":
        campaign, _, number = key.partition(":#")
        return of(results, campaign=campaign, number=int(number))
    if kind == "campaign":
        return of(REVISED[kind], key=key) | of(results, campaign=key)
    if kind in REVISED:
        return of(REVISED[kind], key=key)
    return of(verdicts if kind == "verdict" else analyses, id=int(key[2:]))


def signature_entries(connection: Connection, record: RecordName) -> set[int]:
    """Those of its signatures, and of the signers' accounts as they then stood."""
    c = signatures.c
    query = select(c.entry, users.c.entry).join(
        users, (users.c.key == c.signer) & (users.c.revision == c.signer_revision)
    )
    return {
        entry for row in connection.execute(query.where(c.kind == record.kind, c.record == record.key)) for entry in row
    }


def attachment_entries(connection: Connection, record: RecordName) -> set[int]:
    """Those that attached a file to it or, for a campaign, to one of its results, and that withdrew one."""
    c = attachments.c
    where = [(c.kind == record.kind) & (c.record == record.key)]
    if record.kind == "campaign":
        where.append((c.kind == "result") & (c.record.startswith(f"{record.key}:#", autoescape=True)))
    return set(connection.scalars(select(c.entry).where(or_(*where))))


def written_by(connection: Connection, entries: Collection[int]) -> set[tuple[str, str]]:
    """The kind and key of each record, file and account of which these entries wrote anything."""
    found: set[tuple[str, str]] = set()

    def rows(table: Table, *names: str) -> list[Any]:
        query = select(*(table.c[name] for name in names)).distinct()
        return [row for some in in_lots(entries) for row in connection.execute(query.where(table.c.entry.in_(some)))]

    for kind, table in {**REVISED, "account": users}.items():
        found |= {(kind, key) for (key,) in rows(table, "key")}
    for kind, letter, numbered in (("verdict", "V", verdicts), ("analysis", "A", analyses)):
        found |= {(kind, f"{letter}-{number}") for (number,) in rows(numbered, "id")}
    logos = {value for name, value in rows(details, "name", "value") if name == "logo"}
    found |= {("file", f"F-{n} ({name})") for n, name in rows(files, "id", "name") if f"F-{n}" not in logos}
    return found | {(kind, key) for kind, key in rows(details, "kind", "record") if kind in REVISED}
