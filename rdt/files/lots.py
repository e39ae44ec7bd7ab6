"""Rows that stand for a lot of units, of which some failed: `1/77`, or a sample size and a count of failures."""

import re
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

from rdt.domain.choices import FRACTIONS
from rdt.domain.layout import Layout
from rdt.errors import RefusedError
from rdt.files.columns import Columns
from rdt.files.grid import Column
from rdt.files.topics import topic

_COUNT = re.compile(r"\d{1,9}(?:[.,]00?)?", re.ASCII)
_FRACTION = re.compile(r"(\d{1,9}) ?(?:/|of|out of|von) ?(\d{1,9})", re.ASCII)

OF_A_REPAIRED_UNIT = (
    "If a unit was repaired and ran on, give each failure a row with the unit's serial and its time in all by then, "
    "and add a row for where it ended."
)


class Group(NamedTuple):
    """Units of one row of the table that fared alike."""

    row: int
    status: str
    units: int
    last_good: float | None
    time: float | None


class Count(NamedTuple):
    """What was found when a lot was read."""

    row: int
    time: float | None
    failed: int
    tested: int


def is_count(cell: str) -> bool:
    """Whether it is a whole number of a likely size, such as 26 or 26.0."""
    return _COUNT.fullmatch(cell) is not None


def whole(cell: str) -> int:
    """The number in a cell that `is_count`."""
    return int(cell.replace(",", ".").partition(".")[0])


def fraction_in(cell: str) -> tuple[int, int] | None:
    """The two numbers of a cell such as 1/77."""
    return (int(found[1]), int(found[2])) if (found := _FRACTION.fullmatch(cell)) else None


def failed_and_tested(pair: tuple[int, int], meaning: str) -> tuple[int, int]:
    """The counts that those two numbers stand for."""
    first, second = pair
    return {
        "failed/tested": (first, second),
        "passed/tested": (second - first, second),
        "tested/failed": (second, first),
        "passed/failed": (second, first + second),
    }[meaning]


def meaning_of_fractions(columns: Columns, holders: Sequence[Column]) -> str:
    """One of `FRACTIONS`, where the heading or the sizes of the numbers leave no doubt."""
    pairs = [pair for column in holders for cell in column if (pair := fraction_in(cell))]
    words = columns.heading(holders[0]).words
    says_passed = bool(re.search(r"\b(pass\w*|surviv\w*|good|ok)\b", words))
    if all(first <= second for first, second in pairs):
        if says_passed and topic(words) != "failure":
            return "passed/tested"
        if not says_passed and (topic(words.partition(" ")[0]) == "failure" or all(4 * a <= b for a, b in pairs)):
            return "failed/tested"
    readings = []
    for meaning in FRACTIONS:
        counts = [failed_and_tested(pair, meaning) for pair in pairs]
        if all(0 <= failed <= tested for failed, tested in counts):
            failed, tested = map(sum, zip(*counts, strict=True))
            readings.append(f"--fraction {meaning} gives {failed} failed and {tested - failed} unfailed")
    raise columns.refusal(
        f"has results such as {pairs[0][0]}/{pairs[0][1]} under {holders[0].label}. Say what the two numbers count: "
        f"{'; '.join(readings)}."
    )


def _count_in(cell: str, column: Column) -> int:
    if not is_count(cell):
        raise RefusedError(f"{cell!r} under {column.label} is no count. Write a whole number, or 0 for none.")
    return whole(cell)


def counts_in(columns: Columns, layout: Layout, times: Sequence[float | None], sizes: Sequence[int]) -> list[Count]:
    """Each row's failures and units, from its fraction or from its columns of counts."""
    roles, found = columns.roles, []
    column = roles.get("fraction") or roles["failed_count"]
    for row, (cell, passed) in enumerate(zip(column, roles.get("passed_count", repeat("")), strict=False)):
        try:
            if layout.fraction and (pair := fraction_in(cell)):
                failed, tested = failed_and_tested(pair, layout.fraction)
            elif layout.fraction:
                raise RefusedError(f"{cell!r} under {column.label} is no result such as 1/77. Write it so.")
            else:
                failed, tested = _count_in(cell, column), sizes[row]
            if "passed_count" in roles:
                total = failed + _count_in(passed, roles["passed_count"])
                if "count" in roles and total != tested:
                    raise RefusedError(f"{failed} failed and {passed} passed are not the {tested} tested. Mend one.")
                tested = total
            found.append(checked(Count(row, times[row], failed, tested)))
        except RefusedError as error:
            columns.table.refuse(columns.table.lines[row], error)
    return found


def checked(count: Count) -> Count:
    """The same, if it can be."""
    if not 0 <= count.failed <= count.tested:
        mend = OF_A_REPAIRED_UNIT if count.tested == 1 and count.time else "Check the counts."
        raise RefusedError(f"{count.failed} of {count.tested} units cannot have failed. {mend}")
    return count


def read_once(count: Count, last_good: float | None) -> Iterator[Group]:
    """A lot's failures were found when it was read, so they came at any time until then."""
    if last_good is None and count.tested > 1 and count.time:
        last_good = 0.0
    yield Group(count.row, "failed", count.failed, last_good, count.time)
    yield Group(count.row, "survived", count.tested - count.failed, None, count.time)


def read_again_and_again(columns: Columns, counts: Sequence[Count], rows_are: str | None) -> Iterator[Group]:
    """One lot at several times, in order. Units that are missing from a reading count up to the one before."""
    alive, so_far, earlier = counts[0].tested, 0, 0.0
    for count in counts:
        failed, tested = count.failed, count.tested
        if rows_are == "running-totals":
            failed, tested = failed - so_far, tested - so_far
        elif tested > alive and rows_are is None and failed >= so_far > 0:
            raise columns.refusal(
                f"has {failed} of {tested} failed on {columns.table.where(columns.table.lines[count.row])}, after "
                f"{so_far} at an earlier time. If each reading counts all failures so far, give --rows-are "
                f"running-totals, for {failed} failed by then. If only the new ones, give --rows-are readings, for "
                f"{failed + so_far}."
            )
        if not 0 <= failed <= alive or count.tested > counts[0].tested:
            why = f"{count.failed} of {count.tested} failed does not follow from the reading before. Check the counts."
            columns.table.refuse(columns.table.lines[count.row], why)
            return
        tested = max(failed, min(tested, alive))
        yield Group(count.row, "survived", alive - tested, None, earlier)
        yield Group(count.row, "failed", failed, earlier if count.time else None, count.time)
        alive, so_far, earlier = tested - failed, so_far + failed, count.time or 0.0
    yield Group(counts[-1].row, "survived", alive, None, counts[-1].time)
