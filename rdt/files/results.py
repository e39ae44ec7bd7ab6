"""The one reader of test results, for imports, evidence and calculations."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from hashlib import blake2b
from itertools import compress, islice, repeat
from typing import Any

from rdt.domain import text
from rdt.domain.filed import FileOptions, FileReading
from rdt.domain.options import pick
from rdt.domain.readings import Block, Reading, merge, rows_of
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files import doubts, fields, times
from rdt.files.grid import CHUNK, Column
from rdt.files.headings import heading, words_of
from rdt.files.layout import find_layout
from rdt.files.numerals import Numerals
from rdt.files.reshaping import reshape
from rdt.files.source import File, Source
from rdt.files.table import open_table


def _as_json(columns: Mapping[str, Sequence[str]]) -> list[str | None]:
    """For each row, an object of its cells that are not blank, or None."""
    pairs, quoted = [], json.encoder.encode_basestring_ascii
    for name, cells in columns.items():
        key = f", {quoted(name)}: "
        pairs.append(map({cell: cell and key + quoted(cell) for cell in set(cells)}.__getitem__, cells))
    return [f"{{{each[2:]}}}" if each else None for each in map("".join, zip(*pairs, strict=True))]


def _unordered_digest(rows: Iterator[str]) -> str:
    """The sum of the rows' digests, in any letter case. Stored files are known by it, so it must not change."""
    total, fresh, number = 0, blake2b(digest_size=16).copy, int.from_bytes
    while some := list(islice(rows, CHUNK)):
        for row in "\0".join(some).casefold().encode().split(b"\0"):
            (digest := fresh()).update(row)
            total += number(digest.digest())
    return f"{total % 2**128:032x}"


def _rank(reading: Reading) -> tuple[Any, ...]:
    """Where a reading stands among its unit's. Of two that agree, the fuller comes first, so the other repeats it."""
    details = (reading.last_good, reading.date, reading.af, reading.not_relevant, reading.unrelated_removal)
    fate = ("running", "failed", "survived").index(reading.status)
    return reading.time or 0.0, fate, details.count(None), str(details)


