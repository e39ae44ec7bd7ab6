"""What lies around a table of results: the lines above, among and below its rows, and the workbook's other sheets."""

import re
from collections.abc import Collection, Sequence
from functools import cached_property

from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files.framing import text_of
from rdt.files.grid import Line
from rdt.files.header import NUMERIC, Header
from rdt.files.headings import heading
from rdt.files.numerals import has_words
from rdt.files.statuses import fate_of
from rdt.files.table import Table
from rdt.files.words import is_routine, tells_of_failure

_EXPLAINS = re.compile(
    r"(^|[,;:] )\S{1,3} ?=|criteri|definition|defined|allowed|permitted|\b(if"
    r"|shall|must|means?|legend|give|enter|write|fill)\b",
    re.I,
)
_AS_A_SUBJECT = re.compile(r"\b(fail(ure)?s?|faults?|defects?|leak(age)?|crack|breakdowns?|fracture|damage)\b", re.I)
_ASKS_WHY = re.compile(r"\b(cause|why|reason|ursache)\b")
_NUMBER = re.compile(r"\d+")


def _names_columns(cells: Sequence[str]) -> bool:
    return len({heading(cell).role for cell in cells if cell and not fate_of(cell)} - {None}) >= 2


def _reports_a_failure(cells: Sequence[str]) -> bool:
    """Whether a loose line does. A title such as `Failure data`, a legend or a criterion does not."""
    said = text_of(cells)
    if _EXPLAINS.search(said) or _names_columns(cells):
        return False
    is_title = not re.search(r"\d|:|\b(one|two|a|an|had|with)\b", said, re.I)
    return tells_of_failure(_AS_A_SUBJECT.sub("", said) if is_title else said)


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
    return sum(_reports_a_failure(cells) or ("F" in cells and any(map(NUMERIC.fullmatch, cells))) for cells in rows)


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
        "are on several, import each of them."
    )


class _Names:
    """Those of a table's units, which lines and sheets outside it may speak of."""

    def __init__(self, table: Table) -> None:
        named = (each for each in table.columns if heading(each.heading).role in ("serial", "id", "own_serial"))
        self._column = next(named, table.columns[0])
        first = next(iter(self._column))
        self._form = _NUMBER.sub("#", first) if re.fullmatch(r"[^\W\d][\w-]*\d", first) else None

    @cached_property
    def _known(self) -> set[str]:
        return set(self._column)

    def are_in(self, cells: Sequence[str]) -> bool:
        """Whether a line says more of a unit than is routine, or gives a time to one that the table lacks."""
        for cell in filter(None, cells):
            first = cell.lstrip("#/ ").partition(" ")[0].rstrip(":")
            if _NUMBER.sub("#", first) != self._form:
                continue
            if " " in cell and not is_routine(cell):
                return True
            if first not in self._known and any(map(NUMERIC.fullmatch, cells)):
                return True
        return False


def disclose_other_sheets(table: Table, *, must_ask: bool) -> None:
    """A sheet that was not read may hold the failures."""
    names = _Names(table)
    telling = (e for e in table.other_sheets if _failures_on(e) or any(names.are_in(row) for _, row in _start_of(e)))
    if failing := [repr(each.grid.sheet) for each in telling]:
        said = f"{table.source.name} may tell of failures on a sheet that was not read with {table.header.grid.sheet!r}"
        if must_ask:
            raise RefusedError(f"{said}: {listed(failing)}. Import that too, or confirm the sheet with --sheet.")
        table.left_out.append(f"{said}: {listed(failing)}.")


def refuse_a_second_table(table: Table) -> None:
    """Another header, above the table's own or among its rows."""
    found = [line for line, cells in table.header.above[:-1] if _names_columns(cells) and len(cells) > 1]
    found = [line for line in found if any(n > line and any(map(NUMERIC.fullmatch, c)) for n, c in table.header.above)]
    found = [line for line in found if not any(map(NUMERIC.fullmatch, dict(table.header.above)[line]))]
    known = [each for each in table.columns if heading(each.heading).role in ("time", "status", "count")]
    for column in known[:1]:
        cells = {
            cell for pack in column.packs if has_words(pack) for cell in pack.split("\0") if not NUMERIC.fullmatch(cell)
        }
        if any(heading(cell).role and not fate_of(cell) for cell in cells):
            found += [
                line for line, row in table.rows() if _names_columns(row) and not any(map(NUMERIC.fullmatch, row))
            ]
    if found:
        first, second = sorted((found[0], table.header.line))
        raise RefusedError(
            f"{table.source.name} has two tables, with headers on lines {first} and {second}. Import each by itself: "
            f"one with --skip-lines {_title_line(table, second)}-, and the other with --skip-lines 1-{second - 1}."
        )


def _title_line(table: Table, header_line: int) -> int:
    """The line above a header, if that has one cell, or else the header's own."""
    above = next((cells for line, cells in (*table.header.above, *table.rows()) if line == header_line - 1), [])
    return header_line - 1 if sum(map(bool, above)) == 1 else header_line


def _is_counted(said: str, failures: int, failed_serials: Collection[str]) -> bool:
    """Whether it names a unit that failed, or gives a count of failures that the table has."""
    numbers = _NUMBER.findall(said)
    if len(numbers) == 1 and len(numbers[0]) < 9 and f" {numbers[0]} " in f" {said} ":
        return int(numbers[0]) <= failures
    return any(word in failed_serials for word in re.findall(r"[\w-]+", said))


def ask_about_loose_lines(table: Table, failures: int, failed_serials: Collection[str], *, is_wary: bool) -> None:
    """A title, a comment or a sign-off may tell of a failure that no row has."""
    names = _Names(table)
    for line, cells in (*table.header.above, *table.loose) if is_wary or not failures else ():
        said = text_of(cells)
        is_telling = _reports_a_failure(cells) or names.are_in(cells)
        if is_telling and not _is_counted(said, failures, failed_serials):
            raise RefusedError(
                f"{table.source.name} has {failures} failed in its table, but line {line}, which is outside it, says "
                f"{said[:100]!r}. If that is one more failure, give it a row. If not, give --skip-lines {line}."
            )
