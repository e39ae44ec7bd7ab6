"""Finding the header of a table below its title rows."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rdt.files.delimited import ALIGNED, SPACES
from rdt.files.grid import Grid

NUMERIC = re.compile(r"[+\-\u2212]?[.,]?\d[\d.,'\u2019 \xa0\u202f]*(?:[eE][+-]?\d+)?\s*[^\W\d_]{0,12}")
"""A cell that is a number, perhaps with a unit."""

Meaning = Callable[[str], str | None]
"""What a heading stands for, if anything."""


@dataclass(frozen=True)
class Header:
    """`cells` is empty where the table has no header; `line` is then the one before its first row."""

    grid: Grid
    line: int
    cells: list[str]
    above: list[tuple[int, list[str]]]
    known: int
    """How many of its headings mean something."""
    merit: tuple[float, ...]


def trimmed(row: Sequence[str]) -> list[str]:
    """The cells without padding, and without the blank ones at the end."""
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _has_number(cells: Sequence[str]) -> bool:
    return any(map(NUMERIC.fullmatch, cells))


def find_header(grid: Grid, meaning: Meaning) -> Header | None:
    """The first row that names the most columns; else the last row of words above the numbers. None if blank."""
    lines, raw = next((chunk for chunk in grid.chunks(False) if any(map(any, chunk[1]))), ((), []))
    rows = [(line, cells) for line, row in zip(lines, raw, strict=True) if (cells := trimmed(row))]
    if not any(cell.strip(",;|") for _, cells in rows for cell in cells):
        return None
    scores = [
        len({meaning(cell) for cell in cells if cell} - {None}) - _count_numbers(cells) for _, cells in rows[:100]
    ]
    known = max(0, *scores)
    first_data = next((place for place, (_, cells) in enumerate(rows) if _has_number(cells)), 1)
    place = scores.index(known) if known else first_data - 1
    line, cells = rows[place] if place >= 0 else (rows[0][0] - 1, [])
    body = [each for _, each in rows[place + 1 :]] or [cells]
    width = len(cells or body[0])
    fits = sum(len(each) <= width for each in body) / len(body)
    numbers = sum(map(_has_number, body)) / len(body)
    filled = sum(len(each) == width for each in body) / len(body)
    # Spaces stand within headings too, so they count as the delimiter only if the rows agree and nothing else does.
    weight = known if grid.delimiter not in (ALIGNED, SPACES) else min(known, 1.5 if filled >= 0.5 else 0.5)
    # Without a header, `410,5` is one number as well as two, and the narrower reading is the one that can be checked.
    merit = (weight, numbers > 0.5, fits > 0.5, filled * (width > 1) if cells else -sum(map(_count_numbers, body)))
    return Header(grid, line, cells, rows[: max(place, 0)], known, merit)


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(bool(NUMERIC.fullmatch(cell)) for cell in cells)
