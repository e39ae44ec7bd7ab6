"""The times in a results file: their units, and the intervals that two of them make."""

import re
from collections.abc import Callable
from datetime import UTC, datetime
from decimal import Decimal
from functools import partial

from rdt.domain import numbers, units
from rdt.domain.display import listed, number
from rdt.domain.units import LONGEST, SHORTEST, Clock
from rdt.errors import RefusedError
from rdt.files.columns import Columns, all_cells
from rdt.files.dates import date_parser, is_date
from rdt.files.grid import Column
from rdt.files.headings import unit_of
from rdt.files.numerals import Numerals, has_words, is_missing, read_cells

HOURS_AND_MINUTES = "h:mm"
"""Given as the unit, it says that 1000:30 is 1000.5 hours."""

_TWO_PARTS = re.compile(r"(\d{1,9}):([0-5]\d)", re.ASCII)
_ENDLESS = frozenset({"inf", "+inf", "infinity", "\u221e"})
_OWN_UNIT = re.compile(r"[\d.,] ?([^\W\d_]+)(?=\0|$)")


def unit_in(columns: Columns, column: Column) -> str | None:
    """The unit that the user gives, or that a column's heading names, or else that of the time's."""
    found = columns.heading(column).unit or columns.heading(columns.roles.get("time", column)).unit
    if columns.time_unit == HOURS_AND_MINUTES:
        return "hours"
    if columns.time_unit is not None:
        return units.unit_name(columns.time_unit)
    if found and not unit_of(found, columns.own_unit) and (not found.isalpha() or len(found) == 1):
        raise columns.refusal(
            f"has the heading {column.label}, and {found!r} is not the name of a unit. Give the unit with --time-unit, "
            "such as minutes or kilocycles."
        )
    return found and units.unit_name(found)


def own_unit(columns: Columns) -> str | None:
    """The unit that the file's times name, in the heading, in a column of units or in their cells."""
    if columns.checkpoints:
        return units.split(columns.checkpoints[-1][1])[1]
    if end_dates(columns, None):
        return "hours"
    column = columns.roles.get("time") or columns.roles.get("to")
    if column is None:
        return None
    if found := unit_in(columns, column):
        return found
    if "unit" in columns.roles:
        return unit_of(columns.roles["unit"].sample()[0].casefold(), None)
    words = [word for pack in column.packs if has_words(pack) for word in _OWN_UNIT.findall(pack)]
    named = [unit for word in dict.fromkeys(words) if (unit := unit_of(word.casefold(), None))]
    if len(set(named)) > 1 and len(words) < sum(map(bool, column)):
        raise columns.refusal(
            f"has times in {listed(sorted(set(named)))}, and some with no unit. Give theirs with --unit."
        )
    return next(iter(named), "hours" if any(":" in pack for pack in column.packs) else None)


def is_open(cell: str) -> bool:
    """Whether it says that an interval has no such end."""
    return not cell or is_missing(cell) or cell.casefold() in _ENDLESS


def end_dates(columns: Columns, date_order: str | None) -> Column | None:
    """The column in which each unit's run ends, if that has dates and not a meter's readings."""
    column = columns.roles.get("to")
    return column if column and (date_order == "excel" or all_cells(column, is_date)) else None


def _spans(columns: Columns, numerals: Numerals, clock: Clock, date_order: str | None) -> list[float | None]:
    """Each row's time from one column to the other."""
    table, ends = columns.table, (columns.roles["from"], columns.roles["to"])
    if end_dates(columns, date_order):
        unit: str | None = "seconds"
        readings = [read_cells(table, each, partial(_second, date_parser(each, date_order))) for each in ends]
    else:
        unit = unit_in(columns, ends[1])
        if unit_in(columns, ends[0]) not in (None, unit):
            raise columns.refusal(f"has {ends[0].label} and {ends[1].label} in different units. Give --time-unit.")
        readings = [read_cells(table, each, lambda c: numbers.decimal("reading", numerals.plain(c))) for each in ends]
    found: list[float | None] = [None] * len(table.lines)
    for row, (start, end) in enumerate(zip(*readings, strict=True)):
        try:
            if start is None or end is None or end < start:
                raise RefusedError(f"it needs a value under {ends[0].label}, and no lower one under {ends[1].label}.")
            found[row] = _time(
                clock, "time", unit, False, f"{end - start:f}0" if (end - start) % 1 else f"{end - start:.0f}"
            )
        except RefusedError as error:
            table.refuse(table.lines[row], error)
    return found


