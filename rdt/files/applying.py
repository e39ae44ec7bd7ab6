"""The second step of reading: to apply a layout. It guesses nothing."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import compress

from rdt.domain.layout import Layout
from rdt.domain.units import Clock
from rdt.files import fields, lots, matrix, times
from rdt.files.columns import Columns
from rdt.files.fields import Fields
from rdt.files.lots import Count, Group
from rdt.files.numerals import Numerals
from rdt.files.recounting import lot_of_each_row
from rdt.files.signs import failing_cells, is_yes_or_no

_NO_UNITS = "has no units: every count is 0. Enter the results."


def _spread(columns: Columns, found: Fields, groups: Iterable[Group]) -> Fields:
    """A row for each group that has any units."""
    filled = [each for each in groups if each.units]
    columns.table.finish()
    if not filled:
        raise columns.refusal(_NO_UNITS)
    rows, *values = map(list, zip(*filled, strict=True))
    columns.table.reorder(rows)
    spread = {name: [cells[row] for row in rows] for name, cells in found.items()}
    return spread | dict(zip(("status", "units", "last_good", "time"), values, strict=True))


def _as_lots(columns: Columns, layout: Layout, found: Fields, counts: list[Count]) -> Iterable[Group]:
    if layout.rows_are in (None, "units"):
        last_good = found.get("last_good") or [None] * len(columns.table.lines)
        return [group for count in counts for group in lots.read_once(count, last_good[count.row])]
    names = lot_of_each_row(columns)
    by_lot: defaultdict[str, dict[float, Count]] = defaultdict(dict)
    for count in counts:
        own, time = by_lot[names[count.row]], count.time or 0.0
        if twin := own.get(time):  # the failures and the survivors of one reading, on rows of their own
            count = count._replace(failed=count.failed + twin.failed, tested=count.tested + twin.tested)
        own[time] = count
    return [
        group
        for own in by_lot.values()
        for group in lots.read_again_and_again(columns, [own[time] for time in sorted(own)], layout.rows_are)
    ]


def _overrule(columns: Columns, found: Fields) -> None:
    """A failure time, or a cell that --failed-if looks for, makes a failure of its row."""
    size = len(columns.table.lines)
    for row, time in enumerate(found.pop("failure_time", ())):
        if time is not None:
            if found["time"][row] is not None and time > found["time"][row]:
                columns.table.refuse(columns.table.lines[row], "its failure time is after its time on test. Mend one.")
            found["status"][row], found["time"][row] = "failed", time
    for column, value in columns.failed_if:
        if value is None and is_yes_or_no(column):
            raise columns.refusal(
                f"has only a yes or a no under {column.label}. Say which is a failure: --failed-if "
                f"{column.equal_to('VALUE')}."
            )
        signs = failing_cells(column, value)
        if not signs and value is not None:
            columns.table.warnings.append(f"No row has {value!r} under {column.label}, which was given for a failure.")
        for row in compress(range(size), map(signs.__contains__, column)):
            if found["status"][row] in ("survived", "running"):
                found["status"][row] = "failed"
                if "time" in found and found["time"][row]:  # nothing says how long before that it failed
                    if "last_good" not in found:
                        found["last_good"] = [None] * size
                    found["last_good"][row] = 0.0


def apply(
    columns: Columns, layout: Layout, numerals: Numerals, clock: Clock, *, needs_time: bool, to_calculate: bool
) -> Fields:
    """The fields of every result. A row that stands for failures and survivors becomes a row for each."""
    table, roles = columns.table, columns.roles
    found: Fields = times.read_times(columns, numerals, clock, layout.date_order)
    found |= fields.read_details(columns, numerals, layout.date_order)
    size = len(table.lines)
    sizes, ends = found.get("units") or [1] * size, found.get("time") or [None] * size
    if columns.checkpoints:
        stated = fields.read_fates(columns, layout, found) if "status" in roles else [layout.status] * size
        checked = times.of_checkpoints(columns, numerals, clock)
        found = _spread(columns, found, matrix.groups(columns, layout, checked, stated, sizes))
    elif "failed_count" in roles or "fraction" in roles:
        found = _spread(columns, found, _as_lots(columns, layout, found, lots.counts_in(columns, layout, ends, sizes)))
    else:
        found["status"] = fields.read_fates(columns, layout, found)
        if layout.rows_are not in (None, "units") and "serial" not in roles:
            failed = [size if fate == "failed" else 0 for size, fate in zip(sizes, found["status"], strict=True)]
            counts = list(map(Count, range(size), ends, failed, sizes))
            found = _spread(columns, found, _as_lots(columns, layout, found, counts))
        elif 0 in found.get("units", ()):
            if not any(sizes):
                raise columns.refusal(_NO_UNITS)
            table.skip([line for line, units in zip(table.lines, sizes, strict=True) if not units], "a count of 0")
            table.keep(wanted := list(map(bool, sizes)))
            found = {name: list(compress(cells, wanted)) for name, cells in found.items()}
    _overrule(columns, found)
    if to_calculate and "running" in found["status"]:  # no later reading will come, so it needs no serial
        serials = found.get("serial") or [None] * len(found["status"])
        pairs = zip(found["status"], serials, strict=True)
        found["status"] = ["survived" if fate == "running" and not serial else fate for fate, serial in pairs]
    fields.reconcile(columns, found, needs_time=needs_time)
    return found
