"""Reading degradation data: a row for each reading, or a matrix of values with units one way and times the other."""

import re
from collections.abc import Iterator, Mapping
from itertools import repeat
from typing import Any

from rdt.domain import units
from rdt.domain.display import listed
from rdt.domain.file_reading import FileReading
from rdt.domain.lifedata.degradation import Measurement
from rdt.domain.measured.limits import parse_value
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files import other_sheets, surroundings
from rdt.files.grid import Column
from rdt.files.headings import heading, unit_of
from rdt.files.numerals import Numerals, is_missing
from rdt.files.opening import open_table
from rdt.files.source import File, Source
from rdt.files.statuses import fate_of
from rdt.files.table import Table
from rdt.files.topics import HARMLESS, topic
from rdt.files.values import has_numbers, names_a_statistic

_READ_POINT = re.compile(r"(?:t ?=? ?|after )?(\d[\d.,]*) ?([^\W\d_]*)\.?", re.IGNORECASE)
_AT_THE_START = re.compile(r"initial|baseline|start|pre ?-?test", re.IGNORECASE)
_SERIALS = ("serial", "own_serial", "id", "row")


def _read_point(cell: str) -> tuple[str, str | None] | None:
    """The time that a heading such as `500 h` names, and its unit."""
    if _AT_THE_START.fullmatch(cell.strip()):
        return "0", None
    found = _READ_POINT.fullmatch(cell.strip()[:60])
    unit = unit_of(found[2].casefold(), None) if found and found[2] else None
    return (found[1], unit) if found and (unit or not found[2]) else None


def _meaning(cell: str) -> str | None:
    """Each read point is a heading of its own, which makes up for its being a number."""
    return f"read at {cell}" if _read_point(cell) else heading(cell).role


