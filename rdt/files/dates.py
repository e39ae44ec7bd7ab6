"""Dates in a table, whose order of day and month is judged by the whole column."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cache

from rdt.domain import text
from rdt.errors import RefusedError
from rdt.files.grid import Column
from rdt.files.numerals import UnsettledError

ORDERS = ("dmy", "mdy", "ymd", "excel")
"""The last is no order, but says that a number such as 46083 counts the days as Excel does."""

_DAY_NUMBER = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)
_MONTHS = {
    name: number
    for number, names in enumerate(
        ["jan jän", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez"], 1
    )
    for name in names.split()
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_CLOCK = re.compile(r"[t ,]+(\d{1,2}):(\d\d)(:\d\d(?:\.\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|[+-]\d\d:?\d\d)?$", re.ASCII)
_GAP = r"(?:st|nd|rd|th)?[-/.,년월年月 ]+"
_DAY = re.compile(rf"(\d{{1,4}}|[a-zä]{{3,9}}){_GAP}(\d{{1,2}}|[a-zä]{{3,9}}){_GAP}(\d{{1,4}})[.일日]?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")


def _split(cell: str) -> tuple[tuple[str, ...], str] | None:
    """The three parts of the day, and the time of day in ISO form."""
    rest, clock = _WEEKDAY.sub("", cell.casefold()), ""
    if found := _CLOCK.search(rest):
        hour, minute, seconds, half, zone = found.groups("")
        hours = int(hour) % 12 + 12 * half.startswith("p") if half else int(hour)
        rest, clock = rest[: found.start()], f"T{hours:02}:{minute}{seconds}{zone if zone[1:2].isdigit() else ''}"
    day = _DAY.fullmatch(rest) or _COMPACT.fullmatch(rest)
    return (day.groups(), clock) if day else None


def _iso(parts: tuple[str, ...], order: str) -> str | None:
    """The day, if the parts make one in this order."""
    day, month, year = (parts[order.index(each)] for each in "dmy")
    number = int(month) if month.isdigit() else _MONTHS.get(month[:3], 0)
    if not (
        day.isdigit() and year.isdigit() and len(year) in (2, 4) and len(day) <= 2 and len(month) != 4 * month.isdigit()
    ):
        return None
    century = "" if len(year) == 4 else "19" if year >= "70" else "20"
    return f"{century}{year}-{number:02}-{int(day):02}" if 1 <= number <= 12 and 1 <= int(day) <= 31 else None


def _readings(parts: tuple[str, ...]) -> dict[str, str]:
    # A short year that stands first is too rare to doubt every other date for. It needs --date-order ymd.
    return {
        order: day for order in ORDERS[:3] if (day := _iso(parts, order)) and (order != "ymd" or len(parts[0]) == 4)
    }


def is_date(cell: str) -> bool:
    """Whether it is one in some order."""
    return bool((found := _split(cell)) and _readings(found[0]))


def _from_excel(cell: str) -> str:
    moment = datetime.fromisoformat("1899-12-30") + timedelta(seconds=round(float(cell.replace(",", ".")) * 86400))
    return text.result_date(moment.isoformat().removesuffix("T00:00:00"))


def date_parser(column: Column, stated: str | None) -> Callable[[str], str]:
    """A function from one of the column's cells to its stored form."""

    @cache
    def shown_orders() -> set[str]:
        numeric = {found[0] for cell in set(column) if (found := _split(cell)) and "".join(found[0]).isdigit()}
        return {next(iter(ways)) for parts in numeric if len(ways := _readings(parts)) == 1} - {"ymd"}

    has_day_numbers, stated = stated == "excel", None if stated == "excel" else stated

    def parse(cell: str) -> str:
        if _DAY_NUMBER.fullmatch(cell) and has_day_numbers:
            return _from_excel(cell)
        if _DAY_NUMBER.fullmatch(cell):
            raise UnsettledError(
                f"the date {cell!r} is a number. If it is Excel's for "
                f"{_from_excel(cell)[:10]}, give --date-order excel."
            )
        parts, clock = _split(cell) or ((), "")
        ways = _readings(parts) if parts else {}
        if parts and stated and (day := _iso(parts, stated)):
            ways = {stated: day}
        elif stated and "".join(parts).isdigit() and "ymd" not in ways:
            ways = {}
        if len(set(ways.values())) > 1:
            if len(shown_orders()) != 1:
                raise UnsettledError(
                    f"the date {cell!r} is ambiguous: it can be {ways['dmy']} or {ways['mdy']}, and the file's other "
                    "dates do not tell. Give --date-order dmy or --date-order mdy."
                )
            ways = {order: ways[order] for order in shown_orders()}
        try:
            return text.result_date(next(iter(ways.values()), "") + clock)
        except RefusedError:
            order = f" in the order {stated}" if stated else ""
            raise RefusedError(f"date {cell!r} is not a date{order}. Write one such as 2026-03-31.") from None

    return parse
