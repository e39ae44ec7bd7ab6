"""The headings of a readout matrix: a row for each unit, and a column for each time at which they were read."""

import re
from collections.abc import Sequence
from itertools import pairwise

from rdt.files.headings import unit_of

_HEADING = re.compile(
    r"(?P<before>[^\W\d_]+(?: [^\W\d_]+){0,2})?[ @=_]*(?P<time>\d[\d.,]*) ?[(\[]?(?P<unit>[^\W\d_]+)?\.?[)\]]?"
)
_INTRODUCES = {
    "t",
    "at",
    "after",
    "nach",
    "après",
    "result",
    "status",
    "check",
    "readout",
    "inspection",
    "read",
    "point",
}


def checkpoint(cell: str, own_unit: str | None = None) -> tuple[str, str | None] | None:
    """The number and any unit in a heading such as `168 h`, `After 500 cycles`, `T1000` or `Week 2`."""
    match = _HEADING.fullmatch(cell.strip().casefold()) if len(cell) < 60 else None
    if match is None:
        return None
    before = (match["before"] or "").split()
    named = [word for word in before if len(word) > 1 and unit_of(word, own_unit)]
    if match["unit"]:
        unit = "hours" if match["unit"] == "時間" else unit_of(match["unit"], own_unit)
        return (match["time"], unit) if unit else None
    if named:
        return match["time"], unit_of(named[0], own_unit)
    # `Check 2` numbers its column, and `T1` may name a unit.
    is_time = not before or (_INTRODUCES.issuperset(before) and (match["time"] == "0" or len(match["time"]) > 1))
    return (match["time"], None) if is_time else None


def checkpoints_in(cells: Sequence[str], own_unit: str | None = None) -> dict[int, tuple[str, str | None]]:
    """By their places, if there are several and their numbers rise."""
    found = {place: each for place, cell in enumerate(cells) if (each := checkpoint(cell, own_unit))}
    try:
        sizes = [float(re.sub(r"[.,](?=\d{3}\b)", "", time).replace(",", ".")) for time, _ in found.values()]
    except ValueError:
        return {}
    is_rising = len(sizes) > 1 and all(one < other for one, other in pairwise(sizes))
    return found if is_rising else {}
