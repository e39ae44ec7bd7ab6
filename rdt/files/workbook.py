"""The sheets of an xlsx, xls or ods workbook as rows of cells."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from functools import partial
from itertools import chain, islice, repeat
from typing import TYPE_CHECKING

from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files import extent
from rdt.files.grid import CHUNK, Chunk, Grid
from rdt.files.header import NUMERIC
from rdt.files.source import Source
from rdt.files.xlsx_survey import Cells, Survey, survey

if TYPE_CHECKING:
    from python_calamine import CalamineSheet, CalamineWorkbook

MOST_UNPACKED = 2**30
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LOOKS_GROUPED = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_SAVE_AS = "Save it again as xlsx or CSV."


def is_workbook(source: Source) -> bool:
    """Whether it begins as one does."""
    return source.content.startswith((_ZIP, _OLE))


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.replace("\0", "\ufffd")
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if _LOOKS_GROUPED.fullmatch(text) else text  # a number, so its point is a decimal one
    if isinstance(value, timedelta):
        return f"{value.total_seconds()!r} s"
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _surveyed(source: Source) -> dict[str, Survey]:
    """What there is to know of an xlsx file's sheets. A workbook of any kind that is too large to load is refused."""
    if source.content.startswith(_OLE):
        extent.refuse_vast(source.name, extent.of_xls(source.content))
        return {}
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED:
            raise RefusedError(f"{source.name} unpacks to more than {MOST_UNPACKED // 2**20} MB. Save it as CSV.")
        sheets = survey(archive)
        is_ods = "content.xml" in archive.namelist()
        extent.refuse_vast(source.name, extent.of_ods(archive) if is_ods else [each.extent for each in sheets.values()])
        return sheets


@contextmanager
def _in_words(name: str) -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    try:
        yield
    except PasswordError:
        raise RefusedError(f"{name} is protected by a password. Save a copy without one.") from None
    except BaseException as error:
        damage = (
            CalamineError,
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            OSError,
            RuntimeError,
            ValueError,
            struct.error,
        )
        if isinstance(error, damage) or type(error).__name__ == "PanicException":
            raise RefusedError(f"{name} is damaged, or is no workbook. {_SAVE_AS}") from None
        raise


def _rows(sheet: "CalamineSheet", valueless: Cells, merged: set[int]) -> Iterator[list[str]]:
    """Each row from the first column on. A cell that is merged down over several rows stands in each of them."""
    margin = [""] * (sheet.start or (0, 0))[1]
    spans: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        spans.setdefault(top + 1, []).append((column, bottom + 1))
    carried: dict[int, tuple[str, int]] = {}
    beyond = max(valueless, default=0) - (sheet.end or (-1, 0))[0] - 1
    for line, values in enumerate(chain(sheet.iter_rows() if sheet.height else (), repeat([], beyond)), 1):
        row = [*margin, *map(_text, values)]
        carried = carried and {column: each for column, each in carried.items() if each[1] >= line}
        extra = {column: text for column, (text, _) in carried.items() if any(row)} | valueless.get(line, {})
        for column, text in extra.items():
            row += [""] * (column + 1 - len(row))
            row[column] = text
        for column, bottom in spans.get(line, ()):
            if column < len(row) and any(map(NUMERIC.fullmatch, row)):  # not in a title or the header
                carried[column] = row[column], bottom
                if bottom > line:
                    merged.add(line)
        yield row


def _chunks(
    name: str, book: "CalamineWorkbook", title: str, valueless: Cells, warnings: list[str], whole: bool
) -> Iterator[Chunk]:
    with _in_words(name):
        merged: set[int] = set()
        rows, first = _rows(book.get_sheet_by_name(title), valueless, merged), 1
        while cells := list(islice(rows, CHUNK if whole else 200)):
            yield range(first, first + len(cells)), cells
            first += len(cells)
    if merged:
        warnings.append(
            f"A cell that is merged down from line {listed([*map(str, sorted(merged))])} was read in each of its rows."
        )


def grids(source: Source) -> list[Grid]:
    """Each worksheet."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _in_words(source.name):
        sheets = _surveyed(source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
    titles = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    hidden = {each.name for each in book.sheets_metadata if each.visible != SheetVisibleEnum.Visible}
    found = []
    for title in titles:
        warnings: list[str] = []
        own = sheets.get(title) or Survey(extent.Extent(title))
        chunks = partial(_chunks, source.name, book, title, own.valueless, warnings)
        found.append(
            Grid(
                f"a workbook, sheet {title!r}",
                chunks,
                sheet=title,
                warnings=warnings,
                is_hidden=title in hidden,
                comments=own.comments,
                looks=own.looks,
            )
        )
    return found
