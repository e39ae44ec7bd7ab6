"""The first step of reading: to propose a layout. Where a column's role is in doubt, the user is asked."""

import re
from collections.abc import Mapping
from typing import Any

from rdt.domain.choices import FRACTIONS, ROWS_ARE
from rdt.domain.display import plural
from rdt.domain.layout import Certainty, CodeMeaning, ColumnUse, Layout
from rdt.domain.options import choice, flag, refuse_with
from rdt.domain.readings import parse_status
from rdt.errors import RefusedError
from rdt.files import dates, lots, proposing_status, proposing_times
from rdt.files.columns import FLAGGED, STATUSES, Columns, all_cells
from rdt.files.grid import Column
from rdt.files.header import NUMERIC
from rdt.files.headings import unit_of
from rdt.files.statuses import fate_of, is_code
from rdt.files.table import Table
from rdt.files.topics import topic

_CHANGES = ("replaced", "corrected", "voided")  # an export of a history, whose old rows must not count
# Passing over a column of numbers or codes with one of these words could change a count, a time or a fate.
_TELLING = re.compile(
    r"\b(units|count|qty|quantity|freq\w*|weights?|censor\w*|suspen\w*|fail\w*|surviv\w*|pass\w*|events?|status"
    r"|good|af|accel\w*|trunc\w*|xl|xr|tl|tr|time2)\b"
    r"|^(number|num|change|samples|sample size|size|tested|trials|parts)$"
)
_HARMLESS = re.compile(
    r".*\b(mode|cause|description|mechanism|analysis|location|id|criteri\w+|limit|date)\b.*|failure (type|code)"
)


def take_what_is_named(columns: Columns, options: Mapping[str, Any]) -> None:
    """Give the columns that the user names their roles."""
    table = columns.table
    columns.ignored = [table.named("--ignore-column", each) for each in options.get("ignore_columns", ())]
    times = [each.heading.casefold() for each in columns.free("time") if not each.is_blank]
    if twice := next((name for name in times if times.count(name) > 1), None):
        raise columns.refusal(f"has two columns {twice!r}. If they are tables side by side, put one below the other.")
    for role in FLAGGED:
        if (name := options.get(f"{role}_column")) is not None:
            column = table.named(flag(f"{role}_column"), name)
            if column not in columns.free():
                raise columns.refusal(f"has one column {column.label}, which is named twice. Name it once.")
            columns.roles[role] = column
    for condition in map(str, options.get("failed_if", ())):
        name, equals, value = condition.partition("=")
        column = table.named("--failed-if", name)
        columns.failed_if.append((column, value.strip() if equals else None))


def _take_serial(columns: Columns) -> None:
    columns.take("serial", columns.free("serial"))
    counts, status = columns.roles.get("count"), columns.roles.get("status")
    if "serial" in columns.roles or (counts and set(counts) - {"", "1"}):
        return
    is_running = status and columns.free("id") and any(fate_of(cell) == "running" for cell in set(status))
    # Rows that are merely numbered from 1 would be taken for the same units in every file.
    named = [each for each in columns.free("id") if not each.numbers_the_rows]
    own = [each for each in columns.free("own_serial") if topic(each.heading) not in ("place", "setting", "lot")]
    columns.take("serial", named or (columns.free("id") if is_running else []))
    columns.take("serial", own if len(own) == 1 and len(set(own[0])) > min(1, len(columns.table.lines) - 1) else [])
    if (column := columns.roles.get("serial")) is None:
        return
    names = list(filter(None, column))
    if len(set(names)) < len(names):
        raise columns.refusal(
            f"repeats values in the column {column.label}. If those are readings of the same units, give "
            f"--serial-column {column.argument}, for {plural(len(set(names)), 'unit')}. If not, give "
            f"--ignore-column {column.argument}, for {len(names)}."
        )


def _counts_repairs(columns: Columns, column: Column) -> bool:
    is_a_count_of_failures = topic(column.heading) == "failure" and all_cells(column, lots.is_count)
    is_of_single_units = {"serial", "time"} <= columns.roles.keys() and "count" not in columns.roles
    return is_a_count_of_failures and is_of_single_units and max(map(lots.whole, column.sample())) > 1


def _refuse_telling(columns: Columns, options: Mapping[str, Any]) -> None:
    # Once the user has chosen among columns, the others are known not to be the status or the count.
    passed_by = columns.free(*STATUSES) if "status_column" in options or "failed_count" in columns.roles else []
    passed_by += columns.free("count") if "count_column" in options else []
    for column in columns.free():
        found = columns.heading(column)
        is_telling = found.role in (*STATUSES, "count") or (
            _TELLING.search(found.words) and not _HARMLESS.fullmatch(found.words)
        )
        has_values = any(NUMERIC.fullmatch(c) or is_code(c) or fate_of(c) or c in _CHANGES for c in column.sample())
        if is_telling and has_values and column not in passed_by and not found.is_of_failure:
            if _counts_repairs(columns, column):
                raise columns.refusal(
                    f"counts several failures for one unit under {column.label}. {lots.OF_A_REPAIRED_UNIT} If the "
                    f"column does not matter, give --ignore-column {column.argument}."
                )
            raise columns.refusal(
                f"has a column {column.label}, which may change what its rows mean. If it is the status, the count of "
                "units or the count of failures, name it with --status-column, --count-column or "
                f"--failed-count-column; if it does not matter, give --ignore-column {column.argument}."
            )
        if not column.heading and column.place and columns.table.header.cells:
            for line, cell in zip(columns.table.lines, column, strict=True):
                if cell:
                    columns.table.refuse(line, f"the cell {cell!r} has no heading. Name its column, or quote a comma.")


