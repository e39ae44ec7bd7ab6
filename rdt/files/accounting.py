"""Accounting for the cells that a layout does not use: none may tell of a failure, fewer units or other tests."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress, repeat

from rdt.domain import text
from rdt.domain.display import listed, plural
from rdt.errors import RefusedError
from rdt.files import statuses
from rdt.files.columns import Columns, all_cells
from rdt.files.fields import Fields
from rdt.files.grid import Column
from rdt.files.header import NUMERIC
from rdt.files.lots import is_count, whole
from rdt.files.signs import failing_cells, is_yes_or_no, signs_of_failure
from rdt.files.stated_limits import breaches
from rdt.files.topics import HARMLESS, topic
from rdt.files.words import names_a_control

_A_GROUP = re.compile(r"((test|sample|unit) )?(group|role|purpose|treatment|condition|leg)|(sample|unit) type|gruppe")


@dataclass
class Accounts:
    """A file's results, beside the columns that were not used for them."""

    columns: Columns
    found: Fields
    is_wary: bool
    """Whether the results are to be stored. A calculation is stopped only by what plainly speaks against it."""
    other_keys: Collection[str] = ()
    """Those of the requirements that the file is not for, in lookup form."""
    excused: Collection[str] | None = None
    """Under a saved layout, the signs of failure that were said not to matter when it was saved."""
    decimal: str | None = None
    """The decimal mark, if the user gave it."""
    overruled: list[str] = field(default_factory=list)
    """Such signs in the columns that are ignored now."""
    told_of_failure: set[int] = field(default_factory=set)
    """The unfailed rows in which an ignored column plainly tells of a failure."""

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

    def _counts_if(self, column: Column, value: str | None) -> str:
        """The failed and the unfailed, if --failed-if gave this column and value; with a blank value, as they are."""
        rows = self._rows_with(column, failing_cells(column, value)) if value != "" else []
        failed, total = sum(compress(self._units, self._failures)), sum(self._units)
        if "serial" in self.found and None not in self.found["serial"]:
            total = len(set(self.found["serial"]))
            failed += len({self.found["serial"][row] for row in rows})
        else:
            failed += sum(self._units[row] for row in rows)
        return f"for {failed} failed and {max(total - failed, 0)} unfailed"

    def _ask_about_failures(self, column: Column, signs: set[str], rows: list[int]) -> RefusedError:
        if self.columns.heading(column).is_of_failure:
            mend = f"--failure-time-column {column.argument}, {self._counts_if(column, None)}"
        elif is_yes_or_no(column) or signs.isdisjoint(failing_cells(column, None)):
            ways = (
                f"--failed-if {column.equal_to(each)}, {self._counts_if(column, each)}" for each in sorted(signs)[:3]
            )
            mend = ", or ".join(ways)
        else:
            mend = f"--failed-if {column.argument}, {self._counts_if(column, None)}"
            if len(failing_cells(column, None)) > 1:
                mend += f", or --failed-if {column.equal_to('VALUE')} for only some"
        return self.columns.refusal(
            f"counts as unfailed what may be a failure: the column {column.label} has "
            f"{self.columns.table.quoted(column, rows)}. If so, give {mend}. If not, give --ignore-column "
            f"{column.argument}, {self._counts_if(column, '')}."
        )

    def _signs_in(self, column: Column) -> set[str]:
        found, is_export = self.columns.heading(column), "exported_from" in self.columns.roles
        if found.role in ("failed", "unfailed"):  # another column was chosen for the status
            return statuses.failures_by_heading(set(column), found)
        is_open = found.role in (None, "note", "status")
        signs = signs_of_failure(column, is_wary=self.is_wary and is_open and not is_export)
        if found.role == "note" and (removals := self.found.get("unrelated_removal")):
            # Beside a stated removal, a note may only say more of that.
            elsewhere = {cell for cell, removal in zip(column, removals, strict=True) if not removal}
            return (signs & elsewhere) | signs_of_failure(column, is_wary=False)
        return signs

    def _check_for_failures(self) -> None:
        roles = self.columns.roles
        used = [
            each
            for role, each in roles.items()
            if role == "note" or (role == "date" and topic(each.heading) == "failure")
        ]
        for column in (*self.columns.free(), *used):
            signs = self._signs_in(column)
            if rows := self._rows_with(column, signs):
                raise self._ask_about_failures(column, signs, rows)

        for column, _ in self.columns.failed_if:  # only some of its values may have been named
            signs = set() if column in self.columns.ignored else signs_of_failure(column, is_wary=False)
            if rows := self._rows_with(column, signs):
                raise self._ask_about_failures(column, signs, rows)

    def _check_limits(self) -> None:
        """A reading may be beyond the limit that stands beside it, whatever its row's status."""
        table, ignored = self.columns.table, self.columns.ignored
        for readings, limits, beyond in breaches(self.columns, self.decimal):
            if not (rows := [row for row in beyond if self._unfailed[row]]):
                continue
            limit = "limit" if limits is readings else limits.label
            said = f"{readings.label} has {table.quoted(readings, rows)}, beyond its {limit}"
            if limits in ignored:
                table.left_out.append(f"A limit in {table.source.name} was said not to apply: the column {said}.")
            elif readings in ignored:
                self.told_of_failure.update(rows)
                table.left_out.append(f"A column of {table.source.name} was ignored as asked, though {said}.")
            else:
                raise self.columns.refusal(
                    f"counts as unfailed what may be a failure: the column {said}. If so, mend its status, or give "
                    f"--failed-if {readings.equal_to(list(readings)[rows[0]])}. If that is not its limit, give "
                    f"--ignore-column {limits.argument}."
                )

    def _check_for_controls(self) -> None:
        """Units that only stood by for comparison are listed with the others, and often with the same hours."""
        for column in self.columns.free(None):
            cells = set(column) if _A_GROUP.fullmatch(self.columns.heading(column).words) else set()
            controls = set(filter(names_a_control, cells))
            if controls != cells and (rows := self._rows_with(column, controls)):
                tested, *others = sorted(cells - controls)
                mend = "Leave those out with --skip-lines" if others else f"Give --where {column.equal_to(tested)}"
                raise self.columns.refusal(
                    f"may count units that were not tested like the others: the column {column.label} has "
                    f"{self.columns.table.quoted(column, rows)}. {mend}. If all were tested alike, give "
                    f"--ignore-column {column.argument}."
                )

    def _check_for_fewer_units(self) -> None:
        """Another count may say that only some of a lot finished."""
        tested = self.columns.roles.get("count")
        for column in self.columns.free(None) if tested and self.is_wary else ():
            if topic(column.heading) in HARMLESS or not all_cells(column, is_count):
                continue
            pairs = [
                (whole(a), whole(b)) if is_count(a) and is_count(b) else (1, 1)
                for a, b in zip(column, tested or (), strict=True)
            ]
            rows = [
                row
                for row, (own, size) in enumerate(pairs)
                if size / 2 <= own < size and size > 4 and self._unfailed[row]
            ]
            if rows and all(size / 2 <= own <= size for own, size in pairs):
                raise self.columns.refusal(
                    f"may count units that did not finish: the column {column.label} has "
                    f"{self.columns.table.quoted(column, rows)}. If only those ran for the time given, give "
                    f"--count-column {column.argument}. If not, give --ignore-column {column.argument}."
                )

    def _disclose_ignored_signs(self) -> None:
        table = self.columns.table
        for column in self.columns.ignored:
            signs = signs_of_failure(column, is_wary=self.is_wary)
            if self.excused is not None and (rows := self._rows_with(column, signs.difference(self.excused))):
                raise self._ask_about_failures(column, signs, rows)
            self.overruled += sorted(signs)[:1000]
            if rows := self._rows_with(column, signs_of_failure(column, is_wary=False)):
                self.told_of_failure.update(rows)
                table.left_out.append(
                    f"The column {column.label} of {table.source.name} was ignored as asked, though on "
                    f"{plural(len(rows), 'unfailed row')} it may tell of a failure: {table.quoted(column, rows)}."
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
            names_each_row = len(names) == units.total() > 2 and not column.heading.casefold().startswith("req")
            is_a_level = column.heading.casefold() == "stress" and all(map(NUMERIC.fullmatch, names))
            if others or (
                about == "test" and not is_a_level and len({*map(text.lookup, names)}) > 1 and not names_each_row
            ):
                held = listed([f"{each!r} ({plural(units[each], 'unit')})" for each in names], 6)
                raise self.columns.refusal(
                    f"may hold the results of other tests: the column {column.label} has {held}. Take this campaign's "
                    f"with --where {column.equal_to('VALUE')}. If all {units.total()} count for it, give "
                    f"--ignore-column {column.argument}."
                )

    def settle(self) -> None:
        """Ask about the first column that speaks against the results."""
        self._check_for_failures()
        self._check_for_fewer_units()
        self._disclose_ignored_signs()
        if self.is_wary and "exported_from" not in self.columns.roles:
            self._check_for_other_tests()
            self._check_for_controls()
            if "value" not in self.columns.roles:  # measured values are held to their requirement's limits
                self._check_limits()
