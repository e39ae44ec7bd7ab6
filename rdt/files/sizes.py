"""Reading the size of each requirement's test from a team's sheet, which is often the sheet of requirements itself."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from rdt.domain import text
from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files.grid import Column
from rdt.files.headings import heading
from rdt.files.numerals import Numerals, is_missing, read_cells
from rdt.files.opening import open_table
from rdt.files.records import field_name
from rdt.files.source import File, Source
from rdt.files.team_sheets import SIZE_HEADINGS, TEAM_HEADINGS, fullest_sheet

_FIELDS = {"key": "key", "requirement": "key", "id": "key", "product": "product"}
_FIELDS |= {name: field for name, field in TEAM_HEADINGS.items() if field in ("key", "product")} | SIZE_HEADINGS


def _cell(numerals: Numerals, field: str, column: Column, cell: str) -> str | None:
    if is_missing(cell):
        return None
    plain = cell if field == "expected" else numerals.plain(cell)
    unit = heading(column.heading).unit if field in ("time", "total_time") else None
    return f"{plain} {unit}" if unit and re.search(r"[\dkKM]$", plain) else plain


def read_sizes(file: File | Source, keys: Sequence[str], product: str) -> dict[str, dict[str, Any]]:
    """The design options for each of these requirements that has a row. A row for another product is passed over."""
    table = open_table(file, lambda cell: _FIELDS.get(field_name(cell)), {}, fullest_sheet)
    columns: dict[str, Column] = {}
    for column in table.columns:
        field = _FIELDS.get(field_name(column.heading))
        if field and (field != "units" or any(each[0].isdigit() for each in column.sample())):  # not hours, or N
            columns.setdefault(field, column)
    if "key" not in columns or not set(columns) - {"key", "product"}:
        raise RefusedError(
            f"{table.source.name} has {table.columns_in_words()}. A sheet of "
            "sizes needs the requirement's key, and one "
            "of sample size, test time, total time, failures allowed, expected, producer risk and af."
        )
    named, owners = list(columns.pop("key")), list(columns.pop("product", None) or [""] * len(table.lines))
    numerals, known = Numerals(table, list(columns.values()), None), {text.lookup(key): key for key in keys}
    cells = {field: read_cells(table, each, partial(_cell, numerals, field, each)) for field, each in columns.items()}
    found: dict[str, dict[str, Any]] = {}
    for row, (line, name) in enumerate(zip(table.lines, named, strict=True)):
        key = known.get(text.lookup(name))
        if key in found:
            table.refuse(line, f"{key} has an earlier row. Keep one.")
        elif key:
            found[key] = {field: values[row] for field, values in cells.items() if values[row] is not None}
        elif text.lookup(owners[row] or product) == text.lookup(product):
            table.refuse(line, f"{name!r} is no requirement of {product}, which has {listed(keys)}.")
    table.finish(may_skip=False)
    return found
