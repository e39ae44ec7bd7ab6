"""Finding the table in a user's file of any form: its encoding, delimiter, sheet and header, and the rows to take."""

import hashlib
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple

from rdt.domain import text
from rdt.domain.display import listed, plural
from rdt.errors import RefusedError
from rdt.files import delimited, workbook
from rdt.files.decoding import Text, decode, other_readings
from rdt.files.framing import Skipping, is_a_note, on_its_side, text_of
from rdt.files.grid import Column, Grid, Line
from rdt.files.header import NUMERIC, Header, Meaning, find_header
from rdt.files.headings import heading, words_of
from rdt.files.source import File, Source, read_source
from rdt.files.statuses import fate_of
from rdt.files.table import Table, load
from rdt.files.topics import tells_tests_apart
from rdt.files.words import is_routine, tells_of_failure

ChooseSheet = Callable[[str, Sequence[Header]], Header]
"""From a file's name and the header of each of its sheets to the one to read, if the user names none."""

_SIGN_OFF = re.compile(
    r"(?:(?:tested|approved|checked|reviewed|prepared|witnessed|verified|signed|performed|recorded|entered|released) by"
    r"|signature|signed|date|operator|technician|engineer|approval|page \d+ of \d+|end of (?:log|report|data|file)"
    r"|geprüft|freigegeben|prüfer|unterschrift|datum|(?:testé|approuvé|vérifié) par|(?:aprobado|revisado|ensayado) por"
    r"|firma|fecha)(?![\w-])|审核|批准|试验员|承認|担当|確認",
    re.IGNORECASE,
)
_LONGEST_FOOT = 30


class Share(NamedTuple):
    """One requirement's part of a file whose other parts are all read too, and so need no mention."""

    sheet: str | None
    sheets_read: Collection[str | None]
    column: int | None = None
    """The place of the column that names each row's requirement, and the `cells` there that name this one."""
    cells: Collection[str] = ()


def _take_share(table: Table, share: Share) -> None:
    read_too = (each for each in table.other_sheets if each.grid.sheet in share.sheets_read)
    table.headings_elsewhere = {words_of(cell) for each in read_too for cell in each.cells}
    table.other_sheets = [each for each in table.other_sheets if each.grid.sheet not in share.sheets_read]
    if share.column is not None:
        column = next(each for each in table.columns if each.place == share.column)
        table.keep([cell in share.cells for cell in column])
        table.part += sorted(map(text.lookup, share.cells))
        table.columns = [each for each in table.columns if not each.is_blank]  # such as the times, in a trial's rows


def _best_header(grids: Sequence[Grid], meaning: Meaning) -> Header | None:
    return max(filter(None, (find_header(each, meaning) for each in grids)), key=lambda each: each.merit, default=None)


def _decoded(source: Source, meaning: Meaning, encoding: str | None) -> Text:
    """Where the code page must be guessed, one in which more of the headings mean something is the better guess."""

    def known(each: Text) -> int:
        header = _best_header(delimited.grids(source.name, each.text[: 2**16], each.encoding), meaning)
        return header.known if header else 0

    found = decode(source, encoding)
    if found.is_guess and (best := max([found, *other_readings(source, found)], key=known)) is not found:
        return replace(decode(source, best.encoding), is_guess=True)
    return found


def _aligned_by_tabs(table: Table, grids: Sequence[Grid], meaning: Meaning) -> Table:
    """Text that was lined up with doubled tabs has cells under no heading, unless each run of tabs is one gap."""
    if table.header.grid.delimiter == "\t" and table.header.cells and not all(each.heading for each in table.columns):
        header = next((find_header(each, meaning) for each in grids if each.delimiter == delimited.ALIGNED), None)
        if header and not (aligned := load(table.source, header)).has_faults:
            return aligned
    return table


def _named_sheet(name: str, headers: Sequence[Header], sheet: str) -> Header:
    named = [each for each in headers if text.lookup(each.grid.sheet or "") == text.lookup(sheet)]
    if not named and sheet.isascii() and sheet.isdigit() and 1 <= int(sheet) <= len(headers):
        return headers[int(sheet) - 1]
    if not named:
        titles = listed([repr(each.grid.sheet) for each in headers], 30)
        raise RefusedError(f"{name} has no sheet {sheet!r} with anything on it. Give --sheet one of {titles}.")
    return named[0]


