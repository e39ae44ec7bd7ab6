"""Signs that a results file does not mean what its columns seem to say: one row for each unit, and one fate."""

import re
from collections.abc import Mapping
from typing import Any

from rdt.domain.display import listed
from rdt.files import summaries
from rdt.files.columns import Columns
from rdt.files.fields import Fields
from rdt.files.header import NUMERIC
from rdt.files.headings import unit_of
from rdt.files.statuses import fate_of
from rdt.files.times import unit_in

_MANGLED = re.compile(r"\d[.,]\d+E\+\d\d")
_TITLE_UNIT = re.compile(r"(?:\b(?:times?|values?|durations?|data)\b[^\d]{0,20}\bin|\bunits?[:=]?)\s+([^\W\d_]+)")
_CELL_GAP = re.compile(r'\s*[,;\t|]\s*|"')


def _swallowed_results(columns: Columns) -> None:
    table = columns.table
    for column in table.columns:
        for line, cell in zip(table.lines, column, strict=True):
            for inner in cell.splitlines() if _CELL_GAP.search(cell) else ():
                cells = list(filter(None, _CELL_GAP.split(inner)))
                has_time = "time" not in columns.roles or any(map(NUMERIC.fullmatch, cells))
                if len(cells) > 1 and has_time and any(map(fate_of, cells)):
                    table.refuse(line, f"a quotation mark here swallows the result {inner!r}. Remove that mark.")


def _struck_through(columns: Columns) -> None:
    table = columns.table
    used = [column for role, column in columns.roles.items() if role not in ("note", "date")]
    for column in (*used, *(column for column, _ in columns.checkpoints)):
        struck = table.header.grid.looks.struck.get(column.place, set())
        for line in struck.intersection(table.lines) if struck else ():
            table.refuse(line, f"its cell under {column.label} is struck through. If it counts, take that off.")


def _another_unit_of_time(columns: Columns, own_unit: str) -> None:
    """A title or the cells' format may give the times a unit that their heading does not."""
    table, column = columns.table, columns.roles["time"]
    stated = unit_in(columns, column)
    titles = " ".join(cell for _, cells in table.header.above for cell in cells).casefold()
    named = {unit_of(word, own_unit) for word in _TITLE_UNIT.findall(titles)} - {None, own_unit}
    if named and not stated:
        raise columns.refusal(
            f"speaks of {listed(sorted(map(str, named)))} above its header, but its times have no unit, and would be "
            f"read as {own_unit}. Give theirs with --time-unit."
        )
    shown = {unit_of(word.casefold().rstrip("."), own_unit) for word in table.units_shown(column)} - {None}
    if shown - {stated or own_unit} and (columns.time_unit is None or len(shown) > 1):
        mend = "Give their unit with --time-unit." if len(shown) == 1 else "Put them all in one unit."
        raise columns.refusal(
            f"shows times under {column.label} as {listed(sorted(map(str, shown)))}, by the format of their cells, and "
            f"they would be read as {stated or own_unit}. {mend}"
        )


def before_reading(columns: Columns, own_unit: str | None) -> None:
    """Note the rows that are no results, or that hide one."""
    table = columns.table
    summaries.refuse_by_name(columns)
    _struck_through(columns)
    may_hold_a_sentence = any(" " in pack for pack in table.columns[0].packs)
    if may_hold_a_sentence and len(table.columns) > 1 and all(column.has_a_blank for column in table.columns[1:]):
        for line, first, *rest in zip(table.lines, *table.columns, strict=True):
            if " " in first and not any(rest) and not NUMERIC.fullmatch(first):
                table.refuse(line, f"{first!r} is no result.")
    if table.header.grid.delimiter and table.header.grid.warnings:  # that quotation marks join some lines
        _swallowed_results(columns)
    if own_unit and "time" in columns.roles and "unit" not in columns.roles:
        _another_unit_of_time(columns, own_unit)


def _readings_of_one_unit(columns: Columns, fields: Fields, options: Mapping[str, Any]) -> None:
    table, times, fates, serials = columns.table, fields.get("time"), fields["status"], fields.get("serial")
    if not serials or not times or None in times:
        return
    if None in serials and "serial_column" not in options:
        counts = fields.get("units") or [1] * len(times)
        for row in range(1, len(times)):
            if (
                serials[row - 1]
                and not serials[row]
                and counts[row] == 1
                and fates[row - 1] != "failed"
                and times[row] > times[row - 1]
            ):
                raise columns.refusal(
                    f"has no serial on line {table.lines[row]}, which may be a later reading of "
                    f"{serials[row - 1]!r}. If so, give each row its serial. If it is another unit, give "
                    f"--serial-column {columns.roles['serial'].argument}."
                )


def after_reading(columns: Columns, fields: Fields, options: Mapping[str, Any]) -> None:
    """Refuse serials that are missing or damaged."""
    if (column := columns.roles.get("serial")) and any("E+" in pack for pack in column.packs):
        for line, cell in zip(columns.table.lines, column, strict=True):
            if _MANGLED.fullmatch(cell):
                columns.table.refuse(line, f"serial {cell!r} was cut short by a spreadsheet. Save that column as text.")
    _readings_of_one_unit(columns, fields, options)
