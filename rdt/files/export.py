"""Writing a table as CSV or xlsx, in which text stays text. Its rows are taken one at a time."""

import io
import os
import re
import tempfile
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

from rdt._resources import needs_extra
from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files.placing import placed

Cell = str | int | float | bool | None
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEEDS_QUOTES = re.compile(r"[,;\t\r\n\"]")  # a spreadsheet that splits at semicolons must find no new cell either
_XLSX_ROWS, _XLSX_TEXT = 1_048_576, 32_767
_TOO_LARGE = "That is more rows, or a longer text, than a workbook holds. Write a .csv file."
_ROWS_TO_MEASURE = 200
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


def _csv_cell(cell: Cell) -> str:
    """An apostrophe keeps a spreadsheet from running a cell as a formula. The reader takes it off."""
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    if _FORMULA.match(cell):
        cell = f"'{cell}"
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _write_csv(stream: IO[str], sheet: Sheet) -> None:
    for row in chain(([each] for each in sheet.titles), [sheet.headings], sheet.rows):
        stream.write(",".join(map(_csv_cell, row)) + "\r\n")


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


def _fill_page(book: Any, sheet: Sheet) -> None:
    page, rows = book.add_worksheet(sheet.name), iter(sheet.rows)
    title, head = book.add_format({"bold": True}), book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EDF2"})
    wrapped, top = book.add_format({"text_wrap": True, "valign": "top"}), book.add_format({"valign": "top"})
    first = len(sheet.titles) + 1 if sheet.titles else 0
    sample, marks = list(islice(rows, _ROWS_TO_MEASURE)), _marks(book, sheet.look, first + 1)
    for row, line in enumerate(sheet.titles):
        page.write_string(row, 0, line, None if row else title)
    for place, name in enumerate(sheet.headings):
        page.write_string(first, place, name, head)
        width = max([len(name), *(len(line) for row in sample for line in str(row[place] or "").split("\n"))])
        page.set_column(place, place, min(max(width, 10) + 2, 34 if sheet.look else 60))
    row = first
    for row, cells in enumerate(chain(sample, rows), first + 1):
        if row >= _XLSX_ROWS:
            raise RefusedError(_TOO_LARGE)
        for place, cell in enumerate(cells):
            if isinstance(cell, str):
                if len(cell) > _XLSX_TEXT:
                    raise RefusedError(_TOO_LARGE)
                page.write_string(row, place, cell, marks.get((row, place), wrapped) if marks else wrapped)
            elif cell is not None:
                page.write(row, place, _Exact(cell) if isinstance(cell, float) else cell, top)
    for name, choices in sheet.choices.items():
        place = sheet.headings.index(name)
        page.data_validation(first + 1, place, row, place, {"validate": "list", "source": list(choices)})
    page.freeze_panes(first + 1, 0)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    if sheet.look:
        page.set_paper(_PAPERS[sheet.look.paper])
        page.set_footer(f"&L {sheet.look.footer[:110].replace('&', '&&')}&RPage &P of &N")
        page.repeat_rows(first)


def _write_xlsx(stream: IO[bytes], sheets: Sequence[Sheet]) -> None:
    """A workbook with no formula in it."""
    with needs_extra("Writing xlsx", "report"):
        import xlsxwriter

    with tempfile.TemporaryDirectory(prefix="rdt-", ignore_cleanup_errors=True) as folder:
        try:
            with xlsxwriter.Workbook(stream, {"constant_memory": True, "tmpdir": folder}) as book:
                for sheet in sheets:
                    _fill_page(book, sheet)
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


def as_xlsx(sheets: Sequence[Sheet]) -> bytes:
    """A workbook's bytes."""
    _write_xlsx(stream := io.BytesIO(), sheets)
    return stream.getvalue()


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
                _write_xlsx(stream, [sheet])
