"""The one reader of test results, for imports, evidence and calculations."""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from hashlib import blake2b, sha256
from itertools import chain, compress, islice, repeat
from typing import Any

from rdt.domain import text
from rdt.domain.display import listed
from rdt.domain.file_reading import FileOptions, FileReading, SkippedResult
from rdt.domain.layout import Layout
from rdt.domain.options import pick
from rdt.domain.readings import Block, Reading, merge, rows_of
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files import labels, logs, odd_rows, other_sheets, serials, summaries, surroundings, times
from rdt.files.accounting import Accounts
from rdt.files.applying import apply
from rdt.files.columns import Columns
from rdt.files.fields import MEANINGS, Fields, failure_flags
from rdt.files.grid import CHUNK, Column
from rdt.files.header import NUMERIC
from rdt.files.headings import heading, words_of
from rdt.files.numerals import Numerals, has_words, is_missing
from rdt.files.opening import Share, open_table
from rdt.files.proposing import propose
from rdt.files.recounting import ask_about_recounts
from rdt.files.reshaping import reshape
from rdt.files.shorter_times import ShorterTimes, refuse_shorter_trials
from rdt.files.source import File, Source
from rdt.files.statuses import fate_of
from rdt.files.table import Table

_NUMERIC = ("time", "last_good", "start", "failure_time", "from", "to", "count", "af")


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


def _refuse_another_shape(table: Table, layout: Layout, saved: Layout) -> None:
    """A saved layout's answers were given for its columns, and hold for no others."""
    then, now = (
        {(words_of(c.heading), c.role) for c in each.columns if c.role not in ("kept", "checkpoint")}
        for each in (saved, layout)
    )
    if changed := sorted(each for each in then - now if each[1] != "ignored"):
        raise RefusedError(
            f"{table.source.name} does not fit the saved layout, which takes the {changed[0][1].replace('_', ' ')} "
            f"from {changed[0][0]!r}. It has {table.columns_in_words()}. Import it without --layout."
        )


