"""Sharing out one file of results among requirements, by its sheets' names or by a column. No row is left over."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from rdt.domain import text
from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files import other_sheets, workbook
from rdt.files.grid import Column
from rdt.files.header import find_header
from rdt.files.headings import heading, words_of
from rdt.files.opening import Share, open_table
from rdt.files.source import Source
from rdt.files.table import Table

_NAMES_A_REQUIREMENT = re.compile(r"(req|requirement|campaign|test|item|dvp item)( (id|no|number|key))?")


def _meaning(cell: str) -> str | None:
    return "requirement" if _NAMES_A_REQUIREMENT.fullmatch(words_of(cell)) else heading(cell).role


def _naming_column(table: Table, keys: Sequence[str], named: str | None) -> Column | None:
    if named is not None:
        return table.named("--requirement-column", named)
    fitting = [each for each in table.columns if _meaning(each.heading) == "requirement"]
    naming = [each for each in fitting if any(other_sheets.key_in(cell, keys) for cell in set(each))]
    return next(iter(naming or [each for each in fitting if words_of(each.heading).startswith("req")]), None)


def _by_column(table: Table, column: Column, keys: Sequence[str]) -> dict[str, set[str]]:
    """The cells that name each key."""
    found: dict[str, set[str]] = {}
    named = {cell: other_sheets.key_in(cell, keys) for cell in set(column)}
    for line, cell in zip(table.lines, column, strict=True):
        if key := named[cell]:
            found.setdefault(key, set()).add(cell)
        else:
            what = f"{cell!r} is no requirement or campaign of this product" if cell else "it names no requirement"
            table.refuse(line, f"{what}, under {column.label}.")
    table.finish()
    return found


def _sheets(source: Source, skipped: Collection[str]) -> dict[str | None, bool]:
    """Each sheet that is not empty or skipped, with whether it may hold results. A text file is one, with no name."""
    if not workbook.is_workbook(source):
        return {None: True}
    headers = [header for grid in workbook.grids(source) if (header := find_header(grid, _meaning))]
    titles = [header.grid.sheet or "" for header in headers]
    if unknown := [each for each in skipped if text.lookup(each) not in map(text.lookup, titles)]:
        raise RefusedError(f"{source.name} has no sheet {unknown[0]!r}. It has {listed([*map(repr, titles)], 30)}.")
    wanted = [each for each in headers if text.lookup(each.grid.sheet or "") not in map(text.lookup, skipped)]
    if hidden := [each.grid.sheet for each in wanted if each.grid.is_hidden and other_sheets.may_hold_data(each)]:
        raise RefusedError(
            f"The sheet {hidden[0]!r} of {source.name} is hidden, and may hold results. If they count, unhide it. If "
            f"not, give --skip-sheet {hidden[0]!r}."
        )
    return {each.grid.sheet: other_sheets.may_hold_data(each) for each in wanted}


def shares_of(
    source: Source, keys: Sequence[str], options: Mapping[str, Any], column: str | None, skipped: Collection[str]
) -> list[tuple[str, Share]]:
    """Each part of the file, with the key of the requirement or the campaign that it names."""
    sheets = _sheets(source, skipped)
    found: list[tuple[str, str | None, int | None, set[str]]] = []
    for sheet, may_hold_results in sheets.items():
        if key := other_sheets.key_in(sheet or "", keys):
            found.append((key, sheet, None, set()))
        elif may_hold_results:
            table = open_table(source, _meaning, options, other_sheets.choose_sheet, share=Share(sheet, ()))
            if (naming := _naming_column(table, keys, column)) is None:
                where, mend = (f"The sheet {sheet!r} of ", f", or give --skip-sheet {sheet!r}") if sheet else ("", "")
                raise RefusedError(
                    f"{where}{source.name} does not say which requirement its rows "
                    "are for. Name each sheet after one of "
                    f"{listed(sorted(keys, key=text.natural))}, or name their column with --requirement-column{mend}."
                )
            found += [(key, sheet, naming.place, cells) for key, cells in _by_column(table, naming, keys).items()]
    if not found:
        raise RefusedError(f"{source.name} has no results for this product. Name each sheet after its requirement.")
    read = {sheet for _, sheet, _, _ in found}
    return [(key, Share(sheet, read, place, cells)) for key, sheet, place, cells in found]
