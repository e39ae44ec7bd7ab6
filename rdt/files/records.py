"""Reading a sheet of products or requirements: one record a row, and a column for each of its command's options."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from rdt.domain.display import listed
from rdt.domain.filed import FileReading, SheetOptions
from rdt.domain.options import pick
from rdt.errors import RefusedError
from rdt.files.grid import Column
from rdt.files.headings import words_of
from rdt.files.numerals import Numerals, read_cells
from rdt.files.source import File
from rdt.files.table import open_table

_ALSO_CALLED = {
    "product": {
        "product": "key",
        "id": "key",
        "units": "unit",
        "beta": "shape",
        "weibull_shape": "shape",
        "rate": "rates",
    },
    "requirement": {"requirement": "key", "id": "key", "design_life": "life", "confidence_level": "confidence"},
}
_COLUMNS = {
    "product": "key name unit model shape shape_range spread rates structure",
    "requirement": "key product life reliability confidence b_life mtbf mttf scale unit method description",
}
_TIMES = ("life", "mtbf", "mttf", "scale", "spread")
_NUMERIC = (*_TIMES, "shape", "reliability", "confidence")
_TELLING = re.compile(r"\b(shape|beta|spread|sigma|life|reliability|confidence|mtbf|mttf|b\d+|distribution)\b")
_BRACKETS = re.compile(r"(.*?)\s*(?:[(\[](.+)[)\]]|(%))")


class RecordsFile:
    """A sheet of records of one kind. Call `table.finish` once its rows have been tried."""

    def __init__(self, file: File, kind: str, options: Mapping[str, Any]) -> None:
        (given,) = pick(options, SheetOptions)
        names = {name: name for name in _COLUMNS[kind].split()} | _ALSO_CALLED[kind]

        def meaning(cell: str) -> str | None:
            return names.get(
                words_of(match[1] if (match := _BRACKETS.fullmatch(cell[:200])) else cell).replace(" ", "_")
            )

        # A sheet of requirements has a column of products too, so it takes more than a key to tell the sheets apart.
        self.table = table = open_table(
            file, meaning, sheet=given.get("sheet"), encoding=given.get("encoding"), best=True
        )
        self._columns: dict[str, Column] = {}
        for column in table.columns:
            if (name := meaning(column.heading)) and self._columns.setdefault(name, column) is not column:
                raise RefusedError(f"{table.source.name} has two columns for the {name}. Remove one.")
        unused = [each for each in table.columns if each not in self._columns.values() and not each.is_blank]
        if telling := next((each for each in unused if _TELLING.search(words_of(each.heading))), None):
            raise RefusedError(
                f"{table.source.name} has a column {telling.label}, which would be left out. Rename it: to one of "
                f"{', '.join(_COLUMNS[kind].split())} if it matters, or to a word such as remark if not."
            )
        needed = ["key"] if kind == "product" else ["key", "product", "confidence"]
        if missing := [name for name in needed if name not in self._columns]:
            raise RefusedError(
                f"{table.source.name} has no column {listed(missing)}. A sheet of {kind}s can have the columns "
                f"{', '.join(_COLUMNS[kind].split())}."
            )
        numeric = [column for name, column in self._columns.items() if name in _NUMERIC]
        self._numerals = Numerals(table, numeric, given.get("decimal"))
        self.read = FileReading(
            name=table.source.name,
            form=table.header.grid.form,
            rows=len(table.lines),
            columns={name: column.label for name, column in self._columns.items()},
            kept_columns=tuple(c.heading or c.label for c in table.columns if c not in self._columns.values()),
            skipped=tuple(table.skipped),
        )

    def _cells(self, name: str) -> list[Any]:
        column = self._columns[name]
        bracketed = _BRACKETS.fullmatch(column.heading)
        unit = (bracketed[2] or bracketed[3]) if bracketed and name in _NUMERIC else ""
        unit = "" if unit == "-" else unit

        def parse(cell: str) -> Any:
            if name == "rates":
                return cell.split(";")
            plain = self._numerals.plain(cell) if name in (*_TIMES, "shape") else cell
            return f"{plain} {unit}" if unit and plain[-1].isdigit() else plain

        return read_cells(self.table, column, parse)

    def __iter__(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row's line, and the options that it gives."""
        for line, *cells in zip(self.table.lines, *map(self._cells, self._columns), strict=True):
            given = {name: cell for name, cell in zip(self._columns, cells, strict=True) if cell is not None}
            if "confidence" in self._columns and (
                unit := given.pop("unit", None)
            ):  # a requirement's is that of its life
                given |= {n: f"{given[n]} {unit}" for n in (*_TIMES, "b_life") if given.get(n, " ")[-1].isdigit()}
            yield line, given
