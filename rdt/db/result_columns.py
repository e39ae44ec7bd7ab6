"""Reading the results of a large campaign column by column, which takes a fraction of the time and the memory."""

from array import array
from collections.abc import MutableSequence
from typing import Any

from sqlalchemy import Connection, func, select

from rdt.db.results import COLUMN_OF, OFTEN_ALIKE, are_in_force
from rdt.db.tables import results
from rdt.domain.result_columns import ResultColumns

_AT_ONCE = 5000
_OPTIONAL = [field for field, column in COLUMN_OF.items() if results.c[column].nullable]


def read(connection: Connection, campaign: str) -> ResultColumns:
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
