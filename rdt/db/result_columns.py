"""Reading many results column by column, which takes a fraction of the time and the memory."""

from array import array
from collections.abc import MutableSequence, Sequence
from typing import Any

from sqlalchemy import Column, Connection, Select, func, select

from rdt.db.inserting import in_lots
from rdt.db.ledger import STAMP
from rdt.db.results import COLUMN_OF, OFTEN_ALIKE, are_in_force, is_in_force
from rdt.db.tables import files, ledger, results
from rdt.domain.readings import Block
from rdt.domain.result_columns import ResultColumns

_AT_ONCE = 5000
_LISTED = [each for each in results.c if each.name not in ("id", "campaign", "serial_lookup")]
_OPTIONAL = [field for field, column in COLUMN_OF.items() if results.c[column].nullable]


def to_judge(connection: Connection, campaign: str) -> ResultColumns:
    """The results in force, by number. Only the fields that some result uses are fetched."""
    in_force, c = are_in_force(connection, campaign), results.c
    survey = select(func.count(), func.max(c.number), func.max(c["count"]), *(func.count(c[n]) for n in _OPTIONAL))
    rows, last_number, most_units, *counts = connection.execute(survey.where(in_force)).one()
    filled = dict(zip(_OPTIONAL, counts, strict=True))
    fetched: dict[str, MutableSequence[Any]] = {name: [] for name in ("status", *_OPTIONAL) if filled.get(name, 1)}
    if filled["time"] == rows:
        fetched["time"] = array("d")
    if most_units != 1:
        fetched["units"] = array("q")
    if last_number != rows:
        fetched["number"] = array("q")
    shared: dict[str | None, str | None] = {}
    query = select(*(c[COLUMN_OF[name]] for name in fetched)).where(in_force).order_by(c.number)
    for some in connection.execute(query).partitions(_AT_ONCE):
        for (name, column), values in zip(fetched.items(), zip(*some, strict=True), strict=True):
            column.extend(map(shared.setdefault, values, values) if name in OFTEN_ALIKE else values)
    return ResultColumns({"number": range(1, rows + 1), **fetched})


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
