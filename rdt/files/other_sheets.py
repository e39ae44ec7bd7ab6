"""A workbook's sheets: which one to read, and what the others say against it."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from rdt.domain import text
from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files.grid import Line
from rdt.files.header import NUMERIC, Header
from rdt.files.headings import heading, words_of
from rdt.files.statuses import fate_of
from rdt.files.surroundings import Counted, Names, reports_a_failure
from rdt.files.table import Table
from rdt.files.topics import tells_tests_apart, topic
from rdt.files.words import tells_of_failure

_ASKS_WHY = re.compile(r"\b(cause|why|reason|ursache)\b")
_NOT_IN_A_TITLE = re.compile(r"[/\\:*?\[\]_]")
_OF_FAILED_UNITS = re.compile(r"failures?( (log|list))?|failed( (units|parts|samples))?|ausfälle")
_A_PART = re.compile(
    r"(sheet|tabelle|feuil|hoja|week|wk|page|chamber|oven|lab|shift|rig|run) ?\w{1,3}"
    r"|((test|rig) )?(results?|data|log)( \d)?|completed?|survivors|removed|dropouts|teardown|running|continued|cont"
)


def key_in(name: str, keys: Collection[str]) -> str | None:
    """The key that a sheet's name or a cell is, or begins with, as `DI-3 Leak` does. A sheet's name cannot have a /."""

    def plain(each: str) -> str:
        return _NOT_IN_A_TITLE.sub("-", text.lookup(each))

    own = plain(name)
    found = [key for key in keys if own == plain(key) or own.startswith((f"{plain(key)} ", f"{plain(key)}- "))]
    return max(found, key=lambda key: (text.lookup(key) == text.lookup(name), len(key)), default=None)


def _start_of(header: Header) -> list[Line]:
    lines, rows = next(header.grid.chunks(False), ((), []))
    return [(line, row) for line, row in zip(lines, rows, strict=True) if any(row)]


def _failures_on(header: Header) -> int:
    """How many of a sheet's lines may tell of one."""
    rows = [cells for line, cells in _start_of(header) if line not in header.lines or not header.known]
    title, found = header.grid.sheet or "", [heading(cell) for cell in header.cells]
    lists_them = any(each.is_of_failure or each.role == "mode" or _ASKS_WHY.search(each.words) for each in found)
    if tells_of_failure(title) or (lists_them and all(each.role != "status" for each in found)):
        return max(len(rows) - (not header.known), 1)
    return sum(reports_a_failure(cells) or ("F" in cells and any(map(NUMERIC.fullmatch, cells))) for cells in rows)


def _may_hold_results(header: Header) -> bool:
    """A list of the equipment or a record of the room's temperature does not."""
    return any(heading(cell).role not in (None, "date", "serial", "id", "row", "note") for cell in header.cells)


def may_hold_data(header: Header) -> bool:
    """Whether a sheet may hold results of any kind, measured values included."""
    has_numbers = header.merit[1] and len(_start_of(header)) > 2
    return bool(has_numbers or _may_hold_results(header) or _failures_on(header))


def choose_sheet(name: str, headers: Sequence[Header]) -> Header:
    """The one sheet that holds results. If another may too, the user is asked."""
    most = max(each.known for each in headers)
    # A table of numbers with even one known heading may be a second list of results.
    fitting = [e for e in headers if e.known >= min(2, most) or (e.known and e.merit[1] and len(e.cells) > 1)]
    if any(map(_may_hold_results, fitting)):
        fitting = [
            e for e in fitting if _may_hold_results(e) or any(fate_of(c) for _, row in _start_of(e) for c in row)
        ]
    fitting += [each for each in headers if each not in fitting and _failures_on(each)]
    if len(fitting) == 1:
        return fitting[0]
    sheets = []
    for each in fitting:
        failures = _failures_on(each)
        sheets.append(
            repr(each.grid.sheet) + (f" (where {failures} of the lines may tell of a failure)" if failures else "")
        )
    raise RefusedError(
        f"{name} has the sheets {listed(sheets, 30)}. Name the one to read with --sheet. If the results of one test "
        "are on several, put them on one, or import each into the same campaign."
    )


