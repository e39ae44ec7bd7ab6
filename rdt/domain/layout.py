"""A layout: how a file's cells are to be taken as results. It is plain data, and is stored with the file."""

from typing import Literal

from pydantic import JsonValue

from rdt.domain.model import Model

Certainty = Literal["certain", "guess", "given"]
"""Whether the file itself settles a part of a layout, rdt guessed it, or the user said so."""


class ColumnUse(Model):
    """What a column is for. Its `number` counts from 1. One that is not used has the role `kept` or `ignored`."""

    number: int
    heading: str
    role: str
    unit: str | None = None
    value: str | None = None
    """The time of a `checkpoint`."""
    failed_if: tuple[str | None, ...] = ()
    """The cells that make a failure of their row. None stands for any that is not blank, a pass or routine."""
    certainty: Certainty


class CodeMeaning(Model):
    """What a cell that tells a unit's fate means. The code of a blank cell is empty."""

    code: str
    means: Literal["failed", "survived", "running", "left", "interval"]
    certainty: Certainty


class PassedOver(Model):
    """Lines that hold no result: the first thousand of them. `texts` has those that the user skipped."""

    lines: tuple[int, ...]
    why: str
    certainty: Certainty
    texts: tuple[str, ...] = ()


class Layout(Model):
    """Where a file's table is, and what its columns and codes mean."""

    sheet: str | None
    encoding: str | None
    delimiter: str | None
    transposed: bool
    """Whether each unit has a column of the file. The layout's lines are then the file's columns, and the reverse."""
    header_lines: tuple[int, ...]
    columns: tuple[ColumnUse, ...]
    codes: tuple[CodeMeaning, ...] = ()
    status: str | None = None
    """That of every row for which nothing else gives one."""
    fraction: str | None = None
    """What a cell such as 1/77 says, such as `failed/tested`."""
    rows_are: str | None = None
    time_unit: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    passed_over: tuple[PassedOver, ...] = ()
    answers: dict[str, JsonValue] = {}  # noqa: RUF012 - pydantic copies it
    """The `FileOptions` that were given, which a saved layout gives again."""
    excused: tuple[str, ...] = ()
    """The remarks in ignored columns that could tell of a failure. Under a saved layout, a new one is asked about."""

    @property
    def is_of_requirements(self) -> bool:
        """Whether its rows are requirements, and not results."""
        return any(each.role == "key" for each in self.columns)

    @property
    def to_give_again(self) -> dict[str, JsonValue]:
        """The answers that hold for another file. Its lines are skipped by their text, and not by their numbers."""
        found = {name: value for name, value in self.answers.items() if name != "skip_lines"}
        if "failed_codes" in found:  # the one code that was left for the survivors, and no other
            found["survived_codes"] = [each.code for each in self.codes if each.means == "survived"]
        return found
