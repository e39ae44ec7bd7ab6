"""Bringing the rarer arrangements of a results file to one row for each result, under one header."""

import re
from array import array
from collections.abc import Mapping
from itertools import compress, repeat
from typing import Any

from rdt.errors import RefusedError
from rdt.files.grid import Column
from rdt.files.header import NUMERIC
from rdt.files.headings import heading, unit_of
from rdt.files.numerals import has_words
from rdt.files.statuses import fate_of, given_codes
from rdt.files.table import Table

_PAIR = re.compile(r"\[\s*([^\s,]+)[\s,]+([^\s,]+)\s*\]")
_MARKS = {">": "survived", ">=": "survived", "≥": "survived", "+": "survived", "s": "survived", "c": "survived"}
_MARKS |= {"f": "failed", "<": "left", "<=": "left", "≤": "left"}
_MARKED = re.compile(
    r"(?:(>=?|<=?|[≥≤]) ?)?(\d[\d.,' ]*?(?: ?[^\W\d_]{1,12}?)??)(?: ?\(?([+]|(?<![^\W\d_])[sfc])\)?)?", re.I
)
_MAY_BE_MARKED = re.compile(r"[<>≥≤]|(?:\+|[\d (][sfc])\)?(?:\0|$)", re.I)


def _with_role(table: Table, *roles: str) -> list[Column]:
    return [each for each in table.columns if heading(each.heading).role in roles]


def _refuse_lost_rows(table: Table) -> None:
    """A result must not pass for a title, or for the header."""
    header, columns = table.header, table.columns
    rows = [(line, cells) for line, cells in header.above if any(map(NUMERIC.fullmatch, cells)) and len(cells) > 1]
    if header.known <= 1 and not any(NUMERIC.fullmatch(cell) for each in columns for cell in each.sample()):
        words = [each for each in columns if fate_of(each.heading) and any(map(fate_of, each.sample()))]
        rows += [*header.above, (header.line, header.cells)] if words else []
    for line, cells in rows:
        if any(map(fate_of, cells)) and not any(heading(cell).role and not fate_of(cell) for cell in cells):
            raise RefusedError(
                f"{table.source.name}, line {line}, looks like a result but has no header above it. Put the headings, "
                "such as time and status, above the first result."
            )


def _take_row_of_units(table: Table, own_unit: str | None) -> None:
    """Rig logs give the units in a second row of the header."""
    first = [next(iter(each)).strip("[]() ").casefold() for each in table.columns]
    timed = _with_role(table, "time", "last_good", "start", "end")
    units = {
        each.place: unit for each, cell in zip(table.columns, first, strict=True) if (unit := unit_of(cell, own_unit))
    }
    has_data = any(NUMERIC.fullmatch(cell) or (fate_of(cell) and len(cell) > 1) for cell in first)
    if len(table.lines) > 1 and not has_data and any(each.place in units for each in timed):
        for column in timed:
            column.heading += f" ({units[column.place]})" if column.place in units else ""
        table.skip(table.lines[:1], "the units")
        table.keep([False, *repeat(True, len(table.lines) - 1)])


def _drop_unused_rows(table: Table) -> None:
    """A prepared sheet has numbered rows that were never filled in."""
    numbers = _with_role(table, "row")
    rest = [each for each in table.columns if each not in numbers]
    if numbers and rest and all("" in each for each in rest):
        used = list(map(any, zip(*rest, strict=True)))
        table.skip([line for line, is_used in zip(table.lines, used, strict=True) if not is_used], "not filled in")
        table.keep(used)
        if not table.lines:
            raise RefusedError(f"{table.source.name} has no row that is filled in. Enter the results.")


