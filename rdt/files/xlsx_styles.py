"""What the look of an xlsx cell says that its value does not: that it is struck through, or has a unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import unescape

_STRUCK = re.compile(r'<strike(?: val="(?:1|true)")? ?/>')
_FORMAT = re.compile(r'<numFmt (?=[^>]*numFmtId="(\d+)")[^>]*?formatCode="([^"]*)"')
_TEXT_AT_THE_END = re.compile(r'[0#?]((?:"[^"]*"|\\.| )+)')
_STYLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]*? s="(\d+)"[^>]*(?<!/)>(?!</c>)')


def column_number(letters: bytes) -> int:
    """From 1, for A."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:9])))


def _elements(styles: str, within: str, tag: str) -> list[str]:
    inside = styles.partition(f"<{within}")[2].partition(f"</{within}>")[0]
    return re.split(rf"<{tag}\b", inside)[1:]


def _number(attribute: str, element: str) -> int:
    found = re.search(rf'\b{attribute}="(\d{{1,9}})"', element)
    return int(found[1]) if found else 0


def _unit_shown_by(code: str) -> str:
    found = _TEXT_AT_THE_END.search(unescape(code).partition(";")[0])
    return found[1].replace('"', "").replace("\\", "").strip() if found else ""


@dataclass
class Looks:
    """Those of one sheet's cells, by column from 0."""

    struck: dict[int, set[int]] = field(default_factory=dict)
    """The lines that are struck through."""
    units: dict[int, dict[str, set[int]]] = field(default_factory=dict)
    """The lines whose format shows each word after their number."""


class Styles:
    """A workbook's, by their numbers."""

    def __init__(self, styles: str) -> None:
        fonts = {place for place, font in enumerate(_elements(styles, "fonts", "font")) if _STRUCK.search(font)}
        units = {int(number): _unit_shown_by(code) for number, code in _FORMAT.findall(styles)}
        of_cells = list(enumerate(_elements(styles, "cellXfs", "xf")))
        self._struck = {place for place, style in of_cells if _number("fontId", style) in fonts}
        self._units = {place: unit for place, style in of_cells if (unit := units.get(_number("numFmtId", style)))}

    def looks_of(self, pieces: Iterable[bytes]) -> Looks:
        """From a sheet's XML, which is not read if no style tells anything."""
        found = Looks()
        for piece in pieces if self._struck or self._units else ():
            for letters, line, style in _STYLED_CELL.findall(piece):
                if int(style) in self._struck:
                    found.struck.setdefault(column_number(letters) - 1, set()).add(int(line))
                if unit := self._units.get(int(style)):
                    found.units.setdefault(column_number(letters) - 1, {}).setdefault(unit, set()).add(int(line))
        return found