def _second(parse: Callable[[str], str], cell: str) -> Decimal:
    moment = datetime.fromisoformat(parse(cell))
    return Decimal(round((moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()))


def of_checkpoints(columns: Columns, numerals: Numerals, clock: Clock) -> list[float | None]:
    """The time of each, on the clock. For a pass/fail trial with no unit on record they have none."""
    if clock.unit is None and units.split(columns.checkpoints[-1][1])[1]:
        return [None] * len(columns.checkpoints)
    found = [clock.observed(f"The heading {c.label}", numerals.plain(t)) for c, t in columns.checkpoints]
    if found != sorted(found):
        raise columns.refusal("has checkpoints whose times do not rise from left to right. Check their units.")
    return [*found]


def _time(clock: Clock, name: str, unit: str | None, may_be_open: bool, cell: str) -> float | None:
    if may_be_open and is_open(cell):
        return None
    if unit == "hours" and (parts := _TWO_PARTS.fullmatch(cell)):  # only `HOURS_AND_MINUTES` lets one get here
        cell = f"{int(parts[1]) * 60 + int(parts[2])} minutes"
    if not cell[-1].isdigit():
        cell = str(Clock(unit or clock.unit).written_out(name, cell))
    if unit and unit != clock.unit and cell[-1].isdigit():
        cell = f"{numbers.decimal(name, cell):f} {unit}"
    return clock.time(name, cell, may_be_zero=True)


def read_times(
    columns: Columns, numerals: Numerals, clock: Clock, date_order: str | None
) -> dict[str, list[float | None]]:
    """The time, the last-good time and the failure time of each row, as far as the file has them, on the clock."""
    roles, found = columns.roles, {}
    if "to" in roles:
        found["time"] = _spans(columns, numerals, clock, date_order)
    for role, field in (("time", "time"), ("last_good", "last_good"), ("start", "last_good"), ("failure_time",) * 2):
        if (column := roles.get(role)) is None:
            continue
        unit = unit_in(columns, column)
        is_own = not unit or clock.size_of(f"The column {column.label}", unit) == 1
        if "unit" in roles:
            pairs = zip(column, roles["unit"], strict=True)
            cells = (
                f"{cell} {unit_of(word.casefold(), None) or word}".strip() if cell[-1:].isdigit() else cell
                for cell, word in pairs
            )
            column = Column(column.heading, column.place, ["\0".join(cells)])
        parse = partial(_time, clock, field.replace("_", "-"), unit, role != "time" or "start" in roles)
        found[field] = numerals.read(column, parse, (SHORTEST, LONGEST) if is_own else None)
    return found


def placed(
    fate: str | None, start: float | None, end: float | None, *, is_interval: bool
) -> tuple[str | None, float | None, float | None]:
    """A row's status, last-good time and time. `is_interval` tells a start and an end from a last-good time."""
    if fate == "left" or (fate == "failed" and is_interval and start is None):
        if start and end and start != end:
            raise RefusedError(f"a left-censored failure has one time, not {number(start)} and {number(end)}.")
        return "failed", 0.0, start if end is None else end
    if fate == "interval" and (start is None or end is None):
        raise RefusedError("a failure within an interval needs both of its times. Give the last-good time too.")
    if fate in ("failed", "interval"):
        return "failed", None if is_interval and start == end else start, end
    if fate and start is not None and end is not None and (start > end or (is_interval and start < end)):
        raise RefusedError(
            f"a survivor has one time, not {number(start)} and {number(end)}. If these are meter readings, name their "
            "columns with --from-column and --to-column."
        )
    return fate, None, start if end is None and is_interval else end
