"""Which columns of a results file hold its times."""

import re
from collections.abc import Mapping
from typing import Any

from rdt.files.checkpoints import checkpoints_in
from rdt.files.columns import DATE_OR_TIME_OF_DAY, Columns, all_cells
from rdt.files.grid import Column
from rdt.files.header import NUMERIC
from rdt.files.headings import ACTUAL
from rdt.files.times import HOURS_AND_MINUTES, is_open
from rdt.files.topics import topic

_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_TWO_PARTS = re.compile(r"(?:^|\0)(\d+:[0-5]\d)(?:\0|$)")


def _is_a_time(cell: str) -> bool:
    return bool(NUMERIC.fullmatch(cell)) or is_open(cell)


def _is_elapsed(columns: Columns, column: Column) -> bool:
    found = columns.heading(column)
    says_so = found.unit or re.search("duration|elapsed|run|dauer|lauf|on test", found.words)
    return bool(says_so or columns.time_unit == HOURS_AND_MINUTES) and all(":" in c[:3] for c in column.sample())


def _candidates(columns: Columns) -> list[Column]:
    found = [
        each
        for each in columns.free("time")
        if not all_cells(each, DATE_OR_TIME_OF_DAY.fullmatch) or _is_elapsed(columns, each)
    ]
    plain = [each for each in found if columns.heading(each).words == "time"]
    fitting = [each for each in found if columns.own_unit and columns.heading(each).unit == columns.own_unit]
    if plain and not fitting:
        return plain
    # Beside the product's own unit, a time in another kind of unit is only a second gauge.
    found = [each for each in found if each in fitting or not columns.heading(each).unit] if fitting else found
    return [each for each in found if ACTUAL.intersection(columns.heading(each).words.split())] or found


def _ask_about_a_failure_time(columns: Columns, found: list[Column]) -> None:
    filled = [each for each in found if not each.is_blank]
    own = [each for each in filled if columns.heading(each).is_of_failure]
    if len(filled) == 2 and len(own) == 1 and "time" not in columns.roles:
        raise columns.refusal(
            f"has two columns for the time: {filled[0].label} and {filled[1].label}. If {own[0].label} has the time at "
            f"which a unit failed, give --failure-time-column {own[0].argument}. If one of them has every unit's time, "
            "name it with --time-column."
        )


def _take_checkpoints(columns: Columns) -> None:
    free = columns.free(None)
    for place, (time, unit) in checkpoints_in([each.heading for each in free], columns.own_unit).items():
        columns.checkpoints.append((free[place], f"{time} {columns.time_unit or unit or ''}".strip()))


def _take_an_interval(columns: Columns) -> None:
    starts, ends = (
        [each for each in columns.free(role) if not all_cells(each, DATE_OR_TIME_OF_DAY.fullmatch)]
        for role in ("start", "end")
    )
    if ends and all_cells(ends[0], _COMPACT_DATE.fullmatch):
        start = starts[0].argument if starts else "START"
        raise columns.refusal(
            f"has numbers such as {ends[0].sample()[0]} under {ends[0].label}, "
            "which look like dates. If they are, give "
            f"--from-column {start} --to-column {ends[0].argument}. If they are "
            f"times, give --time-column {ends[0].argument}."
        )
    if ends:
        columns.take("time", ends)
        columns.take("start", [] if "last_good" in columns.roles else starts)


def _settle_colons(columns: Columns, column: Column) -> None:
    found = next(filter(None, (_TWO_PARTS.search(pack) for pack in column.packs if ":" in pack)), None)
    if found is None or columns.time_unit == HOURS_AND_MINUTES:
        return
    if re.search(r"h\]?:mm?(?![:m])", column.heading.casefold()) and columns.time_unit is None:
        columns.time_unit = HOURS_AND_MINUTES
    else:
        raise columns.refusal(
            f"has times such as {found[1]} under {column.label}, which can be hours and minutes, or minutes and "
            f"seconds. For hours and minutes, give --time-unit {HOURS_AND_MINUTES}. If not, write them as h:mm:ss."
        )


def _no_times(columns: Columns) -> str:
    def named(words: str) -> list[Column]:
        return [each for each in columns.free() if re.search(words, columns.heading(each).words)]

    starts, ends = named(r"\b(start\w*|begin\w*|from|in|on)\b"), named(r"\b(end\w*|stop\w*|finish\w*|to|out|off)\b")
    mend = "Name it with --time-column."
    if not columns.table.header.cells:
        mend = (
            "It has no header, so name its columns by number, such as --time-column 1. For a last-good time, a failure "
            "time and a count, with NA where one is open, give --last-good-column 1 --time-column 2 --count-column 3."
        )
    elif starts and ends:
        flags = f"--from-column {starts[0].argument} --to-column {ends[0].argument}"
        mend += f" If each unit ran from one to the other, give {flags}."
    elif planned := [each for each in columns.free() if topic(each.heading) == "planned"]:
        mend += f" {planned[0].label} seems to be what was planned, and not what was run."
    return f"has no column of times on test that rdt knows: it has {columns.table.columns_in_words()}. {mend}"


def take_times(columns: Columns, options: Mapping[str, Any], *, needed: bool) -> None:
    """The time on test, or the columns from which it follows."""
    roles = columns.roles
    if "to" in roles and ("from" not in roles or "time" in roles):
        raise columns.refusal("needs --from-column with --to-column, and then takes no --time-column. Mend the flags.")
    if "to" in roles:
        return
    if needed or columns.own_unit:
        _ask_about_a_failure_time(columns, found := _candidates(columns))
        columns.take("time", found)
    else:  # with no unit on record, a pass/fail trial's hours mean nothing
        columns.take("time", [each for each in columns.free("time") if columns.heading(each).words == "time"])
    columns.take("last_good", columns.free("last_good"))
    if "time" not in roles:
        _take_an_interval(columns)
    elif "last_good_column" in options and any(map(is_open, set(roles["time"]))):
        roles["start"] = roles.pop("last_good")  # with no end, they are an interval's two
    if "time" not in roles and "from" not in roles and "failure_time" not in roles:
        _take_checkpoints(columns)
    if columns.checkpoints:
        return
    numeric = [each for each in columns.free(None) if all_cells(each, _is_a_time)]
    if needed and len(numeric) == 1 and (len(columns.table.columns) == 1 or not numeric[0].heading):
        columns.take("time", numeric, is_guess=True)
    if "time" not in roles and (needed or "from" in roles or "failure_time" in roles):
        raise columns.refusal(_no_times(columns))
    if "from" in roles:
        roles["to"] = roles.pop("time")
    for role in roles.keys() & {"time", "last_good", "start", "failure_time"}:
        _settle_colons(columns, roles[role])
