"""The columns of a results file as the fields of its readings. It works a column at a time, for speed."""

from collections.abc import Mapping
from functools import partial
from itertools import compress, repeat
from typing import Any

from rdt.domain import numbers, text
from rdt.domain.display import listed
from rdt.domain.options import choice
from rdt.domain.readings import Reading, check_reading, parse_status
from rdt.errors import RefusedError
from rdt.files import statuses, times
from rdt.files.dates import ORDERS, date_parser
from rdt.files.layout import Layout
from rdt.files.numerals import MISSING, Numerals, is_missing, read_cells

Fields = dict[str, list[Any]]
"""Each field of `Reading` that a file has, for every row."""

_MEANINGS = {"left": "failed by then", "interval": "failed within the interval"}


def _reason(what: str, cell: str) -> str | None:
    if statuses.is_code(cell) or is_missing(cell) or not any(map(str.isalpha, cell)):
        raise RefusedError(f"{cell!r} is no reason for {what}. Give one, or leave it blank.")
    return text.optional("reason", cell)


def _factor(cell: str) -> float | None:
    return None if is_missing(cell) else numbers.acceleration_factor(cell)


def read_details(layout: Layout, numerals: Numerals, date_order: str | None) -> Fields:
    """The fields other than the times and the status."""
    table, roles, found = layout.table, layout.roles, Fields()
    if column := roles.get("count"):
        found["units"] = counts = list(numerals.read(column, partial(numbers.count, "count")))
        if None in counts:
            found["units"] = [count or 1 for count in counts]
            blank = [str(line) for line, cell in zip(table.lines, column, strict=True) if not cell]
            if blank and any(counts):
                table.warnings.append(f"A blank count was taken as 1: line {listed(blank)}.")
    if column := roles.get("af"):
        found["af"] = list(numerals.read(column, _factor))
    if column := roles.get("date"):
        parse = date_parser(column, date_order and choice("date-order", date_order, ORDERS))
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


def _without_a_column(layout: Layout, fields: Fields, options: Mapping[str, Any], may_assume: bool) -> list[str]:
    size, missing = len(layout.table.lines), f"has no status column among {layout.columns_in_words()}."
    if "failed_codes" in options or "survived_codes" in options:
        raise layout.refusal(f"{missing} Name it with --status-column.")
    if "status" in options:
        return [parse_status(options["status"])] * size
    if "start" in layout.roles and None in fields["time"]:  # an interval with no end is a survivor's
        return ["survived" if end is None else "failed" for end in fields["time"]]
    unknown = [each for each in layout.free(None) if (each.heading or each.place) and not each.is_blank]
    if unknown or not may_assume:
        raise layout.refusal(
            f"{missing} Name it with --status-column or, if every unit has the same status, give --status failed or "
            "--status survived."
        )
    layout.table.warnings.append(f"{layout.table.source.name} has no status column, so every unit was taken as failed.")
    return ["failed"] * size


def read_fates(
    layout: Layout, fields: Fields, options: Mapping[str, Any], *, may_assume: bool
) -> tuple[list[Any], dict[str, str]]:
    """Each row's fate, and what each code was taken to mean. With `may_assume`, times alone are all failures."""
    table, column = layout.table, layout.roles.get("status")
    if column is None:
        return _without_a_column(layout, fields, options, may_assume), {}
    if "status" in options:
        raise layout.refusal(f"has the status in its column {column.label}. Drop --status.")
    fates, cautions = statuses.meanings(column, layout.heading(column), options, has_intervals="last_good" in fields)
    table.warnings += cautions
    found = list(map(fates.get, column))
    for line, cell in zip(table.lines, column, strict=True) if None in found else ():
        if cell not in fates:
            mend = "Write failed, survived or running, or give it as a --failed-code or a --survived-code."
            table.refuse(line, f"status {cell!r} is not known. {mend}")
    return found, {cell: _MEANINGS.get(fate, fate) for cell, fate in sorted(fates.items())}


def reconcile(layout: Layout, fields: Fields, *, needs_time: bool) -> None:
    """Turn intervals into last-good times, and check the rows whose cells must agree with each other."""
    table, fates = layout.table, fields["status"]
    rows, doubtful = range(len(fates)), set[int]()
    if "last_good" in fields or not _MEANINGS.keys().isdisjoint(fates):
        starts, ends = (fields.setdefault(name, [None] * len(fates)) for name in ("last_good", "time"))
        for row in rows:
            try:
                fates[row], starts[row], ends[row] = times.placed(
                    fates[row], starts[row], ends[row], is_interval="start" in layout.roles
                )
            except RefusedError as error:
                table.refuse(table.lines[row], error)
            if starts[row] is not None and (ends[row] is None or starts[row] > ends[row]):
                doubtful.add(row)
    serials = fields.get("serial", repeat(None))
    if needs_time and None in fields["time"]:
        doubtful.update(row for row in rows if fields["time"][row] is None)
    if "running" in fates:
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