def _names_a_part_of_a_test(sheet: str | None) -> bool:
    """Whether a sheet is called such as `Rig B`, `Week 2` or `Failures`, and not after a test of its own."""
    name = sheet or ""
    if topic(name) in ("failure", "remark", "place", "lot"):
        return not tells_tests_apart(name)
    return bool(_A_PART.fullmatch(words_of(name)))


def _unread(table: Table, other_keys: Collection[str]) -> list[Header]:
    """The other sheets, less those that are named after other requirements."""
    return [each for each in table.other_sheets if not key_in(each.grid.sheet or "", other_keys)]


def _parts(table: Table, other_keys: Collection[str]) -> Iterator[tuple[Header, bool]]:
    """Those that are named as parts of a test, each with whether it has the table's own headings."""
    headings = [*map(words_of, table.header.cells)]
    for each in _unread(table, other_keys):
        if _names_a_part_of_a_test(each.grid.sheet):
            yield each, [*map(words_of, each.cells)] == headings


def rows_of_the_same_test(table: Table, other_keys: Collection[str]) -> Iterator[tuple[str | None, Line]]:
    """The first rows of each sheet that carries the table on, with that sheet's name."""
    for header, carries_on in _parts(table, other_keys):
        if carries_on:
            yield from ((header.grid.sheet, row) for row in _start_of(header) if row[0] > header.line)


def _lost_on(header: Header, cells: Sequence[str], names: Names) -> Sequence[str | None]:
    """The units that a row of a log, or of another table, tells of as failed."""
    roles = {heading(name).role: cell for name, cell in zip(header.cells, cells, strict=False)}
    named = names.mentioned(cells)[:1]
    is_listed = _OF_FAILED_UNITS.fullmatch(words_of(header.grid.sheet or "")) and "status" not in roles
    if named and (is_listed or fate_of(roles.get("status", "")) == "failed"):
        return named
    if is_listed and NUMERIC.fullmatch(roles.get("time", "")):
        return [None]
    return names.lost_in(cells)


def failures_of_the_same_test(
    table: Table, other_keys: Collection[str], counted: Counted
) -> Iterator[tuple[str | None, int, str | None]]:
    """The sheet, the line and any unit's name of each failure that a log or a list has, and the table has not."""
    names = Names(table)
    for header in (each for each, carries_on in _parts(table, other_keys) if not carries_on):
        unnamed_in_table = counted.failures  # a list of failures may only say more of those
        for line, cells in _start_of(header):
            for name in _lost_on(header, cells, names):
                if name is None and unnamed_in_table:
                    unnamed_in_table -= 1
                elif name not in counted.serials:
                    yield header.grid.sheet, line, name


def disclose(table: Table, other_keys: Collection[str], *, must_ask: bool) -> None:
    """A sheet that was not read may hold the failures, or more of the units."""
    names, failing, with_more = Names(table), [], []
    carrying_on = [header for header, carries_on in _parts(table, other_keys) if carries_on]
    for header in _unread(table, other_keys):
        rows = [cells for _, cells in _start_of(header)]
        if _failures_on(header) or any(map(names.are_remarked_on, rows)):
            failing.append(repr(header.grid.sheet))
        elif any(map(names.are_added_to, rows)) or (header in carrying_on and len(rows) > 1 and not must_ask):
            with_more.append(repr(header.grid.sheet))
    for sheets, what in ((failing, "tell of failures"), (with_more, "have more units")):
        said = f"{table.source.name} may {what} on a sheet that was not read with {table.header.grid.sheet!r}"
        if sheets and must_ask:
            raise RefusedError(f"{said}: {listed(sheets)}. Import that too, or confirm the sheet with --sheet.")
        if sheets:
            table.left_out.append(f"{said}: {listed(sheets)}.")


def options_for_one(table: Table, options: Mapping[str, Any]) -> dict[str, Any]:
    """A whole workbook's options, less those for a column that this sheet lacks and another has."""
    elsewhere = table.headings_elsewhere - {words_of(each.heading) for each in table.columns}

    def applies(named: object) -> bool:
        return words_of(str(named).partition("=")[0]) not in elsewhere

    found = {name: value for name, value in options.items() if not name.endswith("_column") or applies(value)}
    for name in found.keys() & {"ignore_columns", "failed_if"}:
        found[name] = list(filter(applies, found[name]))
    return found
