"""What the workbook reader cannot tell of an xlsx sheet: its extent, comments and looks, and cells with no value."""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape

from rdt.files.extent import SMALL, SPARSE, Extent
from rdt.files.xlsx_styles import Looks, Styles, column_number

_PIECE = 2**22
_COLUMN = re.compile(rb'c r="([A-Z]+)')
_ROW = re.compile(rb'row r="(\d+)"')
_PLACE = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)')
_WITH_VALUE = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*(?<!/)>(?!</c>)')
_COMMENT = re.compile(r'<(comment|threadedComment) [^>]*?\bref="[A-Z]+(\d+)"[^>]*>(.*?)</\1>', re.DOTALL)
_VALUELESS = re.compile(rb'(?: t="e"|(?:</f>|<f[^>]*/>)(?:<v ?/>|<v></v>)?</c>)')

Cells = dict[int, dict[int, str]]
"""Text by line, and by column from 0."""


@dataclass
class Survey:
    """One sheet. `valueless` has its errors and the formulas that were never worked out, which would read as blank."""

    extent: Extent
    valueless: Cells = field(default_factory=dict)
    comments: dict[int, str] = field(default_factory=dict)
    looks: Looks = field(default_factory=Looks)


def _pieces(archive: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """A sheet's XML, cut only between cells."""
    rest = b""
    with archive.open(member) as stream:
        while piece := stream.read(_PIECE):
            cut = piece.rfind(b"<c ") if len(piece) == _PIECE else -1
            piece, rest = (rest + piece, b"") if cut < 0 else (rest + piece[:cut], piece[cut:])
            yield piece
    yield rest


def _survey(archive: zipfile.ZipFile, member: str, sheet: str) -> Survey:
    letters, rows, cells, found = {b"A"}, 1, 0, Survey(Extent(sheet))
    for piece in _pieces(archive, member):
        letters.update(_COLUMN.findall(piece))
        rows, cells = max([rows, *map(int, _ROW.findall(piece))]), cells + piece.count(b"</c>")
        for match in _VALUELESS.finditer(piece) if b' t="e"' in piece or b"<f" in piece else ():
            cell = _PLACE.match(piece, max(0, piece.rfind(b"<c ", 0, match.start())))
            if cell and b't="str"' not in cell[3]:  # a formula may well give an empty text
                words = "#ERROR" if b't="e"' in cell[3] else "#FORMULA WITH NO SAVED VALUE"
                found.valueless.setdefault(int(cell[2]), {})[column_number(cell[1]) - 1] = words
    columns = max(map(column_number, letters))
    if rows * columns <= max(SMALL // 100, SPARSE * cells):
        found.extent.add(rows, columns, cells)
        return found
    for piece in _pieces(archive, member):  # a cell that has only a format is not loaded, so look at each
        for column, row in _WITH_VALUE.findall(piece):
            found.extent.add(int(row), column_number(column))
    return found


def _comments(archive: zipfile.ZipFile, file: str) -> dict[int, str]:
    found: dict[int, str] = {}
    for link in _attributes(archive, f"xl/worksheets/_rels/{file}.rels", "Relationship"):
        member = "xl/" + link.get("Target", "").removeprefix("../").removeprefix("/xl/")
        if link.get("Type", "").casefold().endswith(("/comments", "/threadedcomment")) and member in archive.namelist():
            for _, line, body in _COMMENT.findall(archive.read(member).decode(errors="replace")):
                text = " ".join(unescape(re.sub(r"<[^>]*>", " ", body)).replace("\0", "").split())
                found[int(line)] = f"{found.get(int(line), '')} {text}".strip()
    return found


def _text_of(archive: zipfile.ZipFile, member: str) -> str:
    return archive.read(member).decode(errors="replace") if member in archive.namelist() else ""


def _attributes(archive: zipfile.ZipFile, member: str, tag: str) -> list[dict[str, str]]:
    tags = re.findall(rf'<(?:\w+:)?{tag} ((?:[^>"]|"[^"]*")*)>', _text_of(archive, member))
    return [{name: unescape(value) for name, value in re.findall(r'(\w+)="([^"]*)"', each)} for each in tags]


def survey(archive: zipfile.ZipFile) -> dict[str, Survey]:
    """Each sheet, by its name."""
    links = _attributes(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    files = {each.get("Id"): each.get("Target", "").rpartition("/")[2] for each in links}
    found, styles = {}, Styles(_text_of(archive, "xl/styles.xml"))
    for each in _attributes(archive, "xl/workbook.xml", "sheet"):
        name, file = each.get("name", ""), files.get(each.get("id"), "")
        if f"xl/worksheets/{file}" in archive.namelist():
            found[name] = _survey(archive, f"xl/worksheets/{file}", name)
            found[name].comments = _comments(archive, file)
            found[name].looks = styles.looks_of(_pieces(archive, f"xl/worksheets/{file}"))
    return found
