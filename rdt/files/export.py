"""Writing a table as CSV or xlsx, in which text stays text. Its rows are taken one at a time."""

import io
import os
import re
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice, repeat
from pathlib import Path
from typing import IO, Any

from rdt._resources import needs_extra
from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files.placing import placed
from rdt.files.workbook_rows import Cell, append_rows, refuse_too_much

_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEEDS_QUOTES = re.compile(r"[,;\t\r\n\"]")  # a spreadsheet that splits at semicolons must find no new cell either
_ROWS_TO_MEASURE, _ROWS_AT_ONCE = 200, 500
_TONES = {"bad": ("#A8322B", "#FFFFFF"), "open": ("#FBF3E2", "#85550A"), "good": ("#E9F4EE", "#26704A")}
_PAPERS = {"Letter": 1, "A4": 9}


@dataclass(frozen=True)
class Look:
    """That of a report's table: each printed page's footer, the paper, and the tone of each row's `marked` cell."""

    footer: str
    paper: str
    tones: Sequence[str | None]
    marked: int | None


@dataclass(frozen=True)
class Sheet:
    """A table, with lines of text above it. `choices` has the values that a column offers in a workbook."""

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    titles: Sequence[str] = ()
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    look: Look | None = None


@lru_cache(maxsize=1024, typed=True)
def _csv_cell(cell: Cell) -> str:
    """An apostrophe keeps a spreadsheet from running a cell as a formula. The reader takes it off."""
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    if _FORMULA.match(cell):
        cell = f"'{cell}"
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _csv_column(cells: Sequence[Cell]) -> Iterable[str]:
    """`_csv_cell` of each, with short cuts for what most columns of a long list are."""
    kinds = set(map(type, cells))
    if len(kinds) == 1 and cells.count(cells[0]) == len(cells) and kinds != {float}:
        return repeat(_csv_cell(cells[0]), len(cells))
    if kinds <= {int, float}:
        return map(str.removesuffix, map(repr, cells), repeat(".0"))
    return map(_csv_cell, cells)


def _write_csv(stream: IO[str], sheet: Sheet) -> None:
    for row in (*([each] for each in sheet.titles), sheet.headings):
        stream.write(",".join(map(_csv_cell, row)) + "\r\n")
    rows = iter(sheet.rows)
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        cells = zip(*map(_csv_column, zip(*some, strict=True)), strict=True)
        stream.write("\r\n".join(map(",".join, cells)) + "\r\n")


class _Exact(float):
    """XlsxWriter rounds a number to 16 digits, and some need 17 to be read back as they were."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0")


def _marks(book: Any, look: Look | None, first_row: int) -> dict[tuple[int, int], Any]:
    """The format of each cell that stands out, by its row and column."""
    if look is None or look.marked is None:
        return {}
    plain = {"text_wrap": True, "valign": "top", "bold": True}
    formats = {
        tone: book.add_format({**plain, "bg_color": fill, "font_color": ink}) for tone, (fill, ink) in _TONES.items()
    }
    return {(row, look.marked): formats[tone] for row, tone in enumerate(look.tones, first_row) if tone in formats}


def _start_page(book: Any, sheet: Sheet, sample: Sequence[Sequence[Cell]]) -> tuple[Any, int]:
    """A page with its titles and headings, and with columns that suit these rows; and the place of its first row."""
    page, wrapped = book.add_worksheet(sheet.name), book.add_format({"text_wrap": True, "valign": "top"})
    title, head = book.add_format({"bold": True}), book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
    plain, headed = book.add_format(), len(sheet.titles) + 1 if sheet.titles else 0
    for row, line in enumerate(sheet.titles):
        page.write_string(row, 0, line, plain if row else title)
    for place, name in enumerate(sheet.headings):
        page.write_string(headed, place, name, head)
        width = max([len(name), *(len(line) for row in sample for line in str(row[place] or "").split("\n"))])
        page.set_column(place, place, min(max(width, 10) + 2, 34 if sheet.look else 60), wrapped)
    page.freeze_panes(headed + 1, 0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    if sheet.look:
        page.set_paper(_PAPERS[sheet.look.paper])
        page.set_footer(f"&L {sheet.look.footer[:110].replace('&', '&&')}&RPage &P of &N")
        page.repeat_rows(headed)
    return page, headed + 1


def _fill_page(book: Any, sheet: Sheet) -> None:
    rows = list(sheet.rows)
    page, first = _start_page(book, sheet, rows[:_ROWS_TO_MEASURE])
    refuse_too_much(row=first + len(rows))
    marks = _marks(book, sheet.look, first)
    for row, cells in enumerate(rows, first):
        for place, cell in enumerate(cells):
            if isinstance(cell, str):
                refuse_too_much(text=cell)
                page.write_string(row, place, cell, marks.get((row, place)))
            elif cell is not None:
                page.write(row, place, _Exact(cell) if isinstance(cell, float) else cell)
    for name, choices in sheet.choices.items():
        place = sheet.headings.index(name)
        page.data_validation(first, place, first + len(rows) - 1, place, {"validate": "list", "source": list(choices)})


@contextmanager
def _workbook(stream: IO[bytes]) -> Iterator[Any]:
    with needs_extra("Writing xlsx", "report"):
        import xlsxwriter

    with tempfile.TemporaryDirectory(prefix="rdt-", ignore_cleanup_errors=True) as folder:
        try:
            with xlsxwriter.Workbook(stream, {"constant_memory": True, "tmpdir": folder}) as book:
                yield book
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


def as_xlsx(sheets: Sequence[Sheet]) -> bytes:
    """The bytes of a workbook with no formula in it."""
    with _workbook(stream := io.BytesIO()) as book:
        for sheet in sheets:
            _fill_page(book, sheet)
    return stream.getvalue()


def _write_xlsx(stream: IO[bytes], sheet: Sheet) -> None:
    if sheet.choices or sheet.look:
        stream.write(as_xlsx([sheet]))
        return
    rows = iter(sheet.rows)
    sample = list(islice(rows, _ROWS_TO_MEASURE))
    with _workbook(begun := io.BytesIO()) as book:
        first = _start_page(book, sheet, sample)[1]
    from xlsxwriter.utility import xl_col_to_name

    append_rows(begun, stream, chain(sample, rows), first + 1, [*map(xl_col_to_name, range(len(sheet.headings)))])


def kind_of(path: str | os.PathLike[str], kinds: Collection[str]) -> str:
    """The ending of the file's name, which must be one of these."""
    kind = Path(path).suffix.casefold().removeprefix(".")
    if kind not in kinds:
        endings = listed([f".{each}" for each in kinds]).replace(" and ", " or ")
        raise RefusedError(f"The name {os.fspath(path)!r} does not say what to write. End it with {endings}.")
    return kind


def write_sheet(path: str | os.PathLike[str], sheet: Sheet, *, replace: bool) -> None:
    """Write a table in the form that the name's ending asks for. A CSV is UTF-8 with the mark that Excel looks for."""
    is_csv = kind_of(path, ("csv", "xlsx")) == "csv"
    with placed(path, replace=replace) as draft:
        if is_csv:
            with draft.open("w", encoding="utf-8-sig", newline="") as text:
                _write_csv(text, sheet)
        else:
            with draft.open("wb") as stream:
                _write_xlsx(stream, sheet)