def _stack_lists(table: Table) -> None:
    """One column lists the failures' times, and another the survivors', each perhaps with its counts."""
    lists = _with_role(table, "failure_times", "survivor_times", "failure_counts", "survivor_counts", "unfailed")
    roles = {heading(each.heading).role: each for each in lists}
    if "failure_times" not in roles or len(roles) < len(table.columns) - len(_with_role(table, "row")):
        return
    if survivors := roles.pop("unfailed", None):
        roles["survivor_times"] = survivors
    lines, cells = array("q"), ([], [], [])  # type: tuple[array[int], tuple[list[str], ...]]
    for kind, status in (("failure", "failed"), ("survivor", "survived")):
        blank = [""] * len(table.lines)
        times, counts = (list(roles.get(f"{kind}_{part}", blank)) for part in ("times", "counts"))
        used = list(map(any, zip(times, counts, strict=True)))
        lines.extend(compress(table.lines, used))
        for found, own in zip(cells, (times, repeat(status), counts), strict=True):
            found.extend(compress(own, used))
    unit = heading(roles["failure_times"].heading).unit
    if any(heading(each.heading).unit not in (None, unit) for each in roles.values()):
        raise RefusedError(f"{table.source.name} lists its failures and survivors in different units. Use one.")
    names = (f"time ({unit})" if unit else "time", "status", "count")
    table.lines, table.columns = (
        lines,
        [Column(names[n], n, ["\0".join(each)]) for n, each in enumerate(cells) if any(each)],
    )
    table.warnings.append("Its columns were read as two lists of times: those of the failures, and of the survivors.")


def _split_pairs(table: Table) -> None:
    """SurPyval writes an interval as [100, 200] in its one column of times."""
    for column in [each for each in table.columns if each.heading == "x" and any("[" in pack for pack in each.packs)]:
        pairs = [match.groups() if (match := _PAIR.fullmatch(cell)) else (cell, cell) for cell in column]
        ends = (
            Column(name, column.place, ["\0".join(each)])
            for name, each in zip(("xl", "xr"), zip(*pairs, strict=True), strict=True)
        )
        table.columns = [*ends, *(each for each in table.columns if each is not column)]


def _marked(column: Column, *, has_status: bool, codes: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """For each cell with a mark beside its number, the number and what the mark says."""
    cells = set(column) - {""}
    parts = {cell: found for cell in cells if (found := _MARKED.fullmatch(cell)) and (found[1] or found[3])}
    marks = {cell: (found[1] or found[3]).casefold() for cell, found in parts.items()}
    fates = {cell: codes.get(mark) or _MARKS[mark] for cell, mark in marks.items()}
    if "s" in marks.values() and "s" not in codes and not {"f", "c"} & {*marks.values()}:
        if has_status or len(marks) == len(cells):  # seconds
            return {cell: (parts[cell][2], fates[cell]) for cell in parts if marks[cell] != "s"}
        example = next(cell for cell, mark in marks.items() if mark == "s")
        raise RefusedError(
            f"The column {column.label} has times such as {example!r} among bare numbers. If the S marks a survivor, "
            f"give --survived-code S, for {sum(map(marks.__contains__, column))} unfailed. If it stands for seconds, "
            "give --status failed."
        )
    return {cell: (parts[cell][2], fates[cell]) for cell in parts}


def _split_marks(table: Table, options: Mapping[str, Any]) -> None:
    """A survivor's time may be written as `>1000`, `1000+` or `1000 S`, and that of an early failure as `<500`."""
    timed = _with_role(table, "time") or (table.columns if len(table.columns) == 1 else [])
    timed = [table.named("--time-column", options["time_column"])] if "time_column" in options else timed
    stated = _with_role(table, "status", "failed", "unfailed")
    stated = [table.named("--status-column", options["status_column"])] if "status_column" in options else stated
    for column in (
        each for each in timed if any(_MAY_BE_MARKED.search(pack) for pack in each.packs if has_words(pack))
    ):
        marked = _marked(column, has_status=bool(stated) or "status" in options, codes=given_codes(options))
        if not marked:
            continue
        said = [marked[cell][1] if cell in marked else "" for cell in column]
        column.packs = ["\0".join(marked[cell][0] if cell in marked else cell for cell in column)]
        if not stated:
            cells = [each or "failed" for each in said]
            stated = [Column("status", table.columns[-1].place + 1, ["\0".join(cells)])]
            table.columns += stated
            table.marks_gave_the_status = True
        else:
            table.marked = {line: each for line, each in zip(table.lines, said, strict=True) if each}


def reshape(table: Table, own_unit: str | None, options: Mapping[str, Any]) -> None:
    """Do whichever of these applies."""
    _refuse_lost_rows(table)
    _take_row_of_units(table, own_unit)
    _drop_unused_rows(table)
    _stack_lists(table)
    _split_pairs(table)
    _split_marks(table, options)
