"""A table's columns with their roles: what a layout is made from, and what it is bound to when it is applied."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from rdt.domain.display import listed
from rdt.domain.layout import Layout
from rdt.errors import RefusedError
from rdt.files.grid import Column
from rdt.files.headings import Heading, heading
from rdt.files.table import Table

FLAGGED = ("time", "status", "count", "serial", "date", "last_good", "from", "to", "failure_time", "failed_count")
"""The roles for which the user can name a column."""

STATUSES = ("status", "failed", "unfailed")
"""What the heading of a status column can stand for."""

DATE_OR_TIME_OF_DAY = re.compile(
    r"([01]?\d|2[0-3]):\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?|\d+[-/.](\d\d?|[a-z]+)[-/.]\d+([ T].*)?", re.IGNORECASE
)


def all_cells(column: Column, test: Callable[[str], object]) -> bool:
    """Whether it has cells, and the first few thousand of them all pass."""
    return bool(cells := column.sample()) and all(map(test, set(cells)))


@dataclass
class Columns:
    """The column for each role, and the others, which are kept with their rows."""

    table: Table
    own_unit: str | None
    roles: dict[str, Column] = field(default_factory=dict)
    checkpoints: list[tuple[Column, str]] = field(default_factory=list)
    """Those of a readout matrix, each with its time."""
    failed_if: list[tuple[Column, str | None]] = field(default_factory=list)
    """Those that overrule the status, each with the value that does, unless any sign of failure does."""
    ignored: list[Column] = field(default_factory=list)
    """Those that the user says do not matter."""
    guessed: list[Column] = field(default_factory=list)
    time_unit: str | None = None
    """The unit of the times, where the user gives it."""

    @classmethod
    def of(cls, table: Table, own_unit: str | None, layout: Layout) -> "Columns":
        """As a layout has them."""
        found = cls(table, own_unit)
        for use, column in zip(layout.columns, table.columns, strict=True):
            if use.role == "checkpoint":
                found.checkpoints.append((column, use.value or ""))
            elif use.role == "ignored":
                found.ignored.append(column)
            elif use.role not in ("kept", "failed_if"):
                found.roles[use.role] = column
            found.failed_if += [(column, value) for value in use.failed_if]
        found.time_unit = layout.time_unit
        return found

    def heading(self, column: Column) -> Heading:
        """What a column's heading says."""
        return heading(column.heading, self.own_unit)

    @property
    def others(self) -> list[Column]:
        """The columns that have no role. A checkpoint's cells say more than its result does, so they are among them."""
        return [each for each in self.table.columns if all(each is not used for used in self.roles.values())]

    def free(self, *roles: str | None) -> list[Column]:
        """Those that are neither used nor set aside, and whose headings stand for one of these roles, or for any."""
        settled = [*self.ignored, *(each for each, _ in (*self.checkpoints, *self.failed_if))]
        found = [each for each in self.others if all(each is not other for other in settled)]
        return [each for each in found if not roles or self.heading(each).role in roles]

    def refusal(self, cause: str) -> RefusedError:
        """An error about the whole file."""
        return RefusedError(f"{self.table.source.name} {cause}")

    def take(self, role: str, found: Sequence[Column], *, is_guess: bool = False) -> None:
        """Give a role to its one candidate, if it has no column yet."""
        found = [each for each in found if not each.is_blank] or found[:1]
        if role in self.roles or not found:
            return
        if len(found) > 1:
            flag = f"--{role.replace('_', '-')}-column"
            mend = f"Name the right one with {flag}" if role in FLAGGED else "Set one aside with --ignore-column"
            labels = listed([each.label for each in found])
            raise self.refusal(f"has two columns or more for the {role.replace('_', ' ')}: {labels}. {mend}.")
        self.roles[role] = found[0]
        if is_guess:
            self.guessed.append(found[0])
