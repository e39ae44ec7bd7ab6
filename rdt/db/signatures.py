"""Finding signatures."""

from sqlalchemy import Connection, select

from rdt.db.ledger import STAMP
from rdt.db.revisions import Row
from rdt.db.tables import ledger, signatures
from rdt.domain.auditing import RecordName


def search(connection: Connection, record: RecordName | None) -> list[Row]:
    """Those on one record, or all, oldest first."""
    where = [] if record is None else [signatures.c.kind == record.kind, signatures.c.record == record.key]
    query = select(signatures, *STAMP).join(ledger, ledger.c.entry == signatures.c.entry)
    return list(connection.execute(query.where(*where).order_by(signatures.c.id)).mappings())
