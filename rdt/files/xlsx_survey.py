"""What the workbook reader cannot tell of an xlsx sheet: its extent, and the cells that have no value."""

import re
import zipfile
from html import unescape

from rdt.errors import RefusedError

_MOST_CELLS = 30_000_000
_PIECE = 2**22
_COLUMN = re.compile(rb'c r="([A-Z]+)')
_ROW = re.compile(rb'row r="(\d+)"')
_PLACE = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)')
_VALUELESS = re.compile(rb'(?: t="e"|(?:</f>|<f[^>]*/>)(?:<v ?/>|<v></v>)?</c>)')

Cells = dict[int, dict[int, str]]
"""Text by line, and by column from 0."""


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:9])))


def _survey(name: str, archive: zipfile.ZipFile, member: str) -> Cells:
    letters, rows, found, rest = {b"A"}, 1, Cells(), b""
    with archive.open(member) as stream:
        while piece := stream.read(_PIECE):
            cut = piece.rfind(b"<c ") if len(piece) == _PIECE else -1
            piece, rest = (rest + piece, b"") if cut < 0 else (rest + piece[:cut], piece[cut:])
            letters.update(_COLUMN.findall(piece))
            rows = max([rows, *map(int, _ROW.findall(piece))])
            for match in _VALUELESS.finditer(piece) if b' t="e"' in piece or b"<f" in piece else ():
                cell = _PLACE.match(piece, max(0, piece.rfind(b"<c ", 0, match.start())))
                if cell and b't="str"' not in cell[3]:  # a formula may well give an empty text
                    words = "#ERROR" if b't="e"' in cell[3] else "#FORMULA WITH NO SAVED VALUE"
                    found.setdefault(int(cell[2]), {})[_column(cell[1]) - 1] = words
    last = max(letters, key=_column)
    if rows * _column(last) > _MOST_CELLS:  # a sheet is loaded as one rectangle
        raise RefusedError(
            f"{name} has a sheet that reaches to column {last.decode()[:9]} and row {rows}, which is more than "
            f"{_MOST_CELLS} cells. Delete its stray cells, or save it as CSV."
        )
    return found


def _attributes(archive: zipfile.ZipFile, member: str, tag: str) -> list[dict[str, str]]:
    text = archive.read(member).decode(errors="replace") if member in archive.namelist() else ""
    tags = re.findall(rf'<(?:\w+:)?{tag} ((?:[^>"]|"[^"]*")*)>', text)
    return [{name: unescape(value) for name, value in re.findall(r'(\w+)="([^"]*)"', each)} for each in tags]


def valueless_cells(name: str, archive: zipfile.ZipFile) -> dict[str, Cells]:
    """For each sheet, the errors and the formulas that were never worked out, which would be read as blank."""
    members = [each for each in archive.namelist() if re.fullmatch(r"xl/worksheets/[^/]*\.xml", each)]
    found = {member.rpartition("/")[2]: _survey(name, archive, member) for member in members}
    links = _attributes(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {each.get("Id"): each.get("Target", "").rpartition("/")[2] for each in links}
    return {
        each.get("name", ""): found.get(targets.get(each.get("id"), ""), {})
        for each in _attributes(archive, "xl/workbook.xml", "sheet")
    }
