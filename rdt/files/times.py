"""The times in a results file: their units, and the intervals that two of them make."""

import re
from functools import partial

from rdt.domain import numbers, units
from rdt.domain.display import listed, number
from rdt.domain.units import LONGEST, SHORTEST, Clock
from rdt.errors import RefusedError
from rdt.files.grid import Column
from rdt.files.headings import unit_of
from rdt.files.layout import Layout
from rdt.files.numerals import Numerals, has_words, is_missing

_ENDLESS = frozenset({"inf", "+inf", "infinity", "\u221e"})
_OWN_UNIT = re.compile(r"[\d.,] ?([^\W\d_]+)(?=\0|$)")


def unit_in(layout: Layout, column: Column) -> str | None:
    """The unit that the user gives, or that a column's heading names, or else that of the time's."""
    found = layout.heading(column).unit or layout.heading(layout.roles.get("time", column)).unit
    if layout.time_unit is not None:
        return units.unit_name(layout.time_unit)
    if found and not unit_of(found, layout.own_unit) and (not found.isalpha() or len(found) == 1):
        raise layout.refusal(
            f"has the heading {column.label}, and {found!r} is not the name of a unit. Give the unit with --time-unit, "
            "such as minutes or kilocycles."
        )
    return found and units.unit_name(found)


def own_unit(layout: Layout) -> str | None:
    """The unit that the file's times name, in the heading, in a column of units or in their cells."""
    column = layout.roles["time"]
    if found := unit_in(layout, column):
        return found
    if "unit" in layout.roles:
        return unit_of(layout.roles["unit"].sample()[0].casefold(), None)
    words = [word for pack in column.packs if has_words(pack) for word in _OWN_UNIT.findall(pack)]
    named = [unit for word in dict.fromkeys(words) if (unit := unit_of(word.casefold(), None))]
    if len(set(named)) > 1 and len(words) < sum(map(bool, column)):
        raise layout.refusal(
            f"has times in {listed(sorted(set(named)))}, and some with no unit. Give theirs with --unit."
        )
    return next(iter(named), "hours" if any(":" in pack for pack in column.packs) else None)


def _time(clock: Clock, name: str, unit: str | None, may_be_open: bool, cell: str) -> float | None:
    if may_be_open and (is_missing(cell) or cell.casefold() in _ENDLESS):
        return None
    if unit and unit != clock.unit and cell[-1].isdigit():
        cell = f"{numbers.decimal(name, cell):f} {unit}"
    return clock.time(name, cell, may_be_zero=True)


def read_times(layout: Layout, numerals: Numerals, clock: Clock) -> dict[str, list[float | None]]:
    """The time and the last-good time of each row, as far as the file has them, on the clock."""
    roles, found = layout.roles, {}
    for role, field in (("time", "time"), ("last_good", "last_good"), ("start", "last_good")):
        if (column := roles.get(role)) is None:
            continue
        unit = unit_in(layout, column)
        is_own = not unit or clock.size_of(f"The column {column.label}", unit) == 1
        if "unit" in roles:
            pairs = zip(column, roles["unit"], strict=True)
            cells = (
                f"{cell} {unit_of(word.casefold(), None) or word}".strip() if cell[-1:].isdigit() else cell
                for cell, word in pairs
            )
            column = Column(column.heading, column.place, ["\0".join(cells)])
        parse = partial(_time, clock, field.replace("_", "-"), unit, role != "time" or "start" in roles)
        found[field] = list(numerals.read(column, parse, (SHORTEST, LONGEST) if is_own else None))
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
            f"a survivor has one time, not {number(start)} and {number(end)}. If these are meter readings, give the "
            "time on test in a column of its own."
        )
    return fate, None, start if end is None and is_interval else end
