"""Adding plain rows to a workbook that XlsxWriter has begun. It would take four times as long over them."""

import html
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from math import isfinite
from typing import IO

from rdt.errors import RefusedError

Cell = str | int | float | bool | None
_MOST_ROWS, _LONGEST_TEXT, _MOST_BYTES = 1_048_576, 32_767, 2_000_000_000
_TOO_LARGE = "That is more rows, or a longer text, than a workbook holds. Write a .csv file."
_PAGE, _END_OF_ROWS = "xl/worksheets/sheet1.xml", "</sheetData>"
_SIZE = re.compile(r"<dimension [^>]*/>")  # it may be left out, and is not known before the last row
_STYLE_OF_COLUMNS = re.compile(r'<col [^>]*style="(\d+)"')
# A workbook spells a character that XML cannot hold as _x0007_, and spells the first underscore of such a text too.
_TO_SPELL = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def refuse_too_much(row: int = 0, text: str = "") -> None:
    """Refuse a row, counted from 1, or a text that a workbook cannot hold."""
    if row > _MOST_ROWS or len(text) > _LONGEST_TEXT:
        raise RefusedError(_TOO_LARGE)


@lru_cache(maxsize=1024, typed=True)
def _content(cell: str | float) -> str:
    """A cell's XML from its type on. A number has all the digits that it needs to be read back as it was."""
    if isinstance(cell, str):
        refuse_too_much(text=cell)
        spelt = _TO_SPELL.sub(lambda found: f"_x{ord(found[0]):04X}_", html.escape(cell, quote=False))
        return f' t="inlineStr"><is><t xml:space="preserve">{spelt}</t></is></c>'
    if isinstance(cell, bool):
        return f' t="b"><v>{cell:d}</v></c>'
    return f"><v>{str(cell).removesuffix('.0')}</v></c>" if isfinite(cell) else _content(str(cell))


def _as_xml(rows: Iterable[Sequence[Cell]], first: int, letters: Sequence[str], style: str) -> Iterator[str]:
    starts = [f'<c r="{letter}' for letter in letters]
    for number, row in enumerate(rows, first):
        refuse_too_much(row=number)
        place = f'{number}" s="{style}"'
        cells = [f"{start}{place}{_content(cell)}" for start, cell in zip(starts, row, strict=True) if cell is not None]
        yield f'<row r="{number}">{"".join(cells)}</row>'


def append_rows(
    begun: IO[bytes], to: IO[bytes], rows: Iterable[Sequence[Cell]], first: int, letters: Sequence[str]
) -> None:
    """Copy a workbook of one sheet, with these rows from row `first` on, in the style of its columns `letters`."""
    with zipfile.ZipFile(begun) as source, zipfile.ZipFile(to, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target:
        for name in source.namelist():
            if name != _PAGE:
                target.writestr(name, source.read(name))
        above, below = _SIZE.sub("", source.read(_PAGE).decode(), count=1).split(_END_OF_ROWS)
        style, size = _STYLE_OF_COLUMNS.findall(above)[0], 0
        with target.open(_PAGE, "w") as page:
            page.write(above.encode())
            for row in _as_xml(rows, first, letters, style):
                size += page.write(row.encode())
                if size > _MOST_BYTES:
                    raise RefusedError(_TOO_LARGE)
            page.write(f"{_END_OF_ROWS}{below}".encode())
