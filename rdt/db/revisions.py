"""Reading and writing the records that have a key and revisions."""

import difflib
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, cast

from sqlalchemy import Connection, Select, Table, bindparam, exists, select

from rdt.db.ledger import STAMP, Change
from rdt.db.postgresql import prepared
from rdt.db.rows import ProductRow, RequirementRow
from rdt.db.tables import Record, Revised, ledger, products, requirements
from rdt.domain import text
from rdt.domain.model import Event
from rdt.errors import NotFoundError, RefusedError

Row = Mapping[Any, Any]
"""A stored row, with who wrote it, when and why."""


def noun(table: Table) -> str:
    """What users call one of the table's records."""
    return table.name.removesuffix("s")


def _stamped(table: Table) -> Select[Any]:
    return select(table, *STAMP).join(ledger, ledger.c.entry == table.c.entry)


@cache
def _latest(table: Table) -> Select[Any]:
    # An outer join, so that a change finds the rows that it has written but not yet sealed.
    query = select(table, *STAMP).outerjoin(ledger, ledger.c.entry == table.c.entry)
    return prepared(query.where(table.c.lookup == bindparam("lookup")).order_by(table.c.revision.desc()).limit(1))


def latest(connection: Connection, table: Revised[Record], key: str) -> Record | None:
    """A record's latest revision, if there is such a record."""
    return cast("Record | None", connection.execute(_latest(table), {"lookup": text.lookup(key)}).mappings().first())


@cache
def _with_its_product() -> "Select[*tuple[Any, ...]]":
    query = select(requirements, products).join(products, products.c.key == requirements.c.product)
    newest_first = requirements.c.revision.desc(), products.c.revision.desc()
    return prepared(query.where(requirements.c.lookup == bindparam("lookup")).order_by(*newest_first).limit(1))


def with_its_product(connection: Connection, requirement: str) -> tuple[RequirementRow, ProductRow]:
    """The latest revisions of a requirement and of its product, without their stamps."""
    found = connection.execute(_with_its_product(), {"lookup": text.lookup(requirement)}).first()
    if found is None:  # `find` says which is missing
        return (row := find(connection, requirements, requirement)), find(connection, products, row["product"])
    own, owner = found[: len(requirements.c)], found[len(requirements.c) :]
    return (
        cast(RequirementRow, dict(zip(requirements.c.keys(), own, strict=True))),
        cast(ProductRow, dict(zip(products.c.keys(), owner, strict=True))),
    )


def nearest(connection: Connection, tables: Sequence[Table], key: str) -> str | None:
    """The key on record that is most like this one, if any is."""
    keys = {row.lookup: row.key for table in tables for row in connection.execute(select(table.c.lookup, table.c.key))}
    return next((keys[each] for each in difflib.get_close_matches(text.lookup(key), keys, n=1, cutoff=0.5)), None)


@cache
def _every(table: Table) -> Select[Any]:
    return _stamped(table).where(table.c.key == bindparam("key")).order_by(table.c.revision)


def every(connection: Connection, table: Revised[Record], key: str) -> list[Record]:
    """Each revision of a record, oldest first."""
    return cast("list[Record]", list(connection.execute(_every(table), {"key": key}).mappings()))


def find(connection: Connection, table: Revised[Record], key: str, revision: int | None = None) -> Record:
    """A record's latest revision, or the one named. The key matches in any letter case."""
    kind = noun(table)
    key = text.optional(f"The {kind} key", key) or ""
    row = latest(connection, table, key)
    if row is None:
        near = nearest(connection, [table], key)
        mend = f"Did you mean {near}?" if near else f"`rdt {kind} list` shows what is on record."
        raise NotFoundError(f"There is no {kind} {key!r}. {mend}")
    if revision is None or revision == row["revision"]:
        return row
    if not 1 <= revision < row["revision"]:
        raise NotFoundError(f"{row['key']} has no revision {revision}. Its latest is {row['revision']}.")
    query = _stamped(table).where(table.c.key == row["key"], table.c.revision == revision)
    return cast(Record, connection.execute(query).mappings().one())


@cache
def _current(table: Table, *names: str) -> Select[Any]:
    later = table.alias()
    is_latest = ~exists().where(later.c.key == table.c.key, later.c.revision > table.c.revision)
    return _stamped(table).where(is_latest, *(table.c[name] == bindparam(name) for name in names))


def current(connection: Connection, table: Revised[Record], **equal: str | None) -> list[Record]:
    """The latest revision of each record whose columns equal the values that are not None."""
    given = {name: value for name, value in equal.items() if value is not None}
    rows = connection.execute(_current(table, *given), given).mappings()
    return cast("list[Record]", sorted(rows, key=lambda row: row["lookup"]))  # the two databases collate differently


def key_of(connection: Connection, table: Revised[Any], key: str | None) -> str | None:
    """A filter's key as it is stored."""
    return None if key is None else str(find(connection, table, key)["key"])


@cache
def _history(table: Table) -> "Select[*tuple[Any, ...]]":
    query = select(ledger.c.entry, ledger.c.summary, *STAMP).join(table, table.c.entry == ledger.c.entry)
    return query.where(table.c.key == bindparam("key")).order_by(table.c.revision)


def history(connection: Connection, table: Table, key: str) -> list[Event]:
    """Each revision in words, oldest first."""
    return [Event(**row) for row in connection.execute(_history(table), {"key": key}).mappings()]


def reference(name: str, row: Row) -> dict[str, Any]:
    """The two columns by which another row refers to this revision."""
    return {name: row["key"], f"{name}_revision": row["revision"]}


def unused_key(connection: Connection, table: Revised[Any], key: str) -> str:
    """The key for a new record."""
    kind = noun(table)
    key = text.new_key(kind, key)
    if taken := latest(connection, table, key):
        raise RefusedError(f"The {kind} {taken['key']} already exists. Choose another key, or use `rdt {kind} revise`.")
    return key


def add(change: Change, table: Revised[Record], key: str, values: Row) -> Record:
    """Write revision 1."""
    blank = {column.name: None for column in table.c if column.nullable}
    row = {**blank, **values, "key": key, "lookup": text.lookup(key), "revision": 1}
    change.insert(table, row)
    return cast(Record, row)


def revise(change: Change, table: Revised[Record], old: Record, values: Row) -> Record:
    """Write the next revision: the old one with these values changed."""
    kept = {column.name: cast(Row, old)[column.name] for column in table.c if column.name not in ("id", "entry")}
    row = {**kept, **values, "revision": old["revision"] + 1}
    change.insert(table, row)
    return cast(Record, row)
