"""Numbers in a table, whose decimal mark is judged by the whole file."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, cached_property
from typing import Annotated, TypeVar

from pydantic import Field, TypeAdapter

from rdt.domain.options import choice
from rdt.errors import RefusedError
from rdt.files.grid import Column
from rdt.files.table import Table

Value = TypeVar("Value")

MISSING = frozenset({"*", "-", "\u2013", "\u2014", ".", "na", "n/a", "#n/a", "nan", "null", "none"})
_MARKS = {"point": ".", "comma": ","}
_EITHER = re.compile(r"(?<![\d.,])([1-9]\d{0,2})([.,])(\d{3})(?![\d.,]|[eE][+-]?\d)", re.ASCII)
_GAPS = re.compile(r"^[1-9]\d{0,2}(?:['\u2019 \xa0\u202f\u2009]\d{3})+(?!\d)", re.ASCII)
_POINTS = re.compile(r"^[1-9]\d{0,2}(?:\.\d{3}){2,}(?![\d.,])", re.ASCII)
_HUNDREDS = re.compile(r"(?:^|\0)\d{3}(?:\0|$)")
_FULL_WIDTH = {code + 0xFEE0: code for code in b"0123456789.,"} | {0x2212: ord("-")}
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)", re.ASCII)


class UnsettledError(RefusedError):
    """The whole file is ambiguous, and not one row."""


def is_missing(cell: str) -> bool:
    """Whether it is one of the ways in which programs write a blank."""
    return cell.casefold() in MISSING


def has_words(pack: str) -> bool:
    """Whether a run of cells holds anything but digits and their marks."""
    return not pack.isascii() or bool(pack.encode().translate(None, b"0123456789.,\0"))


def _signs(mark: str, other: str) -> tuple[re.Pattern[str], ...]:
    """What shows that `mark` is the decimal one: a place where no separator of thousands could stand, or two others."""
    own, rest = re.escape(mark), re.escape(other)
    return tuple(
        re.compile(each, re.ASCII)
        for each in (
            rf"{own}(?:\d{{1,2}}|\d{{4,}})(?![\d.,])",
            rf"{own}(?:(?<=\d{{4}}.)|(?<=\D0.)|(?<=^0.))\d+(?![\d.,])",
            rf"{rest}\d{{3}}[.,]\d",
        )
    )


_SIGNS = {".": _signs(".", ","), ",": _signs(",", ".")}


@cache
def _floats(least: float, most: float) -> TypeAdapter[list[float]]:
    return TypeAdapter(list[Annotated[float, Field(ge=least, le=most)]])


def _shows(mark: str, pack: str) -> bool:
    """Whether a run of cells shows that this mark is the decimal one."""
    if mark not in pack:  # only a number with two of the other mark can tell, and this is quicker than its pattern
        marks = pack.encode(errors="replace").translate(None, b"0123456789")
        if b".." not in marks and b",," not in marks:
            return False
    return any(sign.search(pack) for sign in _SIGNS[mark])


class Numerals:
    """Reads the cells of a table's numeric columns."""

    def __init__(self, table: Table, columns: Sequence[Column], decimal: str | None) -> None:
        self._table, self._stated = table, decimal and _MARKS[choice("decimal", decimal, _MARKS)]
        self._packs = [pack for column in columns for pack in column.packs]

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, if the file or the user settles it."""
        delimiter = self._table.header.grid.delimiter
        if self._stated or delimiter is None:  # what is typed as text in a workbook follows no one convention
            return self._stated
        shown = [mark for mark in _SIGNS if any(_shows(mark, pack) for pack in self._packs)]
        if shown:
            return shown[0] if len(shown) == 1 else None
        if len(self._table.columns) == 1:  # no delimiter tells, but a list of thousands would have round ones too
            return "." if all(cell.count(".") == 1 for cell in self._table.columns[0]) else None
        if delimiter != "," or any("," in pack for pack in self._packs):
            return None
        either = next(filter(None, map(_EITHER.search, self._packs)), None)
        if either and any(map(_HUNDREDS.search, self._packs)):
            self._table.warnings.append(
                f"The point in {either[0]} was read as a decimal one. If it marks thousands, give --decimal comma."
            )
        return "."

    @property
    def has_decimal_commas(self) -> bool:
        """Whether the commas in its numbers were read as decimal ones."""
        return any("," in pack for pack in self._packs) and self.mark == ","

    def plain(self, cell: str) -> str:
        """The cell as the command line takes a number or a time."""
        cell = cell.translate(_FULL_WIDTH)
        if clock := _CLOCK.fullmatch(cell):
            return f"{int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(',', '.'))!r}0 s"
        for grouped in (_GAPS, _POINTS):
            cell = grouped.sub(lambda match: re.sub(r"\D", "", match[0]), cell)
        if not (either := _EITHER.match(cell)):
            return cell
        whole, mark, fraction = either.groups()
        if self.mark is None:
            raise UnsettledError(
                f"{cell!r} is ambiguous: it can be {whole}{fraction} or {whole}.{fraction}, and the file's other "
                "numbers do not tell. Give --decimal point or --decimal comma."
            )
        return whole + ("." if mark == self.mark else "") + fraction + cell[either.end() :]

    def _quickly(self, pack: str, least: float, most: float) -> list[float] | None:
        """A run of bare numbers between two limits, with one kind of mark."""
        mark = "," if "," in pack else "."
        if (
            has_words(pack)
            or (mark == "," and "." in pack)
            or (mark in pack and self.mark != mark and _EITHER.search(pack))
        ):
            return None
        pack = pack.replace(",", ".")
        with suppress(ValueError):  # four times as quick, but JSON has no 007, .5 or 5.
            return _floats(least, most).validate_json("[" + pack.replace("\0", ",") + "]")
        with suppress(ValueError):
            return _floats(least, most).validate_python(list(map(float, pack.split("\0"))))
        return None

    def read(
        self, column: Column, parse: Callable[[str], Value], bare: tuple[float, float] | None = None
    ) -> list[Value | float | None]:
        """Each cell's value; None if blank or bad. Between the limits `bare`, a bare number stands for itself."""
        found: list[Value | float | None] = []
        for pack in column.packs:
            if bare and (quick := self._quickly(pack, *bare)):
                found += quick
            else:
                found += each_cell(self._table, pack, len(found), lambda cell: parse(self.plain(cell)))
        return found


def each_cell(table: Table, pack: str, done: int, parse: Callable[[str], Value]) -> list[Value | None]:
    """A run of cells that starts after `done` rows, each distinct one parsed once. A bad one is noted."""
    cells = pack.split("\0")
    values: dict[str, Value | None] = {"": None}
    faults = {}
    for cell in dict.fromkeys(filter(None, cells)):
        try:
            values[cell] = parse(cell)
        except UnsettledError as error:
            raise RefusedError(f"{table.source.name}, line {table.lines[done + cells.index(cell)]}: {error}") from None
        except RefusedError as error:
            values[cell], faults[cell] = None, error
    for place, cell in enumerate(cells, done) if faults else ():
        if cell in faults:
            table.refuse(table.lines[place], faults[cell])
    return list(map(values.__getitem__, cells))


def read_cells(table: Table, column: Column, parse: Callable[[str], Value]) -> list[Value | None]:
    """A column that is not numeric."""
    found: list[Value | None] = []
    for pack in column.packs:
        found += each_cell(table, pack, len(found), parse)
    return found