def take_details(columns: Columns) -> None:
    """Find the serial, the date and the like."""
    for role in ("af", "not_relevant", "unrelated_removal", "exported_from"):
        columns.take(role, columns.free(role))
    columns.take("note", columns.free("note")[:1])
    units = [
        each
        for each in columns.free("unit", "id")
        if all_cells(each, lambda c: unit_of(c.casefold(), columns.own_unit))
    ]
    columns.take("unit", units)
    _take_serial(columns)
    found = columns.free("date")
    plain = [each for each in found if columns.heading(each).words == "date"]
    columns.take("date", plain[:1] or (found if len(found) == 1 else []))


def _use_of(columns: Columns, column: Column, options: Mapping[str, Any]) -> ColumnUse:
    role = next((role for role, each in columns.roles.items() if each is column), None)
    time = next((time for each, time in columns.checkpoints if each is column), None)
    failed_if = tuple(value for each, value in columns.failed_if if each is column)
    certainty: Certainty = "guess" if column in columns.guessed else "certain"
    if f"{role}_column" in options or failed_if or column in columns.ignored:
        certainty = "given"
    if column in columns.ignored:
        role = "ignored"
    elif time:
        role = "checkpoint"
    is_timed = role in ("time", "last_good", "start", "from", "to", "failure_time")
    return ColumnUse(
        number=column.place + 1,
        heading=column.heading,
        role=role or ("failed_if" if failed_if else "kept"),
        unit=(columns.time_unit or columns.heading(column).unit) if is_timed else None,
        value=time,
        failed_if=failed_if,
        certainty=certainty,
    )


def _chosen(options: Mapping[str, Any], name: str, known: tuple[str, ...]) -> str | None:
    return choice(name.replace("_", "-"), options[name], known) if name in options else None


def propose(
    table: Table, own_unit: str | None, options: Mapping[str, Any], *, needs_time: bool, to_calculate: bool
) -> Layout:
    """Give the columns their roles: first those that the user names, and then by their headings and their cells."""
    if "from_column" in options and "last_good_column" in options:
        raise RefusedError("--from-column and --last-good-column cannot be used together. Give one of them.")
    refuse_with(options, ["value_column"], "Only a requirement with --model measured takes values")
    columns = Columns(table, own_unit, time_unit=options.get("time_unit"))
    take_what_is_named(columns, options)
    proposing_times.take_times(columns, options, needed=needs_time)
    fraction = _chosen(options, "fraction", FRACTIONS)
    fraction = proposing_status.take_status(columns, options, fraction)
    take_details(columns)
    _refuse_telling(columns, options)
    status = proposing_status.status_of_all(columns, options, may_assume=to_calculate)
    if not to_calculate:
        refuse_a_choice_by_fate(columns, ("status", "time", "failed_count", "fraction", "failure_time"))
    return layout_of(columns, options, codes=proposing_status.codes(columns, options), status=status, fraction=fraction)


def refuse_a_choice_by_fate(columns: Columns, roles: tuple[str, ...]) -> None:
    """--where may not name a column with one of these roles."""
    telling = [columns.roles.get(each) for each in roles]
    if column := next((each for each in columns.table.chosen_by if each in telling), None):
        raise columns.refusal(
            f"cannot have its rows chosen by {column.label}: to choose units by how they fared would leave out "
            "failures. Give --where a column such as the lot or the requirement."
        )


def layout_of(
    columns: Columns,
    options: Mapping[str, Any],
    *,
    codes: tuple[CodeMeaning, ...],
    status: str | None,
    fraction: str | None = None,
) -> Layout:
    """The roles as plain data."""
    table = columns.table
    grid = table.header.grid
    return Layout(
        sheet=grid.sheet,
        encoding=table.encoding,
        delimiter=grid.delimiter,
        transposed=grid.is_transposed,
        header_lines=table.header.lines,
        columns=tuple(_use_of(columns, each, options) for each in table.columns),
        codes=codes,
        status=status and parse_status(status),
        fraction=fraction,
        rows_are=_chosen(options, "rows_are", ROWS_ARE),
        time_unit=columns.time_unit,
        decimal=options.get("decimal"),
        date_order=_chosen(options, "date_order", dates.ORDERS),
        answers={
            name: value if isinstance(value, str | int) else [*map(str, value)] for name, value in options.items()
        },
    )
