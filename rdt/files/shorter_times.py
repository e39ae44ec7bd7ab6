"""Accounting for the cells that a layout does not use: none may say that a unit ran for less than it is given."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from rdt.domain.display import duration, number, plural
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.files.columns import DATE_OR_TIME_OF_DAY, Columns, all_cells
from rdt.files.dates import date_parser
from rdt.files.grid import Column
from rdt.files.header import NUMERIC
from rdt.files.headings import ACTUAL, heading, unit_of
from rdt.files.numerals import Numerals
from rdt.files.summaries import numbers_in
from rdt.files.topics import HARMLESS, topic
from rdt.files.words import says_failed

_STARTS = re.compile(r"\b(start\w*|begin\w*|initial|from|in|on|install\w*|loaded|anfang|début|inicio)\b|開始|开始")
_ENDS = re.compile(r"\b(end\w*|stop\w*|finish\w*|to|out|off|remov\w*|complet\w*|unloaded|fin)\b|終了|结束")
_METER = re.compile(r"meter|odo|zähler|counter|reading|compteur")
_TIME_IN_A_REMARK = re.compile(r"(?<![\w.,-])(?:(?:at|after) (\d[\d.,]*)$|(\d[\d.,]*) ?([^\W\d_]+))", re.IGNORECASE)
_ALONG_THE_WAY = re.compile(
    r"inspect|check|photo|read|calibr|measur|logged|recorded|witness|clean|greas|lubric|refill|rig|station|chamber",
    re.IGNORECASE,
)
_OF_ALL_UNITS = re.compile(r"\b(device|fleet|total unit) (hours|hrs|h|cycles)\b(?! (each|per))")
_MOST_ROWS = 10_000  # among more, no one unit carries a verdict
_WAS_RUN = re.compile(r" ?\b(completed|done|achieved|reached|applied|survived|actual|ist|absolviert)\b ?")
_MENDS = {
    "start": "If the times are meter readings, give --from-column {}.",
    "lost": "If that time does not count, name a column of the time really run with --time-column.",
    "failure": "If it has the time at which a unit failed, give --failure-time-column {}.",
    "run": "If it has the time really run, give --time-column {}.",
}


def refuse_shorter_trials(columns: Columns, numerals: Numerals, has_failed: bytes, life: float) -> None:
    """Ask about a column that may count how far each trial went, by its heading or because it tops out at the life."""
    for column in columns.free(None, "time"):
        if topic(column.heading) != "unknown" or column.numbers_the_rows or not all_cells(column, NUMERIC.fullmatch):
            continue
        found, values = columns.heading(column), numbers_in(column, numerals)
        counted = _WAS_RUN.sub("", found.words)
        is_in_its_unit = unit_of(counted.rpartition(" ")[2], columns.own_unit) == columns.own_unit
        says_so = is_in_its_unit and counted != found.words
        tops_out = counted.endswith("s") and not found.unit and max(filter(None, values), default=0) == life
        short = [row for row, value in enumerate(values) if value and value < life and not has_failed[row]]
        if short and (says_so or tops_out):
            raise columns.refusal(
                f"has no times, so each trial would count for {duration(life, columns.own_unit)}, but the column "
                f"{column.label} has {columns.table.quoted(column, short)}. If that is how far each unit went, give "
                f"--time-column {column.argument}. If not, give --ignore-column {column.argument}."
            )


@dataclass
class ShorterTimes:
    """The time that each row is given, beside the columns that were not used for it."""

    columns: Columns
    times: Sequence[float | None]
    fates: Sequence[str]
    numerals: Numerals
    clock: Clock
    is_wary: bool
    """Whether the results are to be stored. A calculation is stopped only by what plainly speaks against it."""
    was_chosen: bool
    """Whether the user named the column of the times."""

    def _unit_named_by(self, column: Column) -> str | None:
        words = re.findall(r"[^\W\d_]+", column.heading.casefold())
        named = (unit_of(word, self.columns.own_unit) for word in words if len(word) > 1 and word != "meter")
        unit = None if "meter" in words[:1] else self.columns.heading(column).unit  # a gauge, and no unit
        return unit or next(filter(None, named), None)

    def _on_the_clock(self, cell: str, unit: str | None) -> float | None:
        own = self.columns.roles.get("time")
        unit = unit or self.columns.time_unit or (self.columns.heading(own).unit if own else None)
        try:
            plain = self.numerals.plain(cell)
            with_unit = f"{plain} {unit}" if unit and unit != self.clock.unit and plain[-1].isdigit() else plain
            return self.clock.time("time", with_unit, may_be_zero=True)
        except RefusedError:
            return None

    def _meaning_of(self, column: Column) -> str | None:
        """One of `_MENDS`, or None if its heading says that its numbers do not bear on the time."""
        about, found = topic(column.heading), self.columns.heading(column)
        words = set(found.words.split())
        if found.role not in (None, "time", "start", "end") or about == "planned" or {"temp", "date"} & words:
            return None
        rest = _STARTS.sub("", found.words).strip()
        is_of_a_meter = _METER.search(rest) or (not found.role and heading(rest, self.columns.own_unit).role == "time")
        if found.role == "start" or (
            rest != found.words and is_of_a_meter and found.role is None and "on" not in words
        ):
            return "start"
        if about == "lost_time":
            return "lost"
        if found.is_of_failure:
            return "failure"
        if found.role == "time" and self.was_chosen:
            return None
        is_timed = self._unit_named_by(column) == self.clock.unit is not None or found.words in ACTUAL
        if found.role == "time" or (self.is_wary and (is_timed or about not in HARMLESS)):
            return "run"
        return None

    def _in_numbers(self, column: Column) -> tuple[list[int], str]:
        """The rows whose time it would shorten, and the mend."""
        meaning = self._meaning_of(column)
        if meaning is None or not any(map(NUMERIC.fullmatch, column.sample())):
            return [], ""
        unit, found = self._unit_named_by(column), self.columns.heading(column)
        parsed = {cell: self._on_the_clock(cell, unit) for cell in filter(NUMERIC.fullmatch, set(column))}
        pairs = list(zip(map(parsed.get, column), self.times, strict=True))
        rows = [row for row, (value, time) in enumerate(pairs) if value and time and value < time]
        if rows and meaning == "run":
            is_named = found.role == "time" or unit == self.clock.unit is not None or found.words in ACTUAL
            is_a_setting = len(set(column)) == 1 and len(pairs) > 1 and 4 * (pairs[0][0] or 0) < (pairs[0][1] or 0)
            mostly_agrees = 2 * sum(value == time for value, time in pairs) >= len(pairs)
            if is_a_setting or not (is_named or mostly_agrees):
                return [], ""
        return rows, _MENDS[meaning].format(column.argument)

    def _in_words(self, column: Column) -> list[int]:
        said: dict[str, float | None] = {}
        for cell in (each for each in set(column) if " " in each and not _ALONG_THE_WAY.search(each)):
            for bare, value, word in _TIME_IN_A_REMARK.findall(cell):
                if (unit := unit_of(word.casefold(), self.columns.own_unit)) or bare:
                    said[cell] = self._on_the_clock((bare or value).rstrip(".,"), unit)
        is_status = column is self.columns.roles.get("status")
        rows = zip(column, self.times, self.fates, strict=True) if said else ()
        return [
            row
            for row, (cell, time, fate) in enumerate(rows)
            if 0 < (said.get(cell) or 0) < (time or 0) and (is_status or fate != "failed" or says_failed(cell))
        ]

    def _check_columns(self) -> None:
        columns = self.columns
        worded = [columns.roles[role] for role in ("note", "status") if role in columns.roles]
        if "exported_from" in columns.roles:
            worded = []
        for column in (*columns.free(), *worded):
            rows, mend = ([], "") if column in worded else self._in_numbers(column)
            if not rows and self.is_wary and (column in worded or topic(column.heading) in ("remark", "unknown")):
                rows, mend = self._in_words(column), "If it did, correct its time."
            if rows and column is not columns.roles.get("status"):
                mend += f" If that column does not matter, give --ignore-column {column.argument}."
            if rows:
                raise columns.refusal(
                    f"gives a time of {number(self.times[rows[0]] or 0)} to a unit that may have run less: the column "
                    f"{column.label} has {columns.table.quoted(column, rows)}. {mend}"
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
        day, table = float(self.clock.size_of("A day", "days")), self.columns.table
        for line, time, first, last in zip(table.lines, self.times, start[1], end[1], strict=True):
            if start[0] is not end[0] and date.min < first <= last and (time or 0) > ((last - first).days + 1) * day:
                raise self.columns.refusal(
                    f"has a time of {number(time or 0)} on {table.where(line)}, but only "
                    f"{plural((last - first).days + 1, 'day')} from {start[0].label} to {end[0].label}. If the dates "
                    f"tell the time on test, give --from-column {start[0].argument} --to-column {end[0].argument}. If "
                    f"not, give --ignore-column {start[0].argument}."
                )

    def _check_the_heading(self, sizes: Sequence[int]) -> None:
        """It may say that the times were only planned, or that each is the sum over a lot."""
        column = self.columns.roles.get("time")
        if column is None:
            return
        if _OF_ALL_UNITS.search(self.columns.heading(column).words) and any(size > 1 for size in sizes):
            raise self.columns.refusal(
                f"has times under {column.label}, which by that name are each the sum over a row's units. rdt needs "
                "the time that each unit ran. Give that a column or, if these are that, head them Time."
            )
        if self.was_chosen:
            return
        lots = [(time or 0, size) for time, size in zip(self.times, sizes, strict=False) if size > 1]
        is_summed = re.match(r"(total|cumulative|accumulated) ", self.columns.heading(column).words)
        if topic(column.heading) == "planned":
            doubt = "which seem to be those that were planned"
        elif is_summed and any(time % size == 0 and size > 4 for time, size in lots):
            doubt = "which may each be the sum over a row's units"
        else:
            return
        raise self.columns.refusal(
            f"has times under {column.label}, {doubt}. rdt needs the time that each unit ran. If they are that, give "
            f"--time-column {column.argument}."
        )

    def _check_for_a_slip(self) -> None:
        """One zero too many lets one unit stand for ten, or for a hundred where they wear out."""
        if self.was_chosen or len(self.times) > _MOST_ROWS or "time" not in self.columns.roles:
            return
        ended = sorted((time or 0, row) for row, time in enumerate(self.times) if self.fates[row] == "survived")
        if len(ended) < 5:
            return
        (longest, row), table, column = ended[-1], self.columns.table, self.columns.roles["time"]
        next_longest = max(time or 0 for other, time in enumerate(self.times) if other != row)
        if longest >= 8 * next_longest > 0:
            raise self.columns.refusal(
                f"has a time of {number(longest)} on {table.where(table.lines[row])}, and no other above "
                f"{number(next_longest)}. If that is a slip, mend it. If it is right, give --time-column "
                f"{column.argument}."
            )

    def settle(self, sizes: Sequence[int]) -> None:
        """Ask about the first thing that speaks against the times. `sizes` are the rows' counts, if they have any."""
        self._check_the_heading(sizes)
        self._check_columns()
        if self.is_wary:
            self._check_the_calendar()
            if set(sizes) <= {1}:
                self._check_for_a_slip()
