"""Which column of a results file holds what. Where that is in doubt, the user is asked and no guess is made."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rdt.domain.display import listed
from rdt.errors import RefusedError
from rdt.files.grid import Column
from rdt.files.header import NUMERIC
from rdt.files.headings import Heading, heading, unit_of, words_of
from rdt.files.statuses import fate_of, is_code
from rdt.files.table import Table

FLAGGED = ("time", "status", "count", "serial", "date", "last_good")
"""The roles for which the user can name a column."""

_CHANGES = ("replaced", "corrected", "voided")  # an export of a history, whose old rows must not count
_STATUSES = ("status", "failed", "unfailed")
# Passing over a column of numbers or codes with one of these words could change a count, a time or a fate.
_TELLING = re.compile(
    r"\b(units|count|qty|quantity|freq\w*|weights?|censor\w*|suspen\w*|fail\w*|surviv\w*|pass\w*|events?|status"
    r"|good|af|accel\w*|trunc\w*|xl|xr|tl|tr|time2)\b"
    r"|^(number|num|change|samples|sample size|size|tested|trials|parts)$"
)
_HARMLESS = re.compile(
    r".*\b(mode|cause|description|mechanism|analysis|location|id|criteri\w+|limit|date)\b.*|failure (type|code)"
)
_TIME_OF_DAY = re.compile(
    r"([01]?\d|2[0-3]):\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?|\d+[-/.](\d\d?|[a-z]+)[-/.]\d+([ T].*)?", re.IGNORECASE
)


def _all(column: Column, test: Any) -> bool:
    return bool(cells := column.sample()) and all(map(test, set(cells)))


@dataclass
class Layout:
    """The column for each role, and the others, which are kept with their rows."""

    table: Table
    own_unit: str | None
    roles: dict[str, Column] = field(default_factory=dict)
    ignored: list[Column] = field(default_factory=list)
    time_unit: str | None = None
    """The unit of the times, where the user gives it."""

    def heading(self, column: Column) -> Heading:
        """What a column's heading says."""
        return heading(column.heading, self.own_unit)

    @property
    def others(self) -> list[Column]:
        """The columns that have no role."""
        return [each for each in self.table.columns if all(each is not used for used in self.roles.values())]

    def free(self, *roles: str | None) -> list[Column]:
        """Those of them that were not set aside, and whose headings stand for one of these roles, or for any."""
        found = [each for each in self.others if each not in self.ignored]
        return [each for each in found if not roles or self.heading(each).role in roles]

    def refusal(self, cause: str) -> RefusedError:
        """An error about the whole file."""
        return RefusedError(f"{self.table.source.name} {cause}")

    def columns_in_words(self) -> str:
        """For a message."""
        return listed([each.label for each in self.table.columns], 12)

    def named(self, flag: str, name: object) -> Column:
        """The column that the user names, by its heading or its number."""
        wanted, columns = str(name).strip(), self.table.columns
        found = [each for each in columns if each.heading.casefold() == wanted.casefold()]
        found = found or [each for each in columns if str(each.place + 1) == wanted]
        found = found or [
            each for each in columns if words_of(wanted) in (words_of(each.heading), self.heading(each).words)
        ]
        if len(found) != 1:
            cause = f"has {'several columns' if found else 'no column'} {wanted!r}: it has {self.columns_in_words()}."
            raise self.refusal(f"{cause} Give {flag} a heading, or a column's number.")
        return found[0]

    def take(self, role: str, found: Sequence[Column]) -> None:
        """Give a role to its one candidate, if it has no column yet."""
        found = [each for each in found if not each.is_blank] or found[:1]
        if role not in self.roles and len(found) > 1:
            flag = f"--{role.replace('_', '-')}-column"
            mend = f"Name the right one with {flag}" if role in FLAGGED else "Set one aside with --ignore-column"
            labels = listed([each.label for each in found])
            raise self.refusal(f"has two columns or more for the {role.replace('_', ' ')}: {labels}. {mend}.")
        if role not in self.roles and found:
            self.roles[role] = found[0]


def _times(layout: Layout) -> list[Column]:
    found = [
        each for each in layout.free("time") if not _all(each, _TIME_OF_DAY.fullmatch) or _is_elapsed(layout, each)
    ]
    plain = [each for each in found if layout.heading(each).words == "time"]
    fitting = [each for each in found if layout.own_unit and layout.heading(each).unit == layout.own_unit]
    if plain and not fitting:
        return plain
    # Beside the product's own unit, a time in another kind of unit is only a second gauge.
    return [each for each in found if each in fitting or not layout.heading(each).unit] if fitting else found


def _is_elapsed(layout: Layout, column: Column) -> bool:
    found = layout.heading(column)
    says_so = found.unit or re.search("duration|elapsed|run|dauer|lauf|on test", found.words)
    return bool(says_so) and all(":" in cell[:3] for cell in column.sample())


