"""A user's file of any form as a table of text: the one place where rows are found, and none is lost."""

import hashlib
import re
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, zip_longest

from rdt.domain import text
from rdt.domain.display import listed, plural
from rdt.errors import RefusedError
from rdt.files import delimited, workbook
from rdt.files.decoding import decode
from rdt.files.grid import MOST_COLUMNS, Column, EvenRows, Grid, refuse_too_many_rows
from rdt.files.header import Header, Meaning, find_header, trimmed
from rdt.files.source import File, Source, read_source

_MOST_LISTED = 1000
_RULE = re.compile(r"[-=_+|: ]+")
_RESULT_WORD = re.compile(r"\d\s+(f|fail\w*)\b|^\W+\d[\d.,]*$", re.IGNORECASE)  # a result that was commented out
_GUARDED = re.compile(r"(?:^|(?<=\0))'(?='*[=+\-@\t\r])")  # the apostrophe that keeps a cell from being a formula
_INVISIBLE = re.compile("[\ufeff\u200b\u2060]")


@dataclass
class Table:
    """The columns below a header. Bad rows are collected, so that one refusal can list them all."""

    source: Source
    header: Header
    lines: "array[int]" = field(default_factory=lambda: array("q"))
    columns: list[Column] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    """What was passed over, in words."""
    warnings: list[str] = field(default_factory=list)
    fingerprint: Callable[[], str] = str
    _faults: dict[int, str] = field(default_factory=dict)
    _more_faults: set[int] = field(default_factory=set)

    def refuse(self, line: int, why: object) -> None:
        """Note a bad row."""
        if len(self._faults) < _MOST_LISTED:
            self._faults.setdefault(line, str(why))
        elif line not in self._faults:
            self._more_faults.add(line)

    def finish(self) -> None:
        """Refuse the whole file if any row was bad."""
        if self._faults:
            count, more = len(self._faults) + len(self._more_faults), self._more_faults
            lines = [f"  line {line}: {why}" for line, why in sorted(self._faults.items())]
            lines += [f"  and {len(more)} more, from line {min(more)} to line {max(more)}"] if more else []
            raise RefusedError(
                "\n".join([f"{self.source.name} has {plural(count, 'bad row')}, so none was used:", *lines])
            )

    def skip(self, lines: Sequence[int], why: str) -> None:
        """Say which lines hold no data."""
        if lines:
            self.skipped.append(f"{'Line' if len(lines) == 1 else 'Lines'} {listed([*map(str, lines)])}: {why}.")

    def reorder(self, order: Sequence[int]) -> None:
        """Put the rows in another order. Each keeps the number of its line."""
        self.lines = array("q", map(self.lines.__getitem__, order))
        for column in self.columns:
            cells = list(column)
            column.packs = ["\0".join(map(cells.__getitem__, order))]

    def keep(self, wanted: Sequence[bool]) -> None:
        """Leave out the other rows."""
        self.lines = array("q", compress(self.lines, wanted))
        for column in self.columns:
            column.packs = ["\0".join(compress(column, wanted))] if self.lines else []


def _holds_no_data(cells: list[str], headings: list[str]) -> bool:
    filled = list(filter(None, cells))
    is_comment = len(filled) == 1 and filled[0].startswith(("# ", "##", "//")) and not _RESULT_WORD.search(filled[0])
    return is_comment or all(map(_RULE.fullmatch, filled)) or (len(filled) > 1 and trimmed(cells) == headings)


def _columns(name: str, rows: list[list[str]] | EvenRows) -> list[list[str]]:
    """The cells without padding."""
    if isinstance(rows, EvenRows) and len(rows.columns) <= MOST_COLUMNS:
        return [[*map(str.strip, each)] for each in rows.columns]
    if max(map(len, rows), default=0) > MOST_COLUMNS and max(map(len, rows := [*map(trimmed, rows)])) > MOST_COLUMNS:
        raise RefusedError(f"{name} has more than {MOST_COLUMNS} columns. Delete those that do not matter.")
    return [[*map(str.strip, each)] for each in zip_longest(*rows, fillvalue="")]