def _upright(grid: Grid, meaning: Meaning, may_be_on_its_side: bool) -> Header | None:
    header = find_header(grid, meaning)
    if header and may_be_on_its_side and (turned := on_its_side(grid, meaning)):
        swapped = find_header(turned[0], meaning)
        if swapped and swapped.line == 1:
            return replace(swapped, above=turned[1])
    return header


def _pass_over_the_foot(table: Table) -> None:
    """Lines such as `Tested by:` under the table, with whatever names and dates follow them."""
    count = min(_LONGEST_FOOT, len(table.lines) - 1)
    if count < 1:
        return
    last = [("\0".join(each.packs[-2:]).split("\0"))[-count:] for each in table.columns]
    rows = list(zip(*last, strict=False))
    size = 0
    for height, cells in enumerate(reversed(rows), 1):
        filled = list(filter(None, cells))
        if any(fate_of(cell) and not _SIGN_OFF.match(cell) for cell in filled):
            break
        if filled and _SIGN_OFF.match(filled[0]):
            size = height
        elif any(map(NUMERIC.fullmatch, filled)):
            break
    if size:
        foot = list(zip(table.lines[-size:], map(list, rows[-size:]), strict=True))
        table.loose += foot
        table.skip([line for line, _ in foot], "the sign-off under the table")
        table.keep([place < len(table.lines) - size for place in range(len(table.lines))])
        table.columns = [each for each in table.columns if each.heading or not each.is_blank]


def _with_failures(rows: Sequence[Line]) -> str:
    """How many of these lines may tell of one."""
    count = sum(any(fate_of(cell) == "failed" or tells_of_failure(cell) for cell in cells) for _, cells in rows)
    return f", of which {count} may tell of a failure" if count else ""


def _take_where(table: Table, conditions: Sequence[str]) -> None:
    """Several values for one column are alternatives, and each column's condition must hold."""
    wanted: dict[int, tuple[Column, set[str]]] = {}
    for condition in map(str, conditions):
        name, equals, value = condition.partition("=")
        if not equals:
            raise RefusedError(f"where {condition!r} has no value. Write it as COLUMN=VALUE, such as Lot=L1.")
        column = table.named("--where", name)
        wanted.setdefault(column.place, (column, set()))[1].add(value.strip())
    taken = of_the_test = [True] * len(table.lines)
    for column, values in wanted.values():
        forms = {_comparable(each) for each in values}
        matching = {cell for cell in set(column) if _comparable(cell) in forms}
        if missing := [each for each in sorted(values) if _comparable(each) not in set(map(_comparable, matching))]:
            held = listed([repr(each) for each in sorted(set(column))])
            raise RefusedError(f"No row of {table.source.name} has {missing[0]!r} under {column.label}. It has {held}.")
        if "" in set(column) and "" not in values and heading(column.heading).role is None:
            line = next(line for line, cell in zip(table.lines, column, strict=True) if not cell)
            raise RefusedError(
                f"{table.source.name} has a blank under {column.label} on {table.where(line)}, which may continue the "
                f"row above. To take such rows too, add --where {column.equal_to('')}; if not, give --skip-lines."
            )
        taken = [is_taken and cell in matching for is_taken, cell in zip(taken, column, strict=True)]
        if tells_tests_apart(column.heading):
            of_the_test = [is_its and cell in matching for is_its, cell in zip(of_the_test, column, strict=True)]
    said = listed([*map(str, conditions)])
    if not any(taken):
        raise RefusedError(f"No row of {table.source.name} has {said}. Check --where.")
    others = list(compress(table.rows(), (not each for each in taken)))
    table.skip([line for line, _ in others], f"not {said}", "given")
    if others:
        table.part += sorted(map(text.lookup, map(str, conditions)))
        table.chosen_by = [column for column, _ in wanted.values()]
        table.not_chosen = list(
            compress(others, (its for its, took in zip(of_the_test, taken, strict=True) if not took))
        )
        table.left_out.append(
            f"Only the rows of {table.source.name} with {said} were read, and {plural(len(others), 'other')} left out"
            f"{_with_failures(others)}."
        )
    table.keep(taken)


def _comparable(cell: str) -> str:
    """34 and 34.0 are one value, and so are `Lot A` and `lot a`."""
    try:
        return repr(float(cell.replace(",", ".")))
    except ValueError:
        return text.lookup(cell)


