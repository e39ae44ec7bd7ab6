"""The rows below a header, as columns of text. No row is lost: each is kept, refused, or said to be passed over."""

import re
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, zip_longest

from rdt.domain.display import listed, plural
from rdt.domain.layout import Certainty, PassedOver
from rdt.errors import RefusedError
from rdt.files import delimited
from rdt.files.grid import MOST_COLUMNS, Column, EvenRows, Line, refuse_too_many_rows
from rdt.files.header import Header, trimmed
from rdt.files.headings import heading, words_of
from rdt.files.source import Source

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
    lines: Sequence[int] = ()
    columns: list[Column] = field(default_factory=list)
    passed_over: list[PassedOver] = field(default_factory=list)
    loose: list[Line] = field(default_factory=list)
    """The lines around and among the rows that rdt passed over of its own accord."""
    other_sheets: list[Header] = field(default_factory=list)
    headings_elsewhere: set[str] = field(default_factory=set)
    """The words of each heading on the other sheets that are read with this one."""
    left_out: list[str] = field(default_factory=list)
    """What the user chose not to read and a verdict must disclose, in words."""
    part: list[str] = field(default_factory=list)
    """What tells the rows that were read from other parts of the same file."""
    marked: dict[int, str] = field(default_factory=dict)
    """By line, the fate that a mark beside the time tells, which must agree with the status."""
    chosen_by: list[Column] = field(default_factory=list)
    """The columns by which only some rows were taken."""
    not_chosen: Sequence[Line] = ()
    """The rows that were left out by no column that tells tests apart, and so may be of the same test."""
    skipped_as_asked: Sequence[Line] = ()
    marks_gave_the_status: bool = False
    encoding: str | None = None
    warnings: list[str] = field(default_factory=list)
    fingerprint: Callable[[], str] = str
    _faults: dict[int, str] = field(default_factory=dict)
    _more_faults: set[int] = field(default_factory=set)

    @property
    def has_faults(self) -> bool:
        """Whether any row is bad."""
        return bool(self._faults)

    @property
    def skipped(self) -> list[str]:
        """What was passed over, in words."""
        sheets = [repr(each.grid.sheet) for each in self.other_sheets]
        found = [f"The other sheets: {listed(sheets)}."] if sheets else []
        for each in self.passed_over:
            found.append(
                f"{'Line' if len(each.lines) == 1 else 'Lines'} {listed([*map(str, each.lines)])}: {each.why}."
            )
        return found

    def where(self, line: int) -> str:
        """A row's place in the file, such as `line 7`."""
        return f"column {line}" if self.header.grid.is_transposed else f"line {line}"

    def quoted(self, column: Column, rows: Sequence[int]) -> str:
        """Some of a column's cells, each with its place."""
        cells = list(column)
        return listed([f"{cells[row][:60]!r} on {self.where(self.lines[row])}" for row in rows[:50]], 3)

    def units_shown(self, column: Column) -> list[str]:
        """The words that the format of a column's cells shows after their numbers."""
        shown = self.header.grid.looks.units.get(column.place, {})
        return [unit for unit, lines in shown.items() if not lines.isdisjoint(self.lines)]

    def refuse(self, line: int, why: object) -> None:
        """Note a bad row."""
        if len(self._faults) < _MOST_LISTED:
            self._faults.setdefault(line, str(why))
        elif line not in self._faults:
            self._more_faults.add(line)

    def finish(self, *, may_skip: bool = True) -> None:
        """Refuse the whole file if any row was bad."""
        if self._faults:
            count, more = len(self._faults) + len(self._more_faults), self._more_faults
            lines = [f"  {self.where(line)}: {why}" for line, why in sorted(self._faults.items())]
            lines += [f"  and {len(more)} more, from line {min(more)} to line {max(more)}"] if more else []
            if may_skip and not self.header.grid.is_transposed:
                lines.append("Mend them or, if they do not belong in the table, leave them out with --skip-lines.")
            raise RefusedError(
                "\n".join([f"{self.source.name} has {plural(count, 'bad row')}, so none was used:", *lines])
            )

    def skip(self, lines: Sequence[int], why: str, certainty: Certainty = "certain", texts: Sequence[str] = ()) -> None:
        """Say which lines hold no data."""
        if lines:
            lines, texts = tuple(lines[:_MOST_LISTED]), tuple(texts[:_MOST_LISTED])
            self.passed_over.append(PassedOver(lines=lines, why=why, certainty=certainty, texts=texts))

    def named(self, flag: str, name: object) -> Column:
        """The column that the user names, by its heading or its number."""
        wanted = str(name).strip()
        found = [each for each in self.columns if each.heading.casefold() == wanted.casefold()]
        found = found or [each for each in self.columns if str(each.place + 1) == wanted]
        found = found or [
            e for e in self.columns if words_of(wanted) in (words_of(e.heading), heading(e.heading).words)
        ]
        if len(found) != 1:
            raise RefusedError(
                f"{self.source.name} has {'several columns' if found else 'no column'} {wanted!r}: it has "
                f"{self.columns_in_words()}. Give {flag} a heading, or a column's number."
            )
        return found[0]

    def columns_in_words(self) -> str:
        """For a message."""
        return listed([each.label for each in self.columns], 12)

    def rows(self) -> Iterator[Line]:
        """Each row's line and cells."""
        return zip(self.lines, map(list, zip(*self.columns, strict=True)), strict=True)

    def reorder(self, order: Sequence[int]) -> None:
        """Take these rows, in this order and as often as they are named. Each keeps the number of its line."""
        self.lines = array("q", map(self.lines.__getitem__, order))
        for column in self.columns:
            cells = list(column)
            column.packs = ["\0".join(map(cells.__getitem__, order))] if order else []

    def keep(self, wanted: Sequence[bool]) -> None:
        """Leave out the other rows."""
        self.lines = array("q", compress(self.lines, wanted))
        for column in self.columns:
            column.packs = ["\0".join(compress(column, wanted))] if self.lines else []


