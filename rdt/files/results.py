"""Reading test results from a table with the columns `time` and `status`."""

import json
import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from rdt.domain import units
from rdt.domain.display import listed, plural
from rdt.domain.readings import Reading, parse_reading
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files.table import open_table

_HEADINGS = {
    "time": ["time"],
    "status": ["status"],
    "count": ["count", "qty", "quantity", "freq", "frequency", "n"],
    "serial": ["serial", "serial number", "serial no", "serial #", "sn", "s/n"],
    "date": ["date"],
    "af": ["af", "acceleration factor"],
    "last_good": ["last good", "last good time"],
    "note": ["note", "notes"],
}
_FIELDS = {heading: field for field, headings in _HEADINGS.items() for heading in headings}
_TIMES = ("time", "last_good")
# Passing over one of these could change a count, a unit of time or a fate.
_TELLING = re.compile(
    r"\b(units?|uom|serial\w*|s/?n|id|count|qty|quantity|freq\w*|censor\w*|suspen\w*|fail\w*|surviv\w*|pass\w*"
    r"|events?|state|status|result|outcome|last|good|af|accel\w*)\b"
)
_HARMLESS = re.compile(r"failure (mode|cause|type|code|description|mechanism|analysis)|(rig|station|test|lot|batch) id")
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[](.+)[)\]]")
_POINT_OR_THOUSANDS = re.compile(r"([1-9]\d{0,2})\.(\d{3})(?!\d|[,.eE])")
_MOST_LISTED = 50


class FileRow(NamedTuple):
    """A result, with the line that it came from and, as JSON, the columns that rdt does not use."""

    reading: Reading
    line: int | None = None
    other_columns: str | None = None


class ResultsFile:
    """A file of results. Bad rows are collected, so that one refusal can list them all."""

    def __init__(self, path: str | os.PathLike[str], clock: Clock, *, needs_time: bool) -> None:
        self._table = open_table(path)
        self.name, self.content, self.fingerprint = self._table.name, self._table.content, self._table.fingerprint
        self.warnings: list[str] = []
        self._clock, self._needs_time = clock, needs_time
        self._faults: list[str] = []
        self._fault_count = 0
        self._columns: dict[str, int] = {}
        self._others: dict[str, int] = {}
        self._heading_units: dict[str, str] = {}
        self._rows = self._table.rows()
        self._read_header()

    def _read_header(self) -> None:
        line, _, cells = next(self._rows, (0, 0, []))
        if not cells:
            raise RefusedError(f"{self.name} is empty. It needs a header row with time and status.")
        telling = []
        for index, cell in enumerate(cells):
            heading = " ".join(re.sub(r"[_.-]", " ", cell.casefold()).split())
            match = _WITH_UNIT.fullmatch(heading)
            field = _FIELDS.get(match[1] if match else heading)
            if field in self._columns or cell in self._others:
                raise RefusedError(f"{self.name} has two columns for {field or cell!r}. Remove or rename one.")
            if field is not None:
                self._columns[field] = index
                if match and field in _TIMES:
                    self._heading_units[field] = units.unit_name(match[2])
                    self._clock.size_of(f"The column {cell!r}", self._heading_units[field])
            elif cell:
                self._others[cell] = index
                telling += [cell] * bool(_TELLING.search(heading) and not _HARMLESS.fullmatch(heading))
        if missing := [field for field in ["time"] * self._needs_time + ["status"] if field not in self._columns]:
            raise RefusedError(
                f"{self.name} has no column {' or '.join(missing)}: line {line} has "
                f"{listed([repr(cell[:40]) for cell in cells])}. The first row must name the columns "
                "time and status, and may name count and serial."
            )
        if telling:
            raise RefusedError(
                f"{self.name} has a column {telling[0]!r}, which may change what its rows mean. Rename it: "
                "to count, serial or last_good if it is one of those, or to a word such as note or remark "
                "if it does not matter."
            )
        if "last_good" in self._columns and "time" in self._heading_units:
            self._heading_units.setdefault("last_good", self._heading_units["time"])
        self._named = {*self._columns.values(), *self._others.values()}
        self.unused_columns = list(self._others)
        if self._others:
            self.warnings.append(f"Kept, but not used: the columns {listed([*map(repr, self._others)])}.")

    def _parse(self, cells: list[str]) -> tuple[Reading, str | None]:
        for index, cell in enumerate(cells):
            if cell and index not in self._named:
                raise RefusedError(
                    f"the cell {cell!r} has no heading. Name its column, or quote a cell that holds a comma."
                )
        values = {name: cells[i] for name, i in self._columns.items() if i < len(cells) and cells[i]}
        if self._table.delimiter != ",":
            for name in (*_TIMES, "count", "af"):
                if match := _POINT_OR_THOUSANDS.match(values.get(name, "")):
                    raise RefusedError(
                        f"{name} {values[name]!r} is ambiguous in a file that is not separated by commas: "
                        f"write {match[1]}{match[2]} or {match[0]}0, whichever you mean."
                    )
        for name, unit in self._heading_units.items():
            if name in values and units.split(values[name])[1] is None:
                values[name] += f" {unit}"
        reading = parse_reading(self._clock, needs_time=self._needs_time, **{"status": "", **values})
        others = {name: cells[i] for name, i in self._others.items() if i < len(cells) and cells[i]}
        return reading, json.dumps(others) if others else None

    def __iter__(self) -> Iterator[FileRow]:
        """The good rows. Call `finish` afterwards."""
        found, spanning = False, []
        for line, last_line, cells in self._rows:
            found = True
            if last_line > line:
                spanning.append(f"{line} to {last_line}")
            try:
                reading, others = self._parse(cells)
            except RefusedError as error:
                self.refuse(line, error)
            else:
                yield FileRow(reading, line, others)
        if not found:
            raise RefusedError(f"{self.name} has a header but no results. Add a row for each unit.")
        if spanning:
            self.warnings.append(
                f"Quotation marks join lines {listed(spanning)} into one row. Check that they hide no result."
            )

    def refuse(self, line: int | None, error: RefusedError) -> None:
        """Note a bad row."""
        self._fault_count += 1
        if len(self._faults) < _MOST_LISTED:
            self._faults.append(f"  line {line}: {error}")

    def finish(self) -> None:
        """Refuse the whole file if any row was bad."""
        if self._faults:
            unlisted = self._fault_count - len(self._faults)
            heading = f"{self.name} has {plural(self._fault_count, 'bad row')}, so nothing was stored:"
            raise RefusedError("\n".join([heading, *self._faults, *[f"  and {unlisted} more"] * bool(unlisted)]))
