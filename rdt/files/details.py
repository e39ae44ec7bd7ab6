"""The columns of a sheet that hold details for reports, such as a part number or who is responsible."""

import re
from collections.abc import Collection, Sequence

from rdt.domain import text
from rdt.domain.details import DAYS, KIND_OF
from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files.dates import date_parser
from rdt.files.grid import Column
from rdt.files.headings import words_of
from rdt.files.numerals import is_missing
from rdt.files.opening import open_table
from rdt.files.source import File
from rdt.files.table import Table
from rdt.files.team_sheets import TEAM_HEADINGS, fullest_sheet

_PHRASES = {
    "part_number": "part_no p_n pn",
    "test_method": "procedure test_procedure method_of_test",
    "acceptance_criterion": "acceptance_criteria pass_criteria pass_fail_criteria",
    "owner": "responsible responsibility test_responsibility test_owner",
    "stage": "test_stage phase test_phase",
    "planned_start": "scheduled_start plan_start planned_start_date",
    "planned_end": "due_date scheduled_end plan_end planned_end_date planned_finish "
    "planned_completion scheduled_completion",
    "lab": "laboratory test_lab",
    "equipment": "test_equipment",
    "standard": "test_standard",
}
_HEADINGS = {phrase: name for name in KIND_OF for phrase in (name, *_PHRASES.get(name, "").split())}
_KEYS = {"key", "record", "id", "requirement", "campaign", *(e for e, of in TEAM_HEADINGS.items() if of == "key")}
_ALL = ", ".join(KIND_OF).replace("_", " ")
_SHEETS_ERROR = re.compile(r"#(?:ERROR|FORMULA WITH|REF!|NAME\?|VALUE!|DIV/0!)")


def detail_named(heading: str) -> str | None:
    """The detail that a heading names, if any."""
    return _HEADINGS.get(words_of(heading).replace(" ", "_"))


def detail_columns(columns: Sequence[Column], kinds: Collection[str]) -> dict[str, Column]:
    """Those for these kinds of record."""
    found: dict[str, Column] = {}
    for column in columns:
        if (name := detail_named(column.heading)) and KIND_OF[name] in kinds:
            found.setdefault(name, column)
    return found


def cells_of(table: Table, name: str, column: Column) -> list[str | None]:
    """A detail for each row, or None. A spreadsheet's error is left out, and so is a day that could be misread."""
    as_date = date_parser(column, None)

    def read(cell: str) -> str | None:
        if name not in DAYS:
            return None if _SHEETS_ERROR.match(cell) else cell
        try:
            return as_date(cell)[:10]
        except RefusedError:
            return None

    given = ["" if not each or is_missing(each) else each for each in column]
    cells = [read(each) if each else None for each in given]
    unread = [row for row, cell in enumerate(cells) if given[row] and cell is None]
    if unread:
        mend = "Write a day as 2026-03-31, or as a date." if name in DAYS else "Mend the formula, and save the sheet."
        table.warnings.append(f"Left out of the column {column.label}: {table.quoted(column, unread)}. {mend}")
    return cells


def read_details(file: File, sheet: str | None) -> tuple[Table, list[tuple[int, str, dict[str, str]]]]:
    """The table, and each row's line, record and details. Call `table.finish` once its rows have been tried."""

    def known(heading: str) -> str | None:
        name = words_of(heading).replace(" ", "_")
        return "key" if name in _KEYS or name == "product" else detail_named(heading)

    table = open_table(file, known, {"sheet": sheet} if sheet else {}, fullest_sheet)
    columns = detail_columns(table.columns, set(KIND_OF.values()))
    keys = [each for each in table.columns if known(each.heading) == "key"]
    if not keys or not columns:
        raise RefusedError(
            f"{table.source.name} has {table.columns_in_words()}. A sheet of details needs a column headed key, and "
            f"one of {_ALL}."
        )
    narrowest = min(keys, key=lambda each: {"campaign": 0, "product": 2}.get(text.lookup(each.heading), 1))
    if unused := [e.label for e in table.columns if e not in (*keys, *columns.values()) and not e.is_blank]:
        table.warnings.append(f"Not read: {listed(unused)}. The column of a detail is headed one of {_ALL}.")
    cells = zip(table.lines, narrowest, *(cells_of(table, *each) for each in columns.items()), strict=True)
    return table, [
        (line, key, {name: value for name, value in zip(columns, values, strict=True) if value})
        for line, key, *values in cells
    ]
