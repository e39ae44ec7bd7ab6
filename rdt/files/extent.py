"""Refusing a workbook that a stray cell makes vast. Its reader loads each sheet as one rectangle, blanks and all."""

import io
import struct
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from xml.parsers import expat

from rdt.errors import RefusedError

SMALL = 3_000_000
"""So many cells take about 100 MB."""
MOST_CELLS = 30_000_000
SPARSE = 10

_XLS_SHEET, _XLS_NAME, _XLS_RUN = 0x0809, 0x0085, 0x00BD
_XLS_CELLS = {0x0006, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E, 0x00D6, _XLS_RUN}


def _letters(column: int) -> str:
    return (_letters((column - 1) // 26) if column > 26 else "") + chr(65 + (column - 1) % 26)


@dataclass
class Extent:
    """The rectangle that a sheet's values span. Rows and columns count from 1."""

    sheet: str
    filled: int = 0
    lowest: tuple[int, int] = (0, 0)
    rightmost: tuple[int, int] = (0, 0)

    def add(self, row: int, column: int, cells: int = 1) -> None:
        """Note a value, or the last of a block of them."""
        self.filled += cells
        self.lowest = max(self.lowest, (row, column))
        self.rightmost = max(self.rightmost, (column, row))

    @property
    def size(self) -> int:
        """Its cells, the blank ones included."""
        return self.lowest[0] * self.rightmost[0]

    def corners(self) -> str:
        """The cells that reach furthest, such as `IV65536`."""
        places = [self.lowest, self.rightmost[::-1]]
        return " and ".join(dict.fromkeys(f"{_letters(column)}{row}" for row, column in places))


def refuse_vast(name: str, extents: Iterable[Extent]) -> None:
    """Refuse sheets that are too large together, or that are large and nearly all blank."""
    sheets = list(extents)
    size, filled = sum(each.size for each in sheets), sum(each.filled for each in sheets)
    if size <= SMALL or (size <= SPARSE * filled and max(each.size for each in sheets) <= MOST_CELLS):
        return
    widest = max(sheets, key=lambda each: each.size)
    if size <= SPARSE * filled:
        raise RefusedError(f"{name} has more than {MOST_CELLS} cells on its sheet {widest.sheet!r}. Save it as CSV.")
    raise RefusedError(
        f"{name} has a stray cell far from its table: {widest.corners()}, on the sheet {widest.sheet!r}. That makes "
        f"the sheet span {widest.size} cells. Clear it (Ctrl+End finds it), or save the table as CSV."
    )


class _OdsSurvey:
    """A row or a cell of an ods file can stand for any number like it."""

    def __init__(self) -> None:
        self.extents: list[Extent] = []
        self._row = self._rows = self._column = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.extents.append(Extent(attributes.get("table:name", "")))
            self._row = 0
        elif tag == "table:table-row":
            self._rows = int(attributes.get("table:number-rows-repeated", 1))
            self._row, self._column = self._row + self._rows, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns = int(attributes.get("table:number-columns-repeated", 1))
            self._column += columns
            if self.extents and ("office:value-type" in attributes or "table:formula" in attributes):
                # A block that is only written once counts once, so that it cannot pass for a full sheet.
                self.extents[-1].add(self._row, self._column, min(columns * self._rows, 1000))


def of_ods(archive: zipfile.ZipFile) -> list[Extent]:
    """Each sheet's."""
    survey, parser = _OdsSurvey(), expat.ParserCreate()
    parser.StartElementHandler = survey.start
    with archive.open("content.xml") as stream:
        try:
            parser.ParseFile(stream)
        except expat.ExpatError as error:
            raise ValueError(error) from None
    return survey.extents


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The offset, type and data of each record of an xls workbook."""
    offset = 0
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        yield offset, kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size


def of_xls(content: bytes) -> list[Extent]:
    """Each sheet's. A file that has no workbook in it has none, and is left to the reader to refuse."""
    import olefile

    with olefile.OleFileIO(io.BytesIO(content)) as file:
        stream = next((file.openstream(each).read() for each in ("Workbook", "Book") if file.exists(each)), b"")
    by_offset: dict[int, Extent] = {}
    sheet = None
    for offset, kind, data in _records(stream):
        if kind == _XLS_NAME and len(data) > 8:
            name = data[8:].decode("utf-16-le" if data[7] == 1 else "latin-1", errors="replace")
            by_offset[int.from_bytes(data[:4], "little")] = Extent(name)
        elif kind == _XLS_SHEET:
            sheet = by_offset.get(offset, sheet)
        elif sheet and kind in _XLS_CELLS and len(data) >= 6:
            row, column = struct.unpack_from("<HH", data)
            cells = max(1, (len(data) - 6) // 6) if kind == _XLS_RUN else 1
            sheet.add(row + 1, column + cells, cells)
    return list(by_offset.values())
