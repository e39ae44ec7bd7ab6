"""A user's sheet as it is, to be shown as a grid beside what was made of it."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

from rdt.errors import RefusedError
from rdt.files import other_sheets, workbook
from rdt.files.columns import STATUSES
from rdt.files.header import find_header
from rdt.files.headings import heading
from rdt.files.opening import open_table
from rdt.files.records import known_field
from rdt.files.source import Source
from rdt.files.table import Table
from rdt.files.team_sheets import fullest_sheet

_FIRST_ROWS, _MOST_CODES, _MOST_COLUMNS = 60, 12, 60


@dataclass(frozen=True)
class SeenColumn:
    """`name` is that by which an option names it. `codes` counts its cells, if they are of only a few kinds."""

    number: int
    heading: str
    name: str
    codes: Mapping[str, int]
    may_be_a_status: bool


@dataclass(frozen=True)
class SeenLine:
    """One line of the sheet, with a cell for each column."""

    number: int
    cells: list[str]
    use: Literal["header", "row", "passed_over", "skipped"]


@dataclass(frozen=True)
class SeenSheet:
    """The first lines, and those around the table. It has no columns if the table was not found."""

    sheets: list[str]
    sheet: str | None = None
    columns: list[SeenColumn] = field(default_factory=list)
    lines: list[SeenLine] = field(default_factory=list)
    rows: int = 0


def _columns(table: Table) -> list[SeenColumn]:
    headings, found = Counter(each.heading.casefold() for each in table.columns), []
    for column in table.columns[:_MOST_COLUMNS]:
        is_named = column.heading and headings[column.heading.casefold()] == 1 and "=" not in column.heading
        few = len(set(islice(column, 1000))) <= _MOST_CODES
        codes = column.tally() if few else Counter()
        found.append(
            SeenColumn(
                number=column.place + 1,
                heading=column.heading,
                name=column.heading if is_named else str(column.place + 1),
                codes=dict(codes.most_common()) if len(codes) <= _MOST_CODES else {},
                may_be_a_status=heading(column.heading).role in STATUSES,
            )
        )
    return found


def _lines(table: Table) -> list[SeenLine]:
    columns = table.columns[:_MOST_COLUMNS]

    def under_the_columns(cells: list[str]) -> list[str]:
        placed = [cells[each.place] if each.place < len(cells) else "" for each in columns]
        return placed if any(placed) else [" ".join(cells).strip(), *placed[1:]]

    found = {n: SeenLine(n, cells[:_MOST_COLUMNS], "row") for n, cells in islice(table.rows(), _FIRST_ROWS)}
    for number, cells in [*table.header.above[-_FIRST_ROWS:], *table.loose[-_FIRST_ROWS:]]:
        found[number] = SeenLine(number, under_the_columns(cells), "passed_over")
    for number, cells in table.skipped_as_asked[:_FIRST_ROWS]:
        found[number] = SeenLine(number, under_the_columns(cells), "skipped")
    if table.header.cells:
        found[table.header.line] = SeenLine(table.header.line, [each.heading for each in columns], "header")
    return [found[number] for number in sorted(found) if any(found[number].cells)]


def look_at(source: Source, options: Mapping[str, Any], *, of_requirements: bool = False) -> SeenSheet:
    """As far as it can be read. Whatever is wrong with it is left for the import to say."""
    meaning = known_field if of_requirements else lambda cell: heading(cell).role
    choose_sheet = fullest_sheet if of_requirements else other_sheets.choose_sheet
    sheets: list[str] = []
    given = {name: options[name] for name in ("sheet", "encoding", "delimiter", "skip_lines") if name in options}
    with suppress(RefusedError):
        if workbook.is_workbook(source):
            sheets = [grid.sheet or "" for grid in workbook.grids(source) if find_header(grid, meaning)]
        for tried in (given, {"sheet": next(iter(sheets), None), **given}, {}):
            with suppress(RefusedError):
                table = open_table(source, meaning, tried, choose_sheet, may_be_on_its_side=not of_requirements)
                return SeenSheet(sheets, table.header.grid.sheet, _columns(table), _lines(table), len(table.lines))
    return SeenSheet(sheets)
