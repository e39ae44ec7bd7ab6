"""The columns of a results file as the fields of its readings. It works a column at a time, for speed."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import compress, repeat
from typing import Any

from rdt.domain import numbers, text
from rdt.domain.display import listed
from rdt.domain.layout import Layout
from rdt.domain.readings import Reading, check_reading
from rdt.errors import RefusedError
from rdt.files import statuses, times
from rdt.files.columns import Columns
from rdt.files.dates import date_parser
from rdt.files.numerals import MISSING, Numerals, is_missing, read_cells

Fields = dict[str, list[Any]]
"""Each field of `Reading` that a file has, for every row."""

MEANINGS = {"left": "failed by then", "interval": "failed within the interval"}


def failure_flags(fields: Mapping[str, Sequence[Any]]) -> bytes:
    """For each row, 1 if it is a failure and otherwise 0."""
    return bytes([fate == "failed" for fate in fields["status"]])


def _reason(what: str, cell: str) -> str | None:
    if statuses.is_code(cell) or is_missing(cell) or not any(map(str.isalpha, cell)):
        raise RefusedError(f"{cell!r} is no reason for {what}. Give one, or leave it blank.")
    return text.optional("reason", cell)


def _factor(cell: str) -> float | None:
    return None if is_missing(cell) else numbers.acceleration_factor(cell)


def read_details(columns: Columns, numerals: Numerals, date_order: str | None) -> Fields:
    """The fields other than the times and the status."""
    table, roles, found = columns.table, columns.roles, Fields()
    if column := roles.get("count"):
        found["units"] = counts = numerals.read(column, partial(numbers.count, "count", least=0))
        if None in counts:
            found["units"] = [1 if count is None else count for count in counts]
            blank = [str(line) for line, cell in zip(table.lines, column, strict=True) if not cell]
            if blank and any(counts):
                table.warnings.append(f"A blank count was taken as 1: line {listed(blank)}.")
    if column := roles.get("af"):
        found["af"] = numerals.read(column, _factor)
    if column := roles.get("date") or times.end_dates(columns, date_order):
        parse = date_parser(column, date_order)
        found["date"] = read_cells(table, column, lambda cell: None if is_missing(cell) else parse(cell))
    if column := roles.get("not_relevant"):
        found["not_relevant"] = read_cells(table, column, partial(_reason, "a failure not to be relevant"))
    if column := roles.get("unrelated_removal"):
        found["unrelated_removal"] = read_cells(table, column, partial(_reason, "a unit to come off early"))
    for role, longest, blanks in (("serial", 200, {"", *MISSING, *map(str.upper, MISSING)}), ("note", 10_000, {""})):
        if column := roles.get(role):
            cells = list(column)
            if max(map(len, cells)) > longest:
                read_cells(table, column, partial(text.optional, role, longest=longest))
            found[role] = cells if blanks.isdisjoint(cells) else [None if cell in blanks else cell for cell in cells]
    return found


def read_fates(columns: Columns, layout: Layout, fields: Fields) -> list[Any]:
    """Each row's fate, by the layout's codes."""
    table, column = columns.table, columns.roles.get("status")
    if column is None and layout.status:
        return [layout.status] * len(table.lines)
    if column is None:  # an interval with no end is a survivor's
        return ["survived" if end is None else "failed" for end in fields["time"]]
    fates = {each.code: each.means for each in layout.codes}
    found = column.looked_up(fates)
    for line, cell in zip(table.lines, column, strict=True) if not all(found) else ():
        if cell not in fates:
            mend = "Write failed, survived or running, or else give --failed-code or --survived-code."
            table.refuse(line, f"status {cell!r} is not known. {mend}")
    for row, line in enumerate(table.lines) if table.marked else ():
        if (mark := table.marked.get(line)) and (mark == "survived") != (found[row] in ("survived", "running")):
            table.refuse(line, f"the mark beside its time says {MEANINGS.get(mark, mark)}, and its status does not.")
        elif mark == "left":
            found[row] = mark
    return found


def reconcile(columns: Columns, fields: Fields, *, needs_time: bool) -> None:
    """Turn intervals into last-good times, and check the rows whose cells must agree with each other."""
    table, fates = columns.table, fields["status"]
    rows, doubtful = range(len(fates)), set[int]()
    kinds = set(fates)
    if "last_good" in fields or not kinds.isdisjoint(MEANINGS):
        starts, ends = (fields.setdefault(name, [None] * len(fates)) for name in ("last_good", "time"))
        for row in rows:
            try:
                fates[row], starts[row], ends[row] = times.placed(
                    fates[row], starts[row], ends[row], is_interval="start" in columns.roles
                )
            except RefusedError as error:
                table.refuse(table.lines[row], error)
            if starts[row] is not None and (ends[row] is None or starts[row] > ends[row]):
                doubtful.add(row)
    serials = fields.get("serial", repeat(None))
    if needs_time and not all(fields["time"]):
        doubtful.update(row for row in rows if fields["time"][row] is None)
    if "running" in kinds:
        doubtful.update(
            row for row, fate, serial in zip(rows, fates, serials, strict=False) if fate == "running" and not serial
        )
    if "units" in fields and "serial" in fields:
        doubtful.update(row for row in compress(rows, serials) if fields["units"][row] > 1)
    for name in ("not_relevant", "unrelated_removal"):
        doubtful.update(compress(rows, fields.get(name, ())))
    for row in sorted(doubtful):
        try:
            check_reading(Reading.of({name: each[row] for name, each in fields.items()}), needs_time)
        except RefusedError as error:
            table.refuse(table.lines[row], error)