class ResultsFile:
    """A file of results, read whole or refused with all of its bad rows.

    With no `clock` the times keep the file's own unit, or else `assumed_unit`. For a calculation, dates are not read
    and a file of times alone is all failures. A `saved` layout gives its answers again. `other_keys` are those of
    the records that the file is not for, in lookup form.
    """

    may_be_on_its_side = True

    def __init__(
        self,
        file: File | Source,
        clock: Clock | None,
        options: Mapping[str, Any],
        *,
        needs_time: bool = True,
        to_calculate: bool = False,
        assumed_unit: str | None = None,
        repairable: bool = False,
        saved: Layout | None = None,
        other_keys: Collection[str] = (),
        share: Share | None = None,
    ) -> None:
        (asked,) = pick(options, FileOptions)
        given = {**(saved.to_give_again if saved else {}), **asked}
        unit = clock.unit if clock else None
        named = {words_of(str(value)): name for name, value in given.items() if name.endswith("_column")}

        def meaning(cell: str) -> str | None:
            return (not cell.isdigit() and named.get(words_of(cell))) or self._role_of(cell, unit)

        skipped = [each for lines in saved.passed_over for each in lines.texts] if saved else []
        self.table = table = open_table(
            file,
            meaning,
            given,
            other_sheets.choose_sheet,
            may_be_on_its_side=self.may_be_on_its_side,
            skipped_texts=set(skipped),
            share=share,
        )
        self.name, self.warnings = table.source.name, table.warnings
        self._needs_time, self._to_calculate, self._assumed_unit = needs_time, to_calculate, assumed_unit
        surroundings.refuse_a_second_table(table)
        table.finish()  # cells that are out of place would only lead to wrong questions
        if share:
            given = other_sheets.options_for_one(table, given)
        other_sheets.disclose(table, other_keys, must_ask="sheet" not in asked and share is None)
        self._other_keys = other_keys
        layout = self._propose(unit, given)
        if saved:
            _refuse_another_shape(table, layout, saved)
        self._columns = columns = Columns.of(table, unit, layout)
        odd_rows.before_reading(columns, unit)
        if to_calculate:
            columns.roles.pop("date", None)
        self._rows = len(table.lines)
        self.columns = self._read(layout, clock)
        self._labels = labels.add_to(self.columns, columns, given)
        odd_rows.after_reading(columns, self.columns, given)
        if not to_calculate:
            serials.refuse_doubtful(columns, self.columns, given)
        table.finish()
        excused = saved.excused if saved and "ignore_columns" not in asked else None
        accounts = Accounts(columns, self.columns, not to_calculate, other_keys, excused, layout.decimal)
        accounts.settle()
        self._told_of_failure = sorted(accounts.told_of_failure)
        self._account_for_times(layout, given)
        self.has_failed = failure_flags(self.columns)
        """A flag for each row."""
        failed = set(compress(self.columns.get("serial", ()), self.has_failed))
        self._counted = surroundings.Counted(self._failed(), failed)
        surroundings.ask_about_loose_lines(table, self._counted, is_wary=not to_calculate)
        if self.repeated_serials:
            self.columns = logs.put_in_order(
                table,
                self.columns,
                self.repeated_serials,
                repairable=repairable,
                are_readings=layout.rows_are == "readings",
            )
            self.has_failed = failure_flags(self.columns)
        self.warnings += table.left_out
        self.layout = layout.model_copy(
            update={"passed_over": tuple(table.passed_over), "excused": tuple(accounts.overruled)}
        )
        self.exported_from = set(columns.roles.get("exported_from", ()))
        """The campaigns whose results these are, if rdt wrote the file."""

    def _role_of(self, cell: str, unit: str | None) -> str | None:
        return heading(cell, unit).role

    def _propose(self, unit: str | None, given: Mapping[str, Any]) -> Layout:
        reshape(self.table, unit, given)
        return propose(self.table, unit, given, needs_time=self._needs_time, to_calculate=self._to_calculate)

    def _read(self, layout: Layout, clock: Clock | None) -> Fields:
        self._numerals = Numerals(self.table, self._numeric, layout.decimal)
        self.clock = clock or Clock(times.own_unit(self._columns) or self._assumed_unit)
        if layout.rows_are != "units":
            summaries.refuse_totals(self._columns, self._numerals, is_wary=not self._to_calculate)
        return apply(
            self._columns,
            layout,
            self._numerals,
            self.clock,
            needs_time=self._needs_time,
            to_calculate=self._to_calculate,
        )

    def _account_for_times(self, layout: Layout, given: Mapping[str, Any]) -> None:
        """Ask if any cell speaks of a shorter time, or of the same units again."""
        columns, is_wary = self._columns, not self._to_calculate
        if any(given_times := self.columns.get("time", ())):
            fates, was_chosen = self.columns["status"], "time_column" in given
            shorter = ShorterTimes(columns, given_times, fates, self._numerals, self.clock, is_wary, was_chosen)
            shorter.settle(self.columns.get("units", ()))
        if layout.rows_are is None:
            ask_about_recounts(columns, self.columns, is_wary=is_wary)

    def _skipped_result(self, line: int, cells: Mapping[str, str]) -> SkippedResult | None:
        """`cells` are those of a skipped line, by the roles of their columns."""
        fate = next((each.means for each in self.layout.codes if each.code == cells.get("status")), None)
        has_failed = (fate or fate_of(cells.get("status", ""))) in ("failed", "left", "interval")
        if has_failed or re.fullmatch(r"[1-9]\d*", cells.get("failed_count", "")):
            return SkippedResult(line=line, serial=cells.get("serial") or None)
        return None

    @cached_property
    def _totals(self) -> tuple[str, str] | None:
        """The units and the failures, as a row of totals would give them."""
        if len(set(self.table.lines)) < 2:
            return None
        return str(sum(self.column("units"))), str(self._failed())

    def _skipped_results(self) -> Iterator[SkippedResult]:
        for row in self._told_of_failure:
            serial = self.columns["serial"][row] if "serial" in self.columns else None
            yield SkippedResult(line=self.table.lines[row], serial=serial, is_read_as_unfailed=True)
        left_out = [(None, row) for row in (*self.table.skipped_as_asked, *self.table.not_chosen)]
        for sheet, (line, cells) in chain(left_out, other_sheets.rows_of_the_same_test(self.table, self._other_keys)):
            by_role = {role: cells[c.place].strip() for role, c in self._columns.roles.items() if c.place < len(cells)}
            found = self._skipped_result(line, by_role)
            if found and not self._is_no_unit(cells) and not self._is_the_total(cells, by_role):
                yield found.model_copy(update={"sheet": sheet})
        for line, serial in surroundings.failures_in_skipped_notes(self.table, self._counted):
            yield SkippedResult(line=line, serial=serial)
        for sheet, line, serial in other_sheets.failures_of_the_same_test(self.table, self._other_keys, self._counted):
            yield SkippedResult(line=line, serial=serial, sheet=sheet)

    def _is_no_unit(self, cells: Sequence[str]) -> bool:
        """Whether a line is a header or a summary."""
        headings = sum(bool(self._role_of(cell, None)) for cell in cells)
        is_a_header = headings > 1 and not any(map(NUMERIC.fullmatch, cells))
        return is_a_header or any(map(summaries.names_a_summary, cells))

    def _is_the_total(self, cells: Sequence[str], by_role: Mapping[str, str]) -> bool:
        has_the_totals = (by_role.get("count"), by_role.get("failed_count")) == self._totals
        return has_the_totals and summaries.could_be_a_total(self._columns, cells)

    def _failed(self) -> int:
        if "units" not in self.columns:
            return self.has_failed.count(1)
        return int(sum(compress(self.columns["units"], self.has_failed)))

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

    def numbered(self, *, repairable: bool) -> list[Reading]:
        """The same, each with the place of its row among the table's as its number; for a serial, that of its last."""
        names = list(self.column("serial"))
        last = {text.lookup(serial): row for row, serial in enumerate(names) if serial}
        unnamed = (row for row, serial in enumerate(names) if not serial)
        return [
            each._replace(number=last[text.lookup(each.serial)] if each.serial else next(unnamed))
            for each in self.in_force(repairable=repairable)
        ]

    def describing(self, most_values: int) -> list[Column]:
        """The columns with no other job, or that of the mode, which have at most so many different cells."""
        found = [each for each in (*self._kept.values(), *self._labels.values()) if each not in self._columns.ignored]
        unique = {each.place: each for each in found if each.heading}
        return [
            each for each in unique.values() if len(set(each.sample())) <= most_values and len(set(each)) <= most_values
        ]

    def as_numbers(self, column: Column) -> Iterator[str]:
        """Its cells, as the command line takes numbers."""
        numerals = Numerals(self.table, [*self._numeric, column], self.layout.decimal)
        return map({cell: "" if is_missing(cell) else numerals.plain(cell) for cell in set(column)}.__getitem__, column)

    @property
    def _numeric(self) -> list[Column]:
        return [column for role, column in self._columns.roles.items() if role in _NUMERIC]

    @cached_property
    def _kept(self) -> dict[str, Column]:
        found: dict[str, Column] = {}
        for each in self._columns.others:
            name = each.heading or f"column {each.place + 1}"
            found[f"{name} ({each.place + 1})" if name in found else name] = each
        return found

    def blocks(self, size: int) -> Iterator[Block]:
        """The rows, so many at a time, each with its `line` and its `other_columns`."""
        kept = {name: iter(column) for name, column in self._kept.items()}
        for start in range(0, len(self.table.lines), size):
            lines = list(self.table.lines[start : start + size])
            block: Block = {name: values[start : start + size] for name, values in self.columns.items()}
            others = _as_json({name: list(islice(cells, size)) for name, cells in kept.items()}) or [None] * len(lines)
            yield {"units": [1] * len(lines), **block, "line": lines, "other_columns": others}

    @cached_property
    def marks(self) -> tuple[str, str]:
        """Two digests by which the file is known again: of its text, and of what its rows say in any form or order."""
        names = ("time", "status", "units", "serial", "date", "af", "last_good", "note", "value")
        parts = [map(str, self.column(name)) for name in names if name == "units" or any(self.column(name))]
        rest = [c for _, c in sorted(self._kept.items()) if c.heading and self._columns.heading(c).role != "row"]
        fingerprint = self.table.fingerprint()
        if self.table.part:  # the other parts of the file may be imported too
            fingerprint = sha256(json.dumps([fingerprint, *self.table.part]).encode()).hexdigest()
        return fingerprint, _unordered_digest(map("|".join, zip(*parts, *rest, strict=True)))

    @property
    def all_marks(self) -> set[str]:
        """Its `marks` and, if only some of a table's rows were taken, that of the whole file."""
        is_of_a_sheet = all(each.startswith("sheet ") for each in self.table.part)
        return set(self.marks) if is_of_a_sheet else {*self.marks, self.table.fingerprint()}

    @property
    def longest_bare_time(self) -> float:
        """Its longest time, if the file does not say in what unit its times are; otherwise 0."""
        column = self._columns.roles.get("time")
        if column is None or "unit" in self._columns.roles or times.unit_in(self._columns, column):
            return 0.0
        if not any(map(has_words, column.packs)):
            return max(filter(None, self.column("time")), default=0.0)
        bare = (
            time
            for cell, time in zip(column, self.column("time"), strict=False)
            if cell[-1:].isdigit() and ":" not in cell
        )
        return max(filter(None, bare), default=0.0)

    def refuse_shorter_trials(self, life: float) -> None:
        """A trial with no time is taken to last the life, unless a column that was not used says otherwise."""
        if not any(self.columns.get("time", ())):
            refuse_shorter_trials(self._columns, self._numerals, self.has_failed, life)

    @property
    def has_unusual_serials(self) -> bool:
        """Whether they stand under a heading such as `Motor S/N`."""
        column = self._columns.roles.get("serial")
        return column is not None and self._columns.heading(column).role == "own_serial"

    def _roles_in_words(self, numbering: str | None) -> dict[str, str]:
        columns = self._columns
        roles = {role: each.label for role, each in (columns.roles | self._labels).items()}
        if numbering:
            roles["row_number"] = self._kept[numbering].label
        if "time" in roles and self.clock.unit and "unit" not in roles:
            roles["time"] += f" in {times.unit_in(columns, columns.roles['time']) or self.clock.unit}"
        for role, found in (("checkpoints", columns.checkpoints), ("other_failures", columns.failed_if)):
            if found:
                roles[role] = listed(list(dict.fromkeys(each.label for each, _ in found)))
        return roles

    @cached_property
    def read(self) -> FileReading:
        """How it was read."""
        numbered = (name for name, each in self._kept.items() if self._columns.heading(each).role == "row")
        numbering = next((name for name in numbered if self._kept[name].numbers_the_rows), None)
        unused = [each for each in (*self._columns.free(), *self._columns.ignored) if each not in self._labels.values()]
        unused = [
            each for each in unused if not (each.is_blank and each.heading in ("mode", "lot"))
        ]  # in rdt's own sheet
        form = self.table.header.grid.form
        return FileReading(
            name=self.name,
            form=f"{form}, with decimal commas" if self._numerals.has_decimal_commas else form,
            rows=self._rows,
            columns=self._roles_in_words(numbering),
            kept_columns=tuple(name for name, each in self._kept.items() if name != numbering and each in unused),
            skipped=tuple(self.table.skipped),
            codes={each.code: MEANINGS.get(each.means, each.means) for each in self.layout.codes},
            first_rows=tuple(
                f"{r.serial or ''} {r.describe(self.clock.unit)}".strip() for r in islice(self.readings(), 3)
            ),
            failed=(failed := self._failed()),
            unfailed=sum(self.columns.get("units", [len(self.table.lines)])) - failed,
            layout=self.layout,
            left_out=tuple(self.table.left_out),
            skipped_results=tuple(islice(self._skipped_results(), 1000)),
        )
