"""The sheets of an xlsx, xls or ods workbook as rows of cells."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files.grid import CHUNK, Chunk, Grid
from rdt.files.source import Source

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

MOST_UNPACKED = 2**30
_MOST_CELLS = 30_000_000
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_COLUMN = re.compile(rb'c r="([A-Z]+)')
_ROW = re.compile(rb'row r="(\d+)"')
_ERROR = re.compile(rb' r="([A-Z]+\d+)"[^>]*$')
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


def _survey(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> list[str]:
    """The cells of an xlsx sheet that hold an error. A sheet is loaded as one rectangle, so a vast one is refused."""
    letters, rows, errors, rest = {b"A"}, 1, [], b""
    with archive.open(member) as stream:
        while piece := stream.read(2**22):
            piece, _, rest = (rest + piece).rpartition(b"<") if len(piece) == 2**22 else (rest + piece, b"", b"")
            letters.update(_COLUMN.findall(piece))
            rows = max([rows, *map(int, _ROW.findall(piece))])
            tags = (before[-80:].rpartition(b"<")[2] for before in piece.split(b' t="e"')[:-1])
            errors += [match[1].decode() for tag in tags if (match := _ERROR.search(tag))]
    last = max(letters, key=lambda each: (len(each), each))
    if rows * sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last))) > _MOST_CELLS:
        raise RefusedError(
            f"{name} has a sheet that reaches to column {last.decode()[:9]} and row {rows}, which is more than "
            f"{_MOST_CELLS} cells. Delete its stray cells, or save it as CSV."
        )
    return errors


def _check_archive(source: Source) -> list[str]:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED:
            raise RefusedError(f"{source.name} unpacks to more than {MOST_UNPACKED // 2**20} MB. Save it as CSV.")
        sheets = [each for each in archive.infolist() if re.fullmatch(r"xl/worksheets/[^/]*\.xml", each.filename)]
        errors = [cell for each in sheets for cell in _survey(source.name, archive, each)]
    return [f"Cells that hold an error, such as #REF!, are read as blank: {listed(errors)}."] if errors else []


@contextmanager
def _in_words(name: str) -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    try:
        yield
    except PasswordError:
        raise RefusedError(f"{name} is protected by a password. Save a copy without one.") from None
    except BaseException as error:
        damage = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
        if isinstance(error, damage) or type(error).__name__ == "PanicException":
            raise RefusedError(f"{name} is damaged, or is no workbook. {_SAVE_AS}") from None
        raise


def _chunks(name: str, book: "CalamineWorkbook", title: str, whole: bool) -> Iterator[Chunk]:
    with _in_words(name):
        sheet = book.get_sheet_by_name(title)
        rows, first = sheet.iter_rows() if sheet.height else iter(()), 1
        while cells := [[*map(_text, row)] for row in islice(rows, CHUNK if whole else 200)]:
            yield range(first, first + len(cells)), cells
            first += len(cells)


def grids(source: Source) -> list[Grid]:
    """Each worksheet."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    with _in_words(source.name):
        warnings = _check_archive(source) if source.content.startswith(_ZIP) else []
        book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
    titles = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    return [
        Grid(f"a workbook, sheet {each!r}", partial(_chunks, source.name, book, each), sheet=each, warnings=warnings)
        for each in titles
    ]
