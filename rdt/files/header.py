"""Finding the header of a table below its title rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from rdt.files.checkpoints import checkpoints_in
from rdt.files.delimited import ALIGNED, SPACES
from rdt.files.grid import Grid, Line
from rdt.files.statuses import fate_of, says_nothing

NUMERIC = re.compile(r"[+\-\u2212]?[.,]?\d[\d.,'\u2019 \xa0\u202f]*(?:[eE][+-]?\d+)?\s*[^\W\d_]{0,12}")
"""A cell that is a number, perhaps with a unit."""

_JOINS_A_BLANK = re.compile(r"\d NA\b|\bNA \d")  # two cells, taken for one

Meaning = Callable[[str], str | None]
"""What a heading stands for, if anything."""


@dataclass(frozen=True)
class Header:
    """`cells` is empty where the table has no header; `line` is then the one before its first row."""

    grid: Grid
    line: int
    cells: list[str]
    above: list[Line]
    known: int
    """How many of its headings mean something."""
    merit: tuple[float, ...]
    lines: tuple[int, ...] = ()
    """Those that it stands on."""


def trimmed(row: Sequence[str]) -> list[str]:
    """The cells without padding, and without the blank ones at the end."""
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _has_number(cells: Sequence[str]) -> bool:
    return any(map(NUMERIC.fullmatch, cells))


def _score(cells: Sequence[str], below: Sequence[Line], meaning: Meaning) -> int:
    """How many columns a row names. The times of a readout matrix are names, and other numbers count against it."""
    known = len({meaning(cell) for cell in cells if cell} - {None})
    if (times := checkpoints_in(cells)) and not any(map(fate_of, cells)):
        under = [each[place] for _, each in below for place in times if place < len(each)]
        under = [cell for cell in under if not says_nothing(cell)]
        has_fates = 2 * sum(bool(fate_of(cell)) or "/" in cell for cell in under) > len(under)
        if has_fates or (known and all(unit for _, unit in times.values())):
            return known + 1
    return known - _count_numbers(cells)


def _joined(upper: Sequence[str], lower: Sequence[str], meaning: Meaning) -> list[str]:
    """The headings of a header of two rows. One in the upper row stands over the blanks to its right too."""
    joined, over = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        over = top or (over if bottom else "")
        both = f"{over} {bottom}".strip()
        joined.append(bottom if meaning(bottom) and not meaning(both) else both)
    return joined


def _with_a_second_row(rows: Sequence[Line], place: int, meaning: Meaning) -> tuple[int, list[str]] | None:
    """The place of the upper row and the joined headings, if the row below or above is part of the header."""
    own = _score(rows[place][1], rows[place + 1 : place + 6], meaning)
    for top in (place, place - 1):
        if not 0 <= top < len(rows) - 2 or rows[top + 1][0] != rows[top][0] + 1:
            continue
        upper, lower = rows[top][1], rows[top + 1][1]
        other = lower if top == place else upper
        if top == place and (_has_number(lower) and not checkpoints_in(lower)):
            continue
        if top < place and (_has_number(upper) or (len(upper) == 1 and not checkpoints_in(lower))):
            continue
        joined = _joined(upper, lower, meaning)
        if any(fate_of(cell) and not meaning(cell) for cell in other):
            continue
        splits = top == place and "" in lower and any(bottom and not head for head, bottom in zip_longest(upper, lower))
        if _score(joined, rows[top + 2 : top + 7], meaning) > max(own, 1) or (splits and not _has_number(lower)):
            return top, joined
    return None


def find_header(grid: Grid, meaning: Meaning) -> Header | None:
    """The first row that names the most columns; else the last row of words above the numbers. None if blank."""
    lines, raw = next((chunk for chunk in grid.chunks(False) if any(map(any, chunk[1]))), ((), []))
    rows = [(line, cells) for line, row in zip(lines, raw, strict=True) if (cells := trimmed(row))]
    if not any(cell.strip(",;|") for _, cells in rows for cell in cells):
        return None
    scores = [_score(cells, rows[n + 1 : n + 6], meaning) for n, (_, cells) in enumerate(rows[:100])]
    known = max(0, *scores)
    first_data = next((place for place, (_, cells) in enumerate(rows) if _has_number(cells)), 1)
    place = scores.index(known) if known else first_data - 1
    line, cells = rows[place] if place >= 0 else (rows[0][0] - 1, [])
    above = rows[: max(place, 0)]
    own_lines: tuple[int, ...] = (line,) if cells else ()
    if cells and (two := _with_a_second_row(rows, place, meaning)):
        place, cells = two[0] + 1, two[1]
        above, line, own_lines = rows[: place - 1], rows[place][0], (rows[place - 1][0], rows[place][0])
        known = max(known, _score(cells, rows[place + 1 : place + 6], meaning))
    body = [each for _, each in rows[place + 1 :]] or [cells]
    width = len(cells or body[0])
    fits = sum(len(each) <= width for each in body) / len(body)
    numbers = sum(map(_has_number, body)) / len(body)
    filled = sum(len(each) == width for each in body) / len(body)
    # Spaces stand within headings too, so they count as the delimiter only if the rows agree and nothing else does.
    weight = known if grid.delimiter not in (ALIGNED, SPACES) else min(known, 1.5 if filled >= 0.5 else 0.5)
    if grid.delimiter in (ALIGNED, SPACES) and filled < 0.5 and not numbers:
        weight = 0
    # Without a header, `410,5` is one number as well as two, and the narrower reading is the one that can be checked.
    has_numbers = (
        numbers > 0.5 and (fits > 0.5 or known > 0) and not any(map(_JOINS_A_BLANK.search, map("\0".join, body)))
    )
    merit = (weight, has_numbers, fits > 0.5, filled * (width > 1) if cells else -sum(map(_count_numbers, body)))
    return Header(grid, line, cells, above, known, merit, own_lines)


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(bool(NUMERIC.fullmatch(cell)) for cell in cells)
