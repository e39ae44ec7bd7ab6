"""Other ways to see a grid: without the lines that the user skips, or with its rows and columns swapped."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from rdt.errors import RefusedError
from rdt.files.grid import MOST_COLUMNS, Chunk, Grid, Line
from rdt.files.header import NUMERIC, Meaning, trimmed
from rdt.files.headings import heading
from rdt.files.statuses import fate_of, says_nothing
from rdt.files.topics import HARMLESS, topic
from rdt.files.words import tells_of_failure
from rdt.files.xlsx_styles import Looks

_RANGE = re.compile(r"(\d{1,9})(?:(-)(\d{1,9})?)?", re.ASCII)


def text_of(cells: Sequence[str]) -> str:
    """A line as a message quotes it."""
    return ", ".join(filter(None, map(str.strip, cells)))


def is_a_note(cells: Sequence[str]) -> bool:
    """Whether a line is a sentence, and no row of a table."""
    filled = list(filter(None, cells))
    has_a_sentence = any(len(cell.split()) > 2 for cell in filled)
    return has_a_sentence and not any(NUMERIC.fullmatch(cell) or (fate_of(cell) and " " not in cell) for cell in filled)


@dataclass
class Skipping:
    """The lines to leave out: those that the user numbers, and those that read as ones which a saved layout did."""

    ranges: list[range]
    texts: Collection[str] = ()
    found: list[Line] = field(default_factory=list)

    @classmethod
    def of(cls, given: Sequence[object], texts: Collection[str] = ()) -> "Skipping":
        """From values such as `3`, `1-4,9` or `12-`."""
        ranges = []
        for part in (each.strip() for value in given for each in str(value).split(",")):
            match = _RANGE.fullmatch(part)
            if match is None or int(match[3] or match[1]) < int(match[1]):
                raise RefusedError(
                    f"skip-lines {part!r} names no lines. Write such as 7, 1-4, or 12- for all from 12 on."
                )
            last = int(match[3] or 10**9) if match[2] else int(match[1])
            ranges.append(range(int(match[1]), last + 1))
        return cls(ranges, texts)

    def _chunks(self, grid: Grid, whole: bool) -> Iterator[Chunk]:
        if whole:
            self.found.clear()
        for lines, rows in grid.chunks(whole):
            if not self.texts and not any(each.start <= lines[-1] and lines[0] < each.stop for each in self.ranges):
                yield lines, rows
                continue
            kept = []
            for line, row in zip(lines, rows, strict=True):
                if not any(line in each for each in self.ranges) and text_of(row) not in self.texts:
                    kept.append((line, row))
                elif whole and (cells := trimmed(row)):
                    self.found.append((line, cells))
            if kept:
                yield [line for line, _ in kept], [row for _, row in kept]

    def applied_to(self, grid: Grid) -> Grid:
        """The grid without them."""
        if not self.ranges and not self.texts:
            return grid
        return replace(grid, chunks=lambda whole: self._chunks(grid, whole))


def _names_the_fields(rows: Sequence[list[str]], meaning: Meaning) -> bool:
    """Whether the first column reads as a header, and no row does."""
    in_column = {meaning(cells[0]) for cells in rows if not fate_of(cells[0])} - {None}
    in_a_row = max(len({meaning(cell) for cell in cells if cell and not fate_of(cell)} - {None}) for cells in rows)
    has_results = any(all(fate_of(cell) for cell in cells[1:]) or meaning(cells[0]) == "time" for cells in rows)
    return len(in_column) >= 2 and in_a_row < 2 and has_results


def _without_settings(rows: Sequence[list[str]]) -> list[list[str]]:
    """The rows less the columns that only say when, where or by whom each reading was taken."""
    dropped = {
        place
        for place, cell in enumerate(rows[0])
        if heading(cell).role == "date" or (topic(cell) in HARMLESS and not re.search(r"\d| [A-Z]$", cell))
        if not any(fate_of(row[place]) or tells_of_failure(row[place]) for row in rows[1:] if place < len(row))
    }
    return [[cell for place, cell in enumerate(row) if place not in dropped] or [""] for row in rows]


def _is_a_matrix_on_its_side(rows: Sequence[list[str]], meaning: Meaning) -> bool:
    """Whether it has a row for each time and a column for each unit, whose names differ only in their numbers."""
    (first, *units), body = rows[0], rows[1:]
    are_named_alike = len({re.sub(r"\d+|\b[A-Z]\b", "#", each) for each in units}) == 1
    cells = [cell for row in body for cell in row[1:] if not says_nothing(cell)]
    return (
        meaning(first) == "time"
        and are_named_alike
        and not any(map(meaning, units))
        and all(NUMERIC.fullmatch(row[0]) for row in body)
        and 2 * sum(fate_of(cell) is not None for cell in cells) > len(cells)
    )


def on_its_side(grid: Grid, meaning: Meaning) -> tuple[Grid, list[Line]] | None:
    """The grid with a row for each of its columns, if it has a column for each unit; and the lines around it."""

    def filled(chunk: Chunk) -> list[Line]:
        return [(line, cells) for line, row in zip(*chunk, strict=True) if (cells := trimmed(row))]

    start = filled(next(grid.chunks(False), ((), [])))
    first = next((place for place, (_, cells) in enumerate(start) if len(cells) > 2), None)
    if first is None or len(start) > 150:
        return None
    rows = [cells for _, cells in start[first:]]
    is_matrix = len(rows) > 1 and _is_a_matrix_on_its_side(_without_settings(rows), meaning)
    if not is_matrix and not _names_the_fields(rows, meaning):
        return None
    lines = [line for chunk in grid.chunks(True) for line in filled(chunk)]
    rows = [cells for _, cells in lines[first:]]
    if len(rows) > MOST_COLUMNS:
        return None
    if is_matrix:
        rows = _without_settings(rows)
        unit = heading(rows[0][0]).unit or ""
        rows = [
            ["serial", *rows[0][1:]],
            *([f"{time} {unit}" if time[-1:].isdigit() else time, *rest] for time, *rest in rows[1:]),
        ]
    swapped = [list(each) for each in zip_longest(*rows, fillvalue="")]
    chunk: Chunk = range(1, len(swapped) + 1), swapped
    form = f"{grid.form}, with a column for each unit"
    turned = replace(grid, form=form, chunks=lambda _: iter([chunk]), is_transposed=True, comments={}, looks=Looks())
    return turned, lines[:first]