class ResultsFile:
    """A file of results, read whole or refused with all of its bad rows.

    With no `clock` the times keep the file's own unit, or else `assumed_unit`. For a calculation, dates are not read
    and a file of times alone is all failures.
    """

    def __init__(
        self,
        file: File | Source,
        clock: Clock | None,
        options: Mapping[str, Any],
        *,
        needs_time: bool = True,
        to_calculate: bool = False,
        assumed_unit: str | None = None,
    ) -> None:
        (given,) = pick(options, FileOptions)
        unit = clock.unit if clock else None
        named = {words_of(str(value)): name for name, value in given.items() if name.endswith("_column")}

        def meaning(cell: str) -> str | None:
            return (not cell.isdigit() and named.get(words_of(cell))) or heading(cell, unit).role

        self.table = table = open_table(file, meaning, sheet=given.get("sheet"), encoding=given.get("encoding"))
        self.name, self.warnings = table.source.name, table.warnings
        table.finish()  # cells that are out of place would only lead to wrong questions
        reshape(table, unit)
        self._layout = layout = find_layout(table, unit, given, needs_time=needs_time)
        doubts.before_reading(layout, unit)
        if to_calculate:
            layout.roles.pop("date", None)
        numeric = [layout.roles[each] for each in ("time", "last_good", "start", "count", "af") if each in layout.roles]
        self._numerals = Numerals(table, numeric, given.get("decimal"))
        self.clock = clock or Clock(times.own_unit(layout) or assumed_unit)
        self.columns: fields.Fields = times.read_times(layout, self._numerals, self.clock)
        self.columns |= fields.read_details(layout, self._numerals, given.get("date_order"))
        self.columns["status"], self._codes = fields.read_fates(layout, self.columns, given, may_assume=to_calculate)
        fields.reconcile(layout, self.columns, needs_time=needs_time)
        doubts.after_reading(layout, self.columns, given)
        table.finish()
        if self.repeated_serials:
            self._put_readings_in_order()
        self.exported_from = set(layout.roles.get("exported_from", ()))
        """The campaigns whose results these are, if rdt wrote the file."""

    def _put_readings_in_order(self) -> None:
        """Let each unit's rows run from its shortest time to its longest, however the file has them."""
        rows_of_unit: defaultdict[str, list[int]] = defaultdict(list)
        for row, serial in enumerate(text.lookups(self.columns["serial"])):
            if serial in self.repeated_serials:
                rows_of_unit[serial].append(row)
        ranks = list(map(_rank, self.readings()))
        order = list(range(len(ranks)))
        for rows in rows_of_unit.values():
            for place, row in zip(rows, sorted(rows, key=ranks.__getitem__), strict=True):
                order[place] = row
        if order != sorted(order):
            self.table.reorder(order)
            self.columns = {name: [values[row] for row in order] for name, values in self.columns.items()}

    def column(self, field: str) -> Iterable[Any]:
        """One field of `Reading` for every row."""
        return self.columns.get(field) or repeat(Reading._field_defaults.get(field), len(self.table.lines))

    def readings(self) -> Iterator[Reading]:
        """The results, in the file's order."""
        return rows_of(self.columns)

    @cached_property
    def repeated_serials(self) -> set[str]:
        """Those that stand in several rows, in lookup form."""
        lookups = text.lookups([*filter(None, self.columns.get("serial", ()))])
        lookups.sort()
        return set(compress(lookups, map(str.__eq__, lookups, islice(lookups, 1, None))))

    def in_force(self, *, repairable: bool) -> list[Reading]:
        """The results, where a longer reading of a serial replaces its earlier one."""
        readings: list[Reading] = []
        places: dict[str, list[int]] = {serial: [] for serial in self.repeated_serials}
        for line, given in zip(self.table.lines, self.readings(), strict=True):
            own = places.get(text.lookup(given.serial), []) if given.serial else []
            try:
                reading = merge([readings[n]._replace(number=n) for n in own], given, repairable=repairable)
            except RefusedError as error:
                self.table.refuse(line, error)
                continue
            if reading and reading.number is None:
                own.append(len(readings))
                readings.append(reading)
            elif reading and reading.number is not None:
                readings[reading.number] = reading
        self.table.finish()
        return readings

    @cached_property
    def _kept(self) -> dict[str, Column]:
        found: dict[str, Column] = {}
        for each in self._layout.others:
            name = each.heading or f"column {each.place + 1}"
            found[f"{name} ({each.place + 1})" if name in found else name] = each
        return found

    def blocks(self, size: int) -> Iterator[Block]:
        """The rows, so many at a time, each with its `line` and its `other_columns`."""
        kept = {name: iter(column) for name, column in self._kept.items()}
        for start in range(0, len(self.table.lines), size):
            lines = self.table.lines[start : start + size].tolist()
            block: Block = {name: values[start : start + size] for name, values in self.columns.items()}
            others = _as_json({name: list(islice(cells, size)) for name, cells in kept.items()}) or [None] * len(lines)
            yield {"units": [1] * len(lines), **block, "line": lines, "other_columns": others}

    @cached_property
    def marks(self) -> tuple[str, str]:
        """Two digests by which the file is known again: of its text, and of what its rows say in any form or order."""
        names = ("time", "status", "units", "serial", "date", "af", "last_good", "note")
        parts = [map(str, self.column(name)) for name in names if name == "units" or any(self.column(name))]
        rest = [c for _, c in sorted(self._kept.items()) if c.heading and self._layout.heading(c).role != "row"]
        return self.table.fingerprint(), _unordered_digest(map("|".join, zip(*parts, *rest, strict=True)))

    @cached_property
    def read(self) -> FileReading:
        """How it was read."""
        failed = sum(compress(self.column("units"), map("failed".__eq__, self.columns["status"])))
        roles = {role: each.label for role, each in self._layout.roles.items()}
        numbered = (name for name, each in self._kept.items() if self._layout.heading(each).role == "row")
        numbering = next((name for name in numbered if self._kept[name].numbers_the_rows), None)
        if numbering:
            roles["row_number"] = self._kept[numbering].label
        if "time" in roles and self.clock.unit:
            roles["time"] += f" in {times.unit_in(self._layout, self._layout.roles['time']) or self.clock.unit}" * (
                "unit" not in roles
            )
        return FileReading(
            name=self.name,
            form=self.table.header.grid.form + ", with decimal commas" * self._numerals.has_decimal_commas,
            rows=len(self.table.lines),
            columns=roles,
            kept_columns=tuple(name for name in self._kept if name != numbering),
            skipped=tuple(self.table.skipped),
            codes=self._codes,
            first_rows=tuple(f"{r.serial or ''} {r.describe()}".strip() for r in islice(self.readings(), 3)),
            failed=failed,
            unfailed=sum(self.column("units")) - failed,
        )