def _holds_no_data(cells: list[str], headings: list[str]) -> bool:
    filled = list(filter(None, cells))
    is_comment = len(filled) == 1 and filled[0].startswith(("# ", "##", "//")) and not _RESULT_WORD.search(filled[0])
    return is_comment or all(map(_RULE.fullmatch, filled)) or (len(filled) > 1 and trimmed(cells) == headings)


def _without_padding(cells: Sequence[str]) -> tuple[Sequence[str], str]:
    """The cells of a column, and the same as a pack."""
    pack = "\0".join(cells)
    if pack.split(maxsplit=1) == [pack]:  # it has no space of any kind
        return cells, pack
    cells = [*map(str.strip, cells)]
    return cells, "\0".join(cells)


def _columns(name: str, rows: list[list[str]] | EvenRows) -> Iterable[Sequence[str]]:
    if isinstance(rows, EvenRows) and len(rows.columns) <= MOST_COLUMNS:
        return rows.columns
    if max(map(len, rows), default=0) > MOST_COLUMNS and max(map(len, rows := [*map(trimmed, rows)])) > MOST_COLUMNS:
        raise RefusedError(f"{name} has more than {MOST_COLUMNS} columns. Delete those that do not matter.")
    return zip_longest(*rows, fillvalue="")


def _joined(runs: Sequence[Sequence[int]]) -> Sequence[int]:
    """Rising line numbers as one sequence. Where none is left out, they need not be listed."""
    every = range(runs[0][0], runs[-1][-1] + 1) if runs else range(0)
    return every if len(every) == sum(map(len, runs)) else array("q", chain.from_iterable(runs))


def load(source: Source, header: Header) -> Table:
    """The rows below a header."""
    table, headings = Table(source, header), header.cells
    width = len(headings) if header.grid.delimiter in (delimited.ALIGNED, delimited.SPACES) else 0
    marks = {"# ", "##", "//", "---", "===", "___", *filter(None, headings[-1:])}
    runs: list[Sequence[int]] = []
    size = 0
    for lines, rows in header.grid.chunks(True):
        if lines[0] <= header.line:
            below = [line > header.line for line in lines]
            lines, rows = list(compress(lines, below)), list(compress(rows, below))
        found = [*map(_without_padding, _columns(source.name, rows))]
        columns, packs = [cells for cells, _ in found], [pack for _, pack in found]
        is_marked = any(mark[0] in pack and mark in pack for pack in packs for mark in marks)  # one letter is quicker
        if not columns or is_marked or not any(map(all, columns)):
            cells = [*map(list, zip(*columns, strict=True))]
            wanted = [any(row) and not _holds_no_data(row, headings) for row in cells]
            table.loose += [
                (n, row) for n, row, keep in zip(lines, cells, wanted, strict=False) if any(row) and not keep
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
                title = headings[place] if place < len(headings) else ""
                table.columns.append(Column(title, place, ["\0" * (len(run) - 1) for run in runs]))
            for column, pack in zip_longest(table.columns, packs, fillvalue="\0" * (len(lines) - 1)):
                assert isinstance(column, Column)
                assert isinstance(pack, str)
                pack = pack if pack.isascii() else _INVISIBLE.sub("", pack)
                column.packs.append(_GUARDED.sub("", pack) if "'" in pack and header.grid.delimiter else pack)
            runs.append(lines if isinstance(lines, range) else array("q", lines))
            size += len(lines)
            refuse_too_many_rows(source.name, size)
    table.lines = _joined(runs)
    table.skip([line for line, _ in table.loose], "a comment, a rule or the header again")
    table.loose = [(line, cells) for line, cells in table.loose if trimmed(cells) != headings]
    table.columns = [each for each in table.columns if each.heading or not each.is_blank]
    return table