def _take_times(layout: Layout, *, needed: bool) -> None:
    roles = layout.roles
    if needed or layout.own_unit:
        layout.take("time", _times(layout))
    else:  # with no unit on record, a pass/fail trial's hours mean nothing
        layout.take("time", [each for each in layout.free("time") if layout.heading(each).words == "time"])
    layout.take("last_good", layout.free("last_good"))
    starts, ends = ([c for c in layout.free(role) if not _all(c, _TIME_OF_DAY.fullmatch)] for role in ("start", "end"))
    if "time" not in roles and ends:
        layout.take("time", ends)
        layout.take("start", [] if "last_good" in roles else starts)
    numeric = [each for each in layout.free(None) if _all(each, NUMERIC.fullmatch)]
    if (
        "time" not in roles
        and needed
        and len(numeric) == 1
        and (len(layout.table.columns) == 1 or not numeric[0].heading)
    ):
        roles["time"] = numeric[0]
    if "time" not in roles and needed:
        raise layout.refusal(
            f"has no column of times on test that rdt knows: it has {layout.columns_in_words()}. "
            "Name it with --time-column."
        )


def _take_serial(layout: Layout) -> None:
    layout.take("serial", layout.free("serial"))
    counts, status = layout.roles.get("count"), layout.roles.get("status")
    is_running = status and layout.free("id") and any(fate_of(cell) == "running" for cell in set(status))
    if "serial" in layout.roles or not layout.free("id") or (counts and set(counts) - {"", "1"}):
        return
    # Rows that are merely numbered from 1 would be taken for the same units in every file.
    named = [each for each in layout.free("id") if not each.numbers_the_rows]
    layout.take("serial", named or (layout.free("id") if is_running else []))
    if (column := layout.roles.get("serial")) is None:
        return
    names = list(filter(None, column))
    if len(set(names)) < len(names):
        raise layout.refusal(
            f"repeats values in the column {column.label}. If those are readings of the same units, give "
            f"--serial-column {column.label}; if not, --ignore-column {column.label}."
        )


def _refuse_telling(layout: Layout) -> None:
    for column in layout.free():
        found = layout.heading(column)
        is_telling = found.role in (*_STATUSES, "count") or (
            _TELLING.search(found.words) and not _HARMLESS.fullmatch(found.words)
        )
        cells = column.sample()
        if is_telling and any(NUMERIC.fullmatch(c) or is_code(c) or fate_of(c) or c in _CHANGES for c in cells):
            raise layout.refusal(
                f"has a column {column.label}, which may change what its rows mean. If it is the status or the count "
                f"of units, name it with --status-column or --count-column; if it does not matter, give "
                f"--ignore-column {column.label}. Failures and survivors need rows of their own."
            )
        if not column.heading and column.place and layout.table.header.cells:
            for line, cell in zip(layout.table.lines, column, strict=True):
                if cell:
                    layout.table.refuse(line, f"the cell {cell!r} has no heading. Name its column, or quote a comma.")


def find_layout(table: Table, own_unit: str | None, options: Mapping[str, Any], *, needs_time: bool) -> Layout:
    """Give the columns their roles: first those that the user names, and then by their headings."""
    layout = Layout(table, own_unit, time_unit=options.get("time_unit"))
    layout.ignored = [layout.named("--ignore-column", each) for each in options.get("ignore_columns", ())]
    times = [each.heading.casefold() for each in layout.free("time") if not each.is_blank]
    if twice := next((name for name in times if times.count(name) > 1), None):
        raise layout.refusal(f"has two columns {twice!r}. If they are tables side by side, put one below the other.")
    for role in FLAGGED:
        if (name := options.get(f"{role}_column")) is not None:
            column = layout.named(f"--{role.replace('_', '-')}-column", name)
            if column not in layout.free():
                raise layout.refusal(f"has one column {column.label}, which is named twice. Name it once.")
            layout.roles[role] = column
    # Once the user has chosen among columns, the others are known not to matter.
    layout.ignored += layout.free(*_STATUSES) if "status" in layout.roles else []
    layout.ignored += layout.free("count") if "count" in layout.roles else []
    _take_times(layout, needed=needs_time)
    layout.take("status", layout.free(*_STATUSES))
    if "status" not in layout.roles:
        layout.take("status", [c for c in layout.free(None) if _all(c, fate_of)])
    for role in ("count", "af", "not_relevant", "unrelated_removal"):
        layout.take(role, layout.free(role))
    layout.take("exported_from", layout.free("exported_from"))
    layout.take("note", layout.free("note")[:1])
    layout.take(
        "unit", [c for c in layout.free("unit", "id") if _all(c, lambda cell: unit_of(cell.casefold(), own_unit))]
    )
    _take_serial(layout)
    dates = layout.free("date")
    layout.take(
        "date", [each for each in dates if layout.heading(each).words == "date"][:1] or dates * (len(dates) == 1)
    )
    _refuse_telling(layout)
    return layout
