"""Accounting for the cells that a layout does not use: none may tell of a failure, a shorter time or other tests."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import compress, repeat

from rdt.domain import text
from rdt.domain.display import listed, number, plural
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files.columns import DATE_OR_TIME_OF_DAY, STATUSES, Columns, all_cells
from rdt.files.dates import date_parser
from rdt.files.fields import Fields
from rdt.files.grid import Column
from rdt.files.header import NUMERIC
from rdt.files.headings import heading, unit_of
from rdt.files.numerals import Numerals
from rdt.files.signs import signs_of_failure
from rdt.files.topics import HARMLESS, topic

_STARTS = re.compile(r"\b(start\w*|begin\w*|initial|from|in|on|install\w*|anfang)\b")
_ENDS = re.compile(r"\b(end\w*|stop\w*|finish\w*|to|out|off|remov\w*|complet\w*|ende)\b")
_TIME_IN_A_REMARK = re.compile(r"(?<![\w.,-])(\d[\d.,]*) ?([^\W\d_]+)")
_ALONG_THE_WAY = re.compile(r"inspect|check|moved|photo|read|calibr|transfer|measur|logged|recorded|witness", re.I)


@dataclass
class Accounts:
    """A file's results, beside the columns that were not used for them."""

    columns: Columns
    found: Fields
    numerals: Numerals
    clock: Clock
    is_wary: bool
    """Whether the results are to be stored. A calculation is stopped only by what plainly speaks against it."""
    other_keys: Collection[str] = ()
    """Those of requirements, products and campaigns that the file is not for, in lookup form."""
    excused: Collection[str] | None = None
    """Under a saved layout, the signs of failure that were said not to matter when it was saved."""
    overruled: list[str] = field(default_factory=list)
    """Such signs in the columns that are ignored now."""

    @cached_property
    def _units(self) -> list[int]:
        return self.found.get("units") or [1] * len(self.columns.table.lines)

    @cached_property
    def _failures(self) -> list[bool]:
        return [fate == "failed" for fate in self.found["status"]]

    @cached_property
    def _unfailed(self) -> list[bool]:
        """For each row, whether no failure is counted for its line or for its serial."""
        lines, serials = self.columns.table.lines, self.found.get("serial") or [None] * len(self._failures)
        failed = {*compress(lines, self._failures), *filter(None, compress(serials, self._failures))}
        return [line not in failed and serial not in failed for line, serial in zip(lines, serials, strict=True)]

    def _rows_with(self, column: Column, cells: Collection[str]) -> list[int]:
        rows = compress(range(len(self._failures)), map(cells.__contains__, column)) if cells else ()
        return [row for row in rows if self._unfailed[row]]

    def _quoted(self, column: Column, rows: list[int]) -> str:
        table, cells = self.columns.table, list(column)
        return listed([f"{cells[row][:60]!r} on {table.where(table.lines[row])}" for row in rows[:50]], 3)

    def _ask_about_failures(self, column: Column, rows: list[int]) -> RefusedError:
        failed, total = sum(compress(self._units, self._failures)), sum(self._units)
        if "serial" in self.found and None not in self.found["serial"]:
            total = len(set(self.found["serial"]))
            more = len({self.found["serial"][row] for row in rows})
        else:
            more = sum(self._units[row] for row in rows)
        mend = f"--failed-if {column.argument}"
        if self.columns.heading(column).is_of_failure:
            mend = f"--failure-time-column {column.argument}"
        return self.columns.refusal(
            f"counts as unfailed what may be a failure: the column {column.label} has {self._quoted(column, rows)}. "
            f"If so, give {mend}, for {failed + more} failed and {max(total - failed - more, 0)} unfailed, or "
            f"--failed-if {column.equal_to('VALUE')} for only some. If not, "
            f"give --ignore-column {column.argument}, for "
            f"{failed} failed and {max(total - failed, 0)} unfailed."
        )

    def _check_for_failures(self) -> None:
        columns, roles = self.columns, self.columns.roles
        is_export = "exported_from" in roles
        used = [roles[role] for role in ("note", "unrelated_removal") if role in roles and not is_export]
        used += [each for role, each in roles.items() if role == "date" and topic(each.heading) == "failure"]
        used += [roles["note"]] if is_export and "note" in roles else []
        for column in (*columns.free(), *used):
            if any(column is each for each, _ in columns.failed_if):
                continue
            role = columns.heading(column).role
            is_wary = self.is_wary and not is_export and role in (None, "note", "status")
            if role in STATUSES and role != "status":  # its codes can mean either, and another column was chosen
                continue
            signs = signs_of_failure(column, is_wary=is_wary)
            rows = self._rows_with(column, signs) if role != "unrelated_removal" else []
            if role == "note" and "unrelated_removal" in self.found:
                plain = signs_of_failure(column, is_wary=False)
                cells = list(column)
                rows = [row for row in rows if not self.found["unrelated_removal"][row] or cells[row] in plain]
            if rows:
                raise self._ask_about_failures(column, rows)

    def _disclose_ignored_signs(self) -> None:
        table = self.columns.table
        for column in self.columns.ignored:
            signs = signs_of_failure(column, is_wary=self.is_wary)
            if self.excused is not None and (rows := self._rows_with(column, signs.difference(self.excused))):
                raise self._ask_about_failures(column, rows)
            self.overruled += sorted(signs)[:1000]
            if rows := self._rows_with(column, signs_of_failure(column, is_wary=False)):
                table.left_out.append(
                    f"The column {column.label} of {table.source.name} was ignored as asked, though on "
                    f"{plural(len(rows), 'unfailed row')} it may tell of a failure: {self._quoted(column, rows)}."
                )

    def _as_times(self, column: Column) -> list[float | None]:
        """Its cells on the clock, where they can be."""
        own = self.columns.roles.get("time")
        named = (unit_of(word, self.columns.own_unit) for word in re.findall(r"[^\W\d_]+", column.heading.casefold()))
        # A `Meter` is a gauge.
        unit = self.columns.heading(column).unit or next((each for each in named if each not in (None, "metres")), None)
        unit = unit or self.columns.time_unit or (self.columns.heading(own).unit if own else None)
        values: dict[str, float] = {}
        for cell in filter(NUMERIC.fullmatch, set(column)):
            with suppress(RefusedError):
                plain = self.numerals.plain(cell)
                with_unit = f"{plain} {unit}" if unit and unit != self.clock.unit and plain[-1].isdigit() else plain
                values[cell] = self.clock.time("time", with_unit, may_be_zero=True)
        return list(map(values.get, column))

    def _shorter_by(self, column: Column, *, was_chosen: bool) -> tuple[list[int], str] | None:
        """The rows whose time it would shorten, and the flag that lets it."""
        about, found, times = topic(column.heading), self.columns.heading(column), self.found["time"]
        words = found.words.split()
        is_time = found.role == "time" or found.is_of_failure
        is_start = about == "before" and (
            found.role == "start" or heading(_STARTS.sub("", found.words).strip(), self.columns.own_unit).role == "time"
        )
        if about in HARMLESS or (is_time and was_chosen and not found.is_of_failure):
            return None
        if not (is_time or is_start or about == "lost_time" or (about == "unknown" and self.is_wary)):
            return None
        if found.role not in (None, "time", "start", "end") or not any(map(NUMERIC.fullmatch, column.sample())):
            return None
        values = self._as_times(column)
        rows = [
            row for row, (value, time) in enumerate(zip(values, times, strict=True)) if value and time and value < time
        ]
        if is_start:
            return rows, f"If the times are meter readings, give --from-column {column.argument}."
        if about == "lost_time" and {"temp", "date"}.isdisjoint(words):
            return rows, "If that time does not count, name a column of the time really run with --time-column."
        if found.is_of_failure:
            return rows, f"If it has the time at which a unit failed, give --failure-time-column {column.argument}."
        if is_time or 2 * sum(map(_is_same, values, times)) >= len(times) or found.unit == self.clock.unit is not None:
            return rows, f"If it has the time really run, give --time-column {column.argument}."
        return None

    def _shorter_in_remarks(self, column: Column) -> list[int]:
        said: dict[str, float] = {}
        for cell in set(column):
            for value, word in () if _ALONG_THE_WAY.search(cell) else _TIME_IN_A_REMARK.findall(cell):
                if unit := unit_of(word.casefold(), self.columns.own_unit):
                    with suppress(RefusedError):
                        said[cell] = self.clock.time("time", f"{self.numerals.plain(value.rstrip('.,'))} {unit}")
        times, cells = self.found["time"], list(column)
        return [row for row in self._rows_with(column, said) if said[cells[row]] < (times[row] or 0)]

    def _check_for_shorter_times(self, was_chosen: bool) -> None:
        note = self.columns.roles.get("note")
        for column in (*self.columns.free(), *([note] if note and "exported_from" not in self.columns.roles else [])):
            rows, mend = self._shorter_by(column, was_chosen=was_chosen) or ([], "")
            if not rows and self.is_wary and topic(column.heading) == "remark":
                rows, mend = self._shorter_in_remarks(column), "If it did, correct its time."
            if rows:
                raise self.columns.refusal(
                    f"gives a time of {number(self.found['time'][rows[0]])} to a unit that may have run less: the "
                    f"column {column.label} has {self._quoted(column, rows)}. {mend} If it does not matter, give "
                    f"--ignore-column {column.argument}."
                )

    def _days(self, words: re.Pattern[str]) -> Iterator[tuple[Column, list[date]]]:
        for column in (*self.columns.free(), *filter(None, [self.columns.roles.get("date")])):
            if words.search(self.columns.heading(column).words) and all_cells(column, DATE_OR_TIME_OF_DAY.fullmatch):
                with suppress(RefusedError, ValueError):
                    parse = date_parser(column, None)
                    days = {cell: date.fromisoformat(parse(cell)[:10]) for cell in set(column) if cell}
                    yield column, [days.get(cell, date.min) for cell in column]

    def _check_the_calendar(self) -> None:
        """No unit runs for longer than the days from its start to its end."""
        start, end = next(self._days(_STARTS), None), next(self._days(_ENDS), None)
        if start is None or end is None or self.clock.unit not in ("hours", "minutes", "seconds", "days", "weeks"):
            return
        day = float(self.clock.size_of("A day", "days"))
        for line, time, first, last in zip(self.columns.table.lines, self.found["time"], start[1], end[1], strict=True):
            if date.min < first <= last and (time or 0) > (days := (last - first).days + 1) * day:
                raise self.columns.refusal(
                    f"has a time of {number(time)} on {self.columns.table.where(line)}, but only {plural(days, 'day')} "
                    f"from {start[0].label} to {end[0].label}. If the dates tell the time on test, give --from-column "
                    f"{start[0].label} --to-column {end[0].argument}. If not, give --ignore-column {start[0].argument}."
                )

    def _check_for_other_tests(self) -> None:
        for column in self.columns.free():
            about = topic(column.heading)
            if about not in ("test", "unknown") or self.columns.heading(column).role or column.numbers_the_rows:
                continue
            units: Counter[str] = Counter()
            for (cell, size), rows in Counter(zip(column, self.found.get("units") or repeat(1), strict=False)).items():
                units[cell] += size * rows
            names = [each for each in units if each]
            others = [each for each in names[:1000] if len(each) > 1 and text.lookup(each) in self.other_keys]
            names_each_row = len(names) == units.total() > 2
            if others or (about == "test" and len({*map(text.lookup, names)}) > 1 and not names_each_row):
                held = listed([f"{each!r} ({plural(units[each], 'unit')})" for each in names], 6)
                raise self.columns.refusal(
                    f"may hold the results of other tests: the column {column.label} has {held}. Take this campaign's "
                    f"with --where {column.equal_to('VALUE')}. If all {units.total()} count for it, give "
                    f"--ignore-column {column.argument}."
                )

    def settle(self, *, time_was_chosen: bool) -> None:
        """Ask about the first column that speaks against the results."""
        self._check_for_failures()
        self._disclose_ignored_signs()
        if any(self.found.get("time", ())):
            self._check_for_shorter_times(time_was_chosen)
            if self.is_wary:
                self._check_the_calendar()
        if self.is_wary and "exported_from" not in self.columns.roles:
            self._check_for_other_tests()


def _is_same(value: float | None, time: float | None) -> bool:
    return value is not None and value == time
