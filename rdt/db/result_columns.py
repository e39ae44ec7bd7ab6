"""Reading many results column by column, which takes a fraction of the time and the memory."""

from array import array
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Column, ColumnElement, Connection, Select, case, func, select

from rdt.db.inserting import in_lots
from rdt.db.ledger import STAMP
from rdt.db.results import COLUMN_OF, OFTEN_ALIKE, are_in_force, is_in_force, last_number
from rdt.db.tables import files, ledger, results
from rdt.domain.packed_texts import PACK, PackedTexts
from rdt.domain.readings import Block, Reading
from rdt.domain.result_columns import ResultColumns

_LISTED = [
    each
    for each in results.c
    if each.name not in ("id", "campaign", "campaign_revision", "serial_lookup", "previous_time")
]
_OPTIONAL = [field for field in Reading._field_defaults if field != "number"]


def _is_default(field: str) -> ColumnElement[bool]:
    column, default = results.c[COLUMN_OF[field]], Reading._field_defaults[field]
    return column.is_(None) if default is None else column == default


def _unused(connection: Connection, wanted: ColumnElement[bool], among_first: int | None) -> list[str]:
    """The optional fields that have their default in every row."""
    rows = select(*(_is_default(name).label(name) for name in _OPTIONAL)).where(wanted).limit(among_first).subquery()
    used = connection.execute(select(*(func.count(case((~each, 1))) for each in rows.c))).one()
    return [name for name, count in zip(_OPTIONAL, used, strict=True) if not count]


def _fetched(connection: Connection, wanted: ColumnElement[bool], unused: Sequence[str], *, numbers: bool) -> Block:
    """The other fields of the rows in which the `unused` have their defaults."""
    found: dict[str, Any] = {name: [] for name in ("status", *_OPTIONAL) if name not in unused}
    compact = {"serial": PackedTexts(), "units": array("q")}
    found |= {name: column for name, column in compact.items() if name in found} | {"time": array("d")}
    if numbers:
        found["number"] = array("q")
    query = select(*(results.c[COLUMN_OF[name]] for name in found)).where(wanted, *map(_is_default, unused))
    shared: dict[str | None, str | None] = {}
    for some in connection.execute(query.order_by(results.c.number)).partitions(PACK):
        for (name, column), values in zip(found.items(), zip(*some, strict=True), strict=True):
            column.extend(map(shared.setdefault, values, values) if name in OFTEN_ALIKE else values)
    return found


def to_judge(connection: Connection, campaign: str) -> ResultColumns:
    """The results in force of a life test, by number. Only the fields that some result uses are fetched.

    The first rows usually show which those are. If not, rows are missing from the answer, and all are looked through.
    """
    in_force, last = are_in_force(connection, campaign), last_number(connection, campaign)
    rows = connection.execute(select(func.count()).select_from(results).where(in_force)).scalar_one()
    found = _fetched(connection, in_force, _unused(connection, in_force, PACK), numbers=rows != last)
    if len(found["status"]) < rows:
        found.clear()
        found = _fetched(connection, in_force, _unused(connection, in_force, None), numbers=rows != last)
    assert len(found["status"]) == rows
    return ResultColumns({"number": range(1, rows + 1), **found})


def as_of(connection: Connection, campaign: str, numbers: tuple[int, int], entry: int, *, in_force: bool) -> Block:
    """The rows with numbers in a range as they stood after a ledger entry, column by column.

    With no row, it is empty.
    """
    c = results.c
    where = [
        c.campaign == campaign,
        c.number.between(*numbers),
        is_in_force(entry) if in_force else c.entry + 0 <= entry,
    ]
    found = connection.execute(select(*_LISTED).where(*where).order_by(c.number, c.id))
    columns: Block = dict(zip(found.keys(), zip(*found.all(), strict=True), strict=False))
    if not columns:
        return {}
    stamps = select(ledger.c.entry, *STAMP), ledger.c.entry, columns["entry"]
    names = select(files.c.id, files.c.name.label("file_name")), files.c.id, columns["file"]
    return columns | _looked_up(connection, *stamps) | _looked_up(connection, *names)


def _looked_up(
    connection: Connection, query: "Select[*tuple[Any, ...]]", key: Column[Any], keys: Sequence[Any]
) -> Block:
    """For each key, the query's columns after the first. Most rows share a key, so a join would fetch much twice."""
    found = [row for some in in_lots(set(keys) - {None}) for row in connection.execute(query.where(key.in_(some)))]
    names = list(query.selected_columns.keys())[1:]
    return {name: list(map({row[0]: row[place] for row in found}.get, keys)) for place, name in enumerate(names, 1)}