def _named(serial: str) -> str:
    """A program may have written the unit 101 as 101.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", serial)


def _is_a_failure(cell: str) -> bool:
    return len(cell) > 1 and fate_of(cell) == "failed"


def _value(cell: str) -> float | None:
    return (
        None if is_missing(cell) or _is_a_failure(cell) else parse_value("value", cell.removesuffix("%").strip(), None)
    )


class PathsFile:
    """A file of readings. With no `unit`, the times keep the file's own."""

    def __init__(self, file: File | Source, unit: str | None, options: Mapping[str, Any]) -> None:
        self._options = options
        self.table: Table = open_table(file, _meaning, options, other_sheets.choose_sheet)
        surroundings.refuse_a_second_table(self.table)
        self.table.finish()
        self._roles: dict[str, list[Column]] = {}
        points = [each for each in self.table.columns if _read_point(each.heading)]
        is_a_matrix = (
            len(points) > 1 and not {"time_column", "value_column"} & options.keys() and not self._with_role("time")
        )
        self._take_matrix(points) if is_a_matrix else self._take_columns()
        numeric = [*self._roles.get("time", ()), *self._roles["value"]]
        self._numerals = Numerals(self.table, numeric, options.get("decimal"))
        own = units.life_unit(options["time_unit"]) if "time_unit" in options else self._own_unit()
        self.clock, self._own = Clock(unit or own), own
        self.readings = list(self._of_a_matrix() if is_a_matrix else self._of_columns())
        self.readings += self._failures()
        self.table.finish()
        if not self.readings:
            raise RefusedError(f"{self.table.source.name} has no readings. Check its columns.")

    def _with_role(self, *roles: str) -> list[Column]:
        found = (each for role in roles for each in self.table.columns if heading(each.heading).role == role)
        return [each for each in found if not _read_point(each.heading)]

    def _one(self, role: str, found: list[Column]) -> list[Column]:
        if (named := self._options.get(f"{role}_column")) is not None:
            return [self.table.named(f"--{role}-column", named)]
        if len(found) != 1:
            raise RefusedError(
                f"{self.table.source.name} has {self.table.columns_in_words()}. "
                f"Name the one with each reading's {role}, "
                f"with --{role}-column. In a matrix, head the units' column `serial`, and each other with its time."
            )
        return found

    def _take_matrix(self, points: list[Column]) -> None:
        others = [each for each in self.table.columns if each not in points]
        named = "serial_column" in self._options
        self._roles["serial"] = (
            self._one("serial", (self._with_role(*_SERIALS) or others)[:1]) if others or named else []
        )
        self._roles["value"] = points

    def _take_columns(self) -> None:
        roles = self._roles
        roles["time"] = self._one("time", self._with_role("time"))
        serials = [each for each in self._with_role(*_SERIALS) if len(set(each)) < len(self.table.lines)]
        numeric = [each for each in self.table.columns if each not in (*roles["time"], *serials) and has_numbers(each)]
        times = list(roles["time"][0])
        if (
            len(set(times)) == len(times)
            and len(numeric) > 1
            and not {"serial_column", "value_column"} & self._options.keys()
        ):
            roles["value"] = [each for each in numeric if not names_a_statistic(each.heading)]  # one for each unit
            return
        roles["serial"] = self._one("serial", serials[:1])
        numeric = [each for each in numeric if each not in roles["serial"]]
        roles["value"] = self._one("value", [e for e in numeric if topic(e.heading) not in HARMLESS] or numeric)

    def _own_unit(self) -> str | None:
        if "time" in self._roles:
            (column,) = self._roles["time"]
            return heading(column.heading).unit or next(
                filter(None, (units.split(each)[1] for each in column.sample())), None
            )
        return next(
            filter(None, (point[1] for each in self._roles["value"] if (point := _read_point(each.heading)))), None
        )

    def _time(self, cell: str) -> float:
        has_a_unit = units.split(cell)[1] is not None
        return self.clock.observed("time", cell if has_a_unit or not self._own else f"{cell} {self._own}")

    def _rows(self, serials: list[str], times: list[float | None], column: Column) -> Iterator[Measurement]:
        values = self._numerals.read(column, _value)
        for line, serial, time, value, cell in zip(self.table.lines, serials, times, values, column, strict=True):
            if value is None and not _is_a_failure(cell):
                continue
            if time is None or not serial:
                self.table.refuse(line, f"{cell!r} has no {'time' if time is None else 'serial'}.")
            elif len(serial) > 1 and names_a_statistic(serial):
                self.table.refuse(line, f"{serial!r} looks like a summary of the other rows, and no unit.")
            else:
                yield Measurement(_named(serial), time, value)

    def _failures(self) -> list[Measurement]:
        """Those of a status column: at the row's time or, in a matrix, at the last read point."""
        columns = self._with_role("status", "failed")
        if not columns or not self._roles.get("serial"):
            return []
        self._roles["status"], last = columns[:1], max((each.time for each in self.readings), default=0.0)
        times = self._numerals.read(self._roles["time"][0], self._time) if "time" in self._roles else repeat(last)
        found = []
        for line, serial, time, cell in zip(
            self.table.lines, self._roles["serial"][0], times, columns[0], strict=False
        ):
            if cell and fate_of(cell) is None:
                self.table.refuse(line, f"the status {cell!r} is not known. Write failed, survived or running.")
            elif fate_of(cell) == "failed":
                found.append(Measurement(_named(serial), last if time is None else time, None))
        return found

    def refuse_another_scale(self, limit: object) -> None:
        """A limit of 0.7 may mean 70%, and readings of 0.05 may be 5%."""
        has_percents = any("%" in pack for column in self._roles["value"] for pack in column.packs)
        largest = max(abs(each.value or 0) for each in self.readings)
        if has_percents and re.fullmatch(r"[+-]?0?[.,]\d+", str(limit)):
            raise RefusedError(f"The readings are percentages, and the limit {limit} is not. Write it with its % sign.")
        if not has_percents and str(limit).endswith("%") and largest <= 1.5:
            raise RefusedError(
                f"The limit is {limit}, but the readings may be fractions. Give it as they are written, with no % sign."
            )

    def _of_a_matrix(self) -> Iterator[Measurement]:
        lines = self.table.lines
        serials = list(self._roles["serial"][0]) if self._roles["serial"] else [f"line {each}" for each in lines]
        if len(set(serials)) < len(serials):
            raise RefusedError(
                f"{self.table.source.name} has several rows for one unit. Keep one quantity, or give --serial-column."
            )
        for column in self._roles["value"]:
            digits, unit = _read_point(column.heading) or ("", None)
            time = self._time(f"{self._numerals.plain(digits)} {unit or ''}".strip())
            yield from self._rows(serials, [time] * len(lines), column)

    def _of_columns(self) -> Iterator[Measurement]:
        times = self._numerals.read(self._roles["time"][0], self._time)
        for column in self._roles["value"]:
            own = [column.heading or f"column {column.place + 1}"] * len(times)
            yield from self._rows(list(self._roles["serial"][0]) if "serial" in self._roles else own, times, column)

    @property
    def read(self) -> FileReading:
        """How it was read."""
        table, used = self.table, [each for own in self._roles.values() for each in own]
        return FileReading(
            name=table.source.name,
            form=table.header.grid.form,
            rows=len(table.lines),
            columns={
                role.replace("value", "readings"): listed([each.label for each in own])
                for role, own in self._roles.items()
                if own
            },
            kept_columns=tuple(each.heading for each in table.columns if each not in used and not each.is_blank),
            skipped=tuple(table.skipped),
            first_rows=tuple(
                f"{e.serial} {'failed' if e.value is None else f'read {e.value:g}'} at {e.time:g}"
                for e in self.readings[:3]
            ),
        )
