"""The ledger entries that wrote a record, in any of its revisions."""

from sqlalchemy import Connection, Table, or_, select

from rdt.db.tables import REVISED, analyses, attachments, results, signatures, users, verdicts
from rdt.domain.auditing import RecordName


def own_entries(connection: Connection, record: RecordName) -> set[int]:
    """Those of its own rows and, for a campaign, of its results."""
    kind, key = record.kind, record.key
    if kind == "result":
        campaign, _, number = key.partition(":#")
        queries = [select(results.c.entry).where(results.c.campaign == campaign, results.c.number == int(number))]
    elif kind in REVISED:
        queries = [select(REVISED[kind].c.entry).where(REVISED[kind].c.key == key)]
        if kind == "campaign":
            queries.append(select(results.c.entry).where(results.c.campaign == key).distinct())
    else:
        table: Table = verdicts if kind == "verdict" else analyses
        queries = [select(table.c.entry).where(table.c.id == int(key[2:]))]
    return {entry for query in queries for entry in connection.scalars(query)}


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
