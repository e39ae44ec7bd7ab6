"""What lies around a table of results: the lines above, among and below its rows."""

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from rdt.errors import RefusedError
from rdt.files.framing import is_a_note, text_of
from rdt.files.header import NUMERIC
from rdt.files.headings import heading
from rdt.files.numerals import has_words
from rdt.files.statuses import fate_of
from rdt.files.table import Table
from rdt.files.words import form_of, is_routine, said_to_have_failed, says_a_unit_failed, tells_of_failure

_EXPLAINS = re.compile(
    r"(^|[,;:] )\S{1,3} ?=|criteri|definition|defined|allowed|permitted|\b(if"
    r"|shall|must|means?|legend|give|enter|write|fill)\b",
    re.I,
)
_AS_A_SUBJECT = re.compile(r"\b(fail(ure)?s?|faults?|defects?|leak(age)?|crack|breakdowns?|fracture|damage)\b", re.I)
_UNITS_STARTED = re.compile(
    r"(?<![\w.,-])(\d{1,6}) (?:units|samples|parts|specimens|devices|pcs) (?:were )?(?:started|tested|(?:put )?on test)"
    r"|(?:^n ?=|\b(?:sample size|number of (?:units|samples)|(?:units|samples|parts) (?:started|tested|on test)))"
    r"[:=, ]*(\d{1,6})(?: (?:units|samples|parts|pcs))?(?:$|[.,;](?: |$))",
    re.I,
)
_LEFT_THE_TEST = re.compile(r"\b(replac\w+|removed|withdrawn|pulled|stopped|swapped|ersetzt)\b", re.IGNORECASE)
_WORD = re.compile(r"[\w-]+")
_NUMBER = re.compile(r"\d+")


def _names_columns(cells: Sequence[str]) -> bool:
    return len({heading(cell).role for cell in cells if cell and not fate_of(cell)} - {None}) >= 2


def reports_a_failure(cells: Sequence[str]) -> bool:
    """Whether a loose line does. A title such as `Failure data`, a legend or a criterion does not."""
    said = text_of(cells)
    if says_a_unit_failed(said):
        return True
    if _EXPLAINS.search(said) or _names_columns(cells):
        return False
    is_title = not re.search(r"\d|:|\b(one|two|a|an|had|with)\b", said, re.I)
    return tells_of_failure(_AS_A_SUBJECT.sub("", said) if is_title else said)


class Names:
    """Those of a table's units, which lines and sheets outside it may speak of."""

    def __init__(self, table: Table) -> None:
        named = (each for each in table.columns if heading(each.heading).role in ("serial", "id", "own_serial"))
        self._column = next(named, table.columns[0])
        first = next(iter(self._column))
        self._form = form_of(first) if re.fullmatch(r"[^\W\d][\w-]*\d", first) else None

    @cached_property
    def _known(self) -> set[str]:
        return set(self._column)

    def mentioned(self, cells: Sequence[str]) -> list[str]:
        """The words of a line that are written as the units' names are."""
        return [word for word in _WORD.findall(" ".join(cells)) if form_of(word) == self._form]

    def lost_in(self, cells: Sequence[str]) -> Sequence[str | None]:
        """The units that a line says have failed, or have left the test with no row. A nameless one is None."""
        said, named = text_of(cells), self.mentioned(cells)
        if failed := [name for name in said_to_have_failed(said) if name in named]:
            return failed
        missing = [name for name in named if name not in self._known]
        is_of_a_unit = len(missing) < len(named) or any(self._leading(cells))  # `Switch S12 replaced` is not
        if missing and is_of_a_unit and _LEFT_THE_TEST.search(said):
            return missing
        return [None] if says_a_unit_failed(said) else []

    def _leading(self, cells: Sequence[str]) -> Iterator[tuple[str, str]]:
        for cell in filter(None, cells):
            first = cell.lstrip("#/ ").partition(" ")[0].rstrip(":")
            if form_of(first) == self._form:
                yield first, cell

    def are_remarked_on(self, cells: Sequence[str]) -> bool:
        """Whether a line says more of a unit than is routine."""
        return any(" " in cell and not is_routine(cell) for _, cell in self._leading(cells))

    def are_added_to(self, cells: Sequence[str]) -> bool:
        """Whether a line gives a number, such as a time, to a unit that the table lacks."""
        return any(name not in self._known for name, _ in self._leading(cells)) and any(map(NUMERIC.fullmatch, cells))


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


class Counted(NamedTuple):
    """The failures that a table has."""

    failures: int
    serials: Collection[str]

    def cover(self, said: str) -> bool:
        """Whether a line names a unit that failed, or gives a count of failures that the table has."""
        numbers = _NUMBER.findall(said)
        if len(numbers) == 1 and len(numbers[0]) < 9 and f" {numbers[0]} " in f" {said} ":
            return int(numbers[0]) <= self.failures
        return any(word in self.serials for word in _WORD.findall(said))


def ask_about_loose_lines(table: Table, counted: Counted, *, is_wary: bool) -> None:
    """A title, a comment or a sign-off may tell of a failure that no row has."""
    names = Names(table)
    for line, cells in (*table.header.above, *table.loose) if is_wary or not counted.failures else ():
        said = text_of(cells)
        is_telling = reports_a_failure(cells) or names.are_remarked_on(cells) or names.are_added_to(cells)
        if is_telling and not counted.cover(said):
            raise RefusedError(
                f"{table.source.name} has {counted.failures} failed in its table, but line {line}, which is outside "
                f"it, says {said[:100]!r}. If that is one more failure, give it a row. If not, give --skip-lines "
                f"{line}."
            )


def failures_in_skipped_notes(table: Table, counted: Counted) -> Iterator[tuple[int, str | None]]:
    """The line of each note that was skipped though it tells of a failure or of a lost unit, with each unit's name."""
    names = Names(table)
    for line, cells in table.skipped_as_asked:
        said = text_of(cells)
        if is_a_note(cells) and not counted.cover(said):
            yield from ((line, name) for name in names.lost_in(cells))


def units_started(table: Table) -> tuple[int, int] | None:
    """A line around the table that says how many units were tested, and that number."""
    for line, cells in (*table.header.above, *table.loose):
        if found := _UNITS_STARTED.search(text_of(cells)):
            return line, int(found[1] or found[2])
    return None
