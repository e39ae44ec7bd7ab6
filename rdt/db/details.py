"""The details of records, and the letterhead. Each row sets one value, and the latest is in force."""

from sqlalchemy import Connection, select

from rdt.db.ledger import STAMP, Change
from rdt.db.revisions import Row
from rdt.db.tables import details, ledger
from rdt.domain.details import Detail

LETTERHEAD = "letterhead", ""
"""The kind and the key under which it is kept."""


def of_all(connection: Connection, kind: str, key: str | None = None) -> dict[str, dict[str, str]]:
    """Those in force, by record and name: of every record of a kind, or of one."""
    query = select(details.c.record, details.c.name, details.c.value).where(details.c.kind == kind)
    found: dict[str, dict[str, str]] = {}
    if key is not None:
        query = query.where(details.c.record == key)
    for record, name, value in connection.execute(query.order_by(details.c.id)):
        own = found.setdefault(record, {})
        if value is None:
            own.pop(name, None)
        else:
            own[name] = value
    return found


def of(connection: Connection, kind: str, key: str) -> dict[str, str]:
    """One record's."""
    return of_all(connection, kind, key).get(key, {})


def history(connection: Connection, kind: str, key: str) -> list[Row]:
    """Each value that a record's details have had, oldest first."""
    query = select(details, details.c.record.label("key"), *STAMP).join(ledger, ledger.c.entry == details.c.entry)
    query = query.where(details.c.kind == kind, details.c.record == key)
    return list(connection.execute(query.order_by(details.c.id)).mappings())


def entries(connection: Connection, kind: str, key: str) -> set[int]:
    """The ledger entries that set them."""
    return set(connection.scalars(select(details.c.entry).where(details.c.kind == kind, details.c.record == key)))


def records_in(connection: Connection, entry: int) -> list[tuple[str, str]]:
    """The kind and key of each record whose details an entry set."""
    query = select(details.c.kind, details.c.record).where(details.c.entry == entry).distinct()
    return [(kind, key) for kind, key in connection.execute(query)]


def put(change: Change, detail: Detail) -> None:
    """Write one."""
    change.insert(details, {"kind": detail.kind, "record": detail.key, "name": detail.name, "value": detail.value})