def _load(source: Source, header: Header) -> Table:
    table, headings, passed_over = Table(source, header), header.cells, []
    width = len(headings) if header.grid.delimiter in (delimited.ALIGNED, delimited.SPACES) else 0
    marks = {"# ", "##", "//", "---", "===", "___", *filter(None, headings[-1:])}
    sizes: list[int] = []
    for lines, rows in header.grid.chunks(True):
        if lines[0] <= header.line:
            below = [line > header.line for line in lines]
            lines, rows = list(compress(lines, below)), list(compress(rows, below))
        columns = _columns(source.name, rows)
        packs = ["\0".join(each) for each in columns]
        is_marked = any(mark[0] in pack and mark in pack for pack in packs for mark in marks)  # one letter is quicker
        if not columns or is_marked or all("" in each for each in columns):
            cells = [*map(list, zip(*columns, strict=True))]
            wanted = [any(row) and not _holds_no_data(row, headings) for row in cells]
            passed_over += [
                line for line, row, keep in zip(lines, cells, wanted, strict=False) if any(row) and not keep
            ]
            lines, rows = list(compress(lines, wanted)), list(compress(rows, wanted))
            packs = ["\0".join(compress(each, wanted)) for each in columns]
        for line, row in zip(lines, rows, strict=True) if width > 1 else ():
            if len(row) != width:
                table.refuse(
                    line, f"{' '.join(row)!r} has {plural(len(row), 'cell')} under {width} headings. Save it as CSV."
                )
        if lines:
            for place in range(len(table.columns), max(len(packs), len(headings))):
                heading = headings[place] if place < len(headings) else ""
                table.columns.append(Column(heading, place, ["\0" * (size - 1) for size in sizes]))
            for column, pack in zip_longest(table.columns, packs, fillvalue="\0" * (len(lines) - 1)):
                assert isinstance(column, Column)
                assert isinstance(pack, str)
                pack = pack if pack.isascii() else _INVISIBLE.sub("", pack)
                column.packs.append(_GUARDED.sub("", pack) if "'" in pack and header.grid.delimiter else pack)
            sizes.append(len(lines))
            table.lines.extend(lines)
            refuse_too_many_rows(source.name, len(table.lines))
    table.skip(passed_over, "a comment, a rule or the header again")
    table.columns = [each for each in table.columns if each.heading or not each.is_blank]
    return table


def _aligned_by_tabs(table: Table, grids: Sequence[Grid], meaning: Meaning) -> Table:
    """Text that was lined up with doubled tabs has cells under no heading, unless each run of tabs is one gap."""
    if table.header.grid.delimiter == "\t" and table.header.cells and not all(each.heading for each in table.columns):
        header = next((find_header(each, meaning) for each in grids if each.delimiter == delimited.ALIGNED), None)
        if header and not (aligned := _load(table.source, header))._faults:
            return aligned
    return table


def _chosen_sheet(name: str, headers: Sequence[Header], sheet: str | None, least: int) -> Header:
    titles = listed([repr(each.grid.sheet) for each in headers], 30)
    if sheet is None:
        most = max(each.known for each in headers)
        # A table of numbers with even one known heading may be a second list of results.
        fitting = [
            e
            for e in headers
            if e.known >= min(least, most) or (least == 2 and e.known and e.merit[1] and len(e.cells) > 1)
        ]
        if len(fitting) > 1:
            titles = listed([repr(each.grid.sheet) for each in fitting], 30)
            raise RefusedError(f"{name} has the sheets {titles}. Name the one to read with --sheet.")
        return fitting[0]
    named = [each for each in headers if text.lookup(each.grid.sheet or "") == text.lookup(sheet)]
    if not named and sheet.isascii() and sheet.isdigit() and 1 <= int(sheet) <= len(headers):
        return headers[int(sheet) - 1]
    if not named:
        raise RefusedError(f"{name} has no sheet {sheet!r} with anything on it. Give --sheet one of {titles}.")
    return named[0]


def open_table(
    file: File | Source, meaning: Meaning, *, sheet: str | None, encoding: str | None, best: bool = False
) -> Table:
    """Read a file. `meaning` knows the headings, by which the header, the delimiter and the sheet are found.

    Of several sheets that have some of the headings the user must choose, unless the `best` is to be taken.
    """
    source = read_source(file)
    decoded = None if workbook.is_workbook(source) else decode(source, encoding)
    if decoded and sheet is not None:
        raise RefusedError(f"{source.name} is text, and has no sheets. Drop --sheet.")
    grids = delimited.grids(source.name, decoded.text, decoded.encoding) if decoded else workbook.grids(source)
    headers = [header for grid in grids if (header := find_header(grid, meaning))]
    if not headers:
        raise RefusedError(f"{source.name} is empty. Check that it was saved.")
    if decoded:
        table = _aligned_by_tabs(_load(source, max(headers, key=lambda each: each.merit)), grids, meaning)
    else:
        table = _load(
            source,
            _chosen_sheet(source.name, headers, None if sheet is None else str(sheet), MOST_COLUMNS if best else 2),
        )
        if others := [repr(each.grid.sheet) for each in headers if each is not table.header]:
            table.skipped.append(f"The other sheets: {listed(others)}.")
    if not table.lines:
        raise RefusedError(f"{source.name} has a header but no rows below it. Fill them in.")
    table.skip([line for line, _ in table.header.above], "above the header")
    table.warnings += table.header.grid.warnings
    if decoded and decoded.is_guess:
        word = next((each[0] for each in re.finditer(r"[a-zA-Z]{0,12}[^\0-\x7f]\w{0,12}", decoded.text)), "")
        table.warnings.append(
            f"{source.name} is not UTF-8, and was read as {decoded.encoding}, which gives words such as {word!r}. "
            "If that is wrong, give its --encoding."
        )
    encoding = decoded.encoding if decoded else None
    table.fingerprint = lambda: (
        delimited.text_fingerprint(decode(source, encoding).text)
        if encoding
        else hashlib.sha256(source.content).hexdigest()
    )
    # Only the columns are needed from here on, so the text and the workbook are let go.
    table.header = replace(table.header, grid=replace(table.header.grid, chunks=lambda _: iter(())))
    return table