def _note_skipped(table: Table, skipped: Sequence[Line]) -> None:
    lines, table.skipped_as_asked = [line for line, _ in skipped], skipped
    table.skip(lines, "skipped as asked", "given", [text_of(cells) for _, cells in skipped])
    has_results = any(fate_of(cell) or NUMERIC.fullmatch(cell) for _, cells in skipped for cell in cells)
    notes = [text_of(cells) for _, cells in skipped if is_a_note(cells) and not is_routine(text_of(cells))]
    if has_results or _with_failures(skipped):
        table.part.append(f"lines {table.lines[0]} to {table.lines[-1]}, {len(table.lines)} in all")
    elif not notes:
        return
    saying = f", saying {listed([repr(each[:100]) for each in notes], 3)}" if notes else ""
    table.left_out.append(
        f"{plural(len(lines), 'line')} of {table.source.name} skipped as asked ({listed([*map(str, lines)])})"
        f"{_with_failures(skipped)}{saying}."
    )


def open_table(
    file: File | Source,
    meaning: Meaning,
    options: Mapping[str, Any],
    choose_sheet: ChooseSheet,
    *,
    may_be_on_its_side: bool = False,
    skipped_texts: Collection[str] = (),
    share: Share | None = None,
) -> Table:
    """Read a file as its `SheetOptions` say. `meaning` knows the headings, by which the rest is found."""
    source, sheet, delimiter = (
        read_source(file),
        share.sheet if share else options.get("sheet"),
        options.get("delimiter"),
    )
    decoded = None if workbook.is_workbook(source) else _decoded(source, meaning, options.get("encoding"))
    if decoded and sheet is not None:
        raise RefusedError(f"{source.name} is text, and has no sheets. Drop --sheet.")
    if not decoded and delimiter is not None:
        raise RefusedError(f"{source.name} is a workbook, and has no delimiter. Drop --delimiter.")
    skipping = Skipping.of(options.get("skip_lines", ()), skipped_texts)
    whole = (
        delimited.grids(source.name, decoded.text, decoded.encoding, delimiter) if decoded else workbook.grids(source)
    )
    grids = [*map(skipping.applied_to, whole)] if decoded else whole
    headers = [header for grid in grids if (header := _upright(grid, meaning, may_be_on_its_side))]
    header = None
    if headers and decoded:
        header = max(headers, key=lambda each: each.merit)
    elif headers:
        header = choose_sheet(source.name, headers) if sheet is None else _named_sheet(source.name, headers, str(sheet))
        headers.remove(header)
        own = next(each for each in whole if each.sheet == header.grid.sheet)
        header = _upright(skipping.applied_to(own), meaning, may_be_on_its_side)
    if header is None:
        raise RefusedError(f"{source.name} is empty. Check that it was saved, and any --skip-lines.")
    table = load(source, header)
    if decoded:
        table = _aligned_by_tabs(table, grids, meaning)
    elif headers:
        table.other_sheets, table.part = headers, [f"sheet {header.grid.sheet}"]
    if not table.lines:
        raise RefusedError(f"{source.name} has a header but no rows below it. Fill them in.")
    table.skip([line for line, _ in table.header.above], "above the header")
    _note_skipped(table, skipping.found)
    _pass_over_the_foot(table)
    if comments := table.header.grid.comments:
        cells = [comments.get(line, "") for line in table.lines]
        table.loose += [(line, [each]) for line, each in comments.items() if line not in set(table.lines)]
        if any(cells):
            table.columns.append(Column("Cell comments", table.columns[-1].place + 1, ["\0".join(cells)]))
    if share:
        _take_share(table, share)
    if options.get("where"):
        _take_where(table, options["where"])
    table.warnings += table.header.grid.warnings
    if decoded and decoded.is_guess:
        word = next((each[0] for each in re.finditer(r"[a-zA-Z]{0,12}[^\0-\x7f]\w{0,12}", decoded.text)), "")
        table.warnings.append(
            f"{source.name} is not UTF-8, and was read as {decoded.encoding}, which gives words such as {word!r}. "
            "If that is wrong, give its --encoding."
        )
    table.encoding = encoding = decoded.encoding if decoded else None
    table.fingerprint = lambda: (
        delimited.text_fingerprint(decode(source, encoding).text)
        if encoding
        else hashlib.sha256(source.content).hexdigest()
    )
    # Only the columns are needed from here on, so the text is let go.
    table.header = replace(table.header, grid=replace(table.header.grid, chunks=lambda _: iter(())))
    return table
