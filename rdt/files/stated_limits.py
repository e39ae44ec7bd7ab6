"""A column of limits beside a column of readings, in a file whose status does not follow from them."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import repeat
from math import inf
from typing import NamedTuple

from rdt.files.columns import Columns
from rdt.files.grid import Column
from rdt.files.header import NUMERIC
from rdt.files.headings import words_of
from rdt.files.numerals import Numerals
from rdt.files.summaries import number_in
from rdt.files.topics import topic

_A_LIMIT = re.compile(
    r"\b(limits?|[lu]sl|(max|min)\w* (allow\w+|permitted|spec)|spec (max|min)\w*)\b|grenzwert|^(spec|min|max)$"
)
_OF_ANY_LIMIT = re.compile(r"limits?|[lu]sl|max\w*|min\w*|allow\w+|permitted|spec|upper|lower|high|low|grenzwert|test")
_UPPER = re.compile(r"\b(usl|upper|max\w*|high)\b|[<\u2264]")
_LOWER = re.compile(r"\b(lsl|lower|min(imum)?|low)\b|[>\u2265]")
_UNIT = re.compile(r"[(\[].*")
_IN_A_HEADING = re.compile(r"[(\[](m(?:ax|in)\.? \d[^)\]]*)[)\]]", re.IGNORECASE)
_FIGURE = r"[-+]?\d[\d.,]*(?:[eE][-+]?\d+)?"
_ABOUT = re.compile(rf"({_FIGURE})? ?(?:±|\+/?-) ?({_FIGURE})[^%]*")
_FROM_TO = re.compile(rf"({_FIGURE}) ?(?:-|\u2013|to|\.\.+) ?({_FIGURE})\D*")
_ONE = re.compile(rf"(?:[<>\u2264\u2265]=? ?|m(?:ax|in)\.? )?({_FIGURE})\D*", re.IGNORECASE)


class Breach(NamedTuple):
    """The rows in which a reading is beyond its limit."""

    readings: Column
    limits: Column
    rows: list[int]


def _name(column: Column) -> str:
    return words_of(_UNIT.sub("", column.heading))


def _could_be_limited(columns: Columns, column: Column, limits: Column) -> bool:
    cells, units = column.sample(), [_UNIT.findall(each.heading) for each in (column, limits)]
    if columns.heading(column).role or column.numbers_the_rows or _A_LIMIT.search(_name(column)):
        return False
    if 2 * sum(bool(NUMERIC.fullmatch(cell)) for cell in cells) <= len(cells) or (all(units) and units[0] != units[1]):
        return False
    if ("%" in limits.heading) != ("%" in column.heading) or "setpoint" in _name(column):
        return False
    if subject := {word for word in _name(limits).split() if not _OF_ANY_LIMIT.fullmatch(word)}:
        return subject <= set(_name(column).split()) and topic(column.heading) != "planned"
    return topic(column.heading) in ("unknown", "failure") or (all(units) and topic(column.heading) != "planned")


def _readings_for(columns: Columns, limits: Column) -> Column | None:
    """The nearest column before the limits that could be what they limit, or else the nearest after."""
    near = [each for each in columns.others if abs(each.place - limits.place) <= 3]
    found = [each for each in near if _could_be_limited(columns, each, limits)]
    return min(found, key=lambda each: (each.place > limits.place, abs(each.place - limits.place)), default=None)


def _range_in(cell: str, heading: str, numerals: Numerals) -> tuple[float, float] | None:
    """The lowest and the highest that a limit allows. A limit that does not say which it is gives itself twice."""

    def value(figure: str | None) -> float:
        found = number_in(figure or "0", numerals)
        if found is None:
            raise ValueError(figure)
        return float(found)

    try:
        if found := _ABOUT.fullmatch(cell):
            return value(found[1]) - value(found[2]), value(found[1]) + value(found[2])
        if found := _ONE.fullmatch(cell):
            limit, said = value(found[1]), f"{heading} {cell[: found.start(1)].casefold()}"
            if _UPPER.search(said):
                return -inf, limit
            return (limit, inf) if _LOWER.search(said) else (limit, limit)
        if found := _FROM_TO.fullmatch(cell):
            return value(found[1]), value(found[2])
    except ValueError:
        pass
    return None


def _beyond(readings: Column, limits: Iterable[str], name: str, numerals: Numerals) -> list[int]:
    """Where a limit does not say which side it is, the side that fewer readings are on is the wrong one.

    A limit that most of the readings miss is taken to be another column's, or in another unit.
    """
    range_in = cache(lambda cell: _range_in(cell, name, numerals))
    values = {cell: number_in(cell, numerals) for cell in set(readings)}
    outside: list[int] = []
    above: list[int] = []
    below: list[int] = []
    allowed = None
    for row, (reading, limit) in enumerate(zip(readings, limits, strict=False)):
        allowed = range_in(limit) if limit else allowed  # a blank continues the limit above
        if allowed is None or (value := values[reading]) is None:
            continue
        (low, high), own = allowed, float(value)
        if low == high and own != low:
            (above if own > high else below).append(row)
        elif not low - 1e-12 * abs(low) <= own <= high + 1e-12 * abs(high):
            outside.append(row)
    is_a_nominal = name == "spec"  # a bare number there may be what the readings scatter about
    found = sorted(outside + ([] if is_a_nominal else min(above, below, key=len)))
    return found if 2 * len(found) <= sum(values[each] is not None for each in readings) else []


def breaches(columns: Columns, decimal: str | None) -> Iterator[Breach]:
    """Those of each column of limits, and of each heading such as `Leak (max 0.5)`."""
    for limits in columns.others:
        if (stated := _IN_A_HEADING.search(limits.heading)) and topic(_name(limits)) in ("unknown", "failure"):
            if rows := _beyond(limits, repeat(stated[1]), "", Numerals(columns.table, [limits], decimal)):
                yield Breach(limits, limits, rows)
        elif _A_LIMIT.search(_name(limits)) and (readings := _readings_for(columns, limits)):
            numerals = Numerals(columns.table, [readings, limits], decimal)
            if rows := _beyond(readings, limits, _name(limits), numerals):
                yield Breach(readings, limits, rows)
