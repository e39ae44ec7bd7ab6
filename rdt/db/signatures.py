"""Finding signatures."""

from collections.abc import Iterable, Sequence
from typing import Any

from sqlalchemy import Connection, select

from rdt.db.inserting import in_lots
from rdt.db.ledger import STAMP
from rdt.db.revisions import Row
from rdt.db.tables import ledger, signatures
from rdt.domain.auditing import RecordName


def search(connection: Connection, record: RecordName | None) -> list[Row]:
    """Those on one record, or all, oldest first."""
    where = [] if record is None else [signatures.c.kind == record.kind, signatures.c.record == record.key]
    query = select(signatures, *STAMP).join(ledger, ledger.c.entry == signatures.c.entry)
    return list(connection.execute(query.where(*where).order_by(signatures.c.id)).mappings())


def on_verdicts(connection: Connection, verdicts: Iterable[str]) -> list[Row]:
    """Those on any of these verdicts, each verdict's oldest first."""
    query = select(signatures, *STAMP).join(ledger, ledger.c.entry == signatures.c.entry).order_by(signatures.c.id)
    return [
        row
        for some in in_lots(verdicts)
        for row in connection.execute(
            query.where(signatures.c.kind == "verdict", signatures.c.record.in_(some))
        ).mappings()
    ]


def in_brief(connection: Connection) -> Sequence[Any]:
    """Who has signed what, and with which meaning."""
    c = signatures.c
    query = select(c.kind, c.record, c.record_revision, c.meaning, c.signer, c.signer_name).order_by(c.id)
    return connection.execute(query).all()
