"""How a user's file is to be read, and how it was."""

from collections.abc import Sequence
from typing import TypedDict

from rdt.domain.display import listed, plural
from rdt.domain.layout import Layout
from rdt.domain.model import Answer, Model, Stamp


class SheetOptions(TypedDict, total=False):
    """What settles an ambiguous table: a workbook's `sheet`, the `encoding`, and the `decimal` "point" or "comma".

    `skip_lines` has such as "7", "1-4" or "12-", and `where` such as "Lot=L1".
    """

    sheet: str | None
    encoding: str | None
    decimal: str | None
    delimiter: str | None
    skip_lines: Sequence[str] | None
    where: Sequence[str] | None


class RequirementSheetOptions(SheetOptions, total=False):
    """What fits a team's own sheet of requirements, beside the `SheetOptions`.

    `product` and `life` stand for a cell that is missing, and `map_columns` has such as "key=Item No.".
    With `add_product`, a product that is not on record is added, with no model of its own.
    """

    product: str | None
    life: str | None
    add_product: bool | None
    map_columns: Sequence[str] | None
    ignore_columns: Sequence[str] | None


class FileOptions(SheetOptions, total=False):
    """What settles an ambiguous file of results, beside the `SheetOptions`.

    A column is named by its heading or its number. `failed_codes` and `survived_codes` are values of the status column,
    and `status` is that of every row where there is none. `time_unit` overrules the heading's.
    `date_order` is "dmy", "mdy", "ymd" or "excel". docs/files.md explains the rest.
    """

    time_column: str | None
    status_column: str | None
    count_column: str | None
    serial_column: str | None
    date_column: str | None
    value_column: str | None
    mode_column: str | None
    lot_column: str | None
    last_good_column: str | None
    from_column: str | None
    to_column: str | None
    failure_time_column: str | None
    failed_count_column: str | None
    ignore_columns: Sequence[str] | None
    failed_if: Sequence[str] | None
    left_codes: Sequence[str] | None
    fraction: str | None
    rows_are: str | None
    failed_codes: Sequence[str] | None
    survived_codes: Sequence[str] | None
    status: str | None
    time_unit: str | None
    date_order: str | None


class PathFileOptions(SheetOptions, total=False):
    """The `SheetOptions`, with the `serial_column`, `time_column`, `value_column` and `time_unit` of `FileOptions`."""

    serial_column: str | None
    time_column: str | None
    value_column: str | None
    time_unit: str | None


class SkippedResult(Model):
    """A line that the user left out, though it reads as a failure or as a measured value.

    One that `is_read_as_unfailed` was taken, less an ignored cell that tells of a failure.
    It has a `sheet` only if that is another than the one that was read.
    """

    line: int
    sheet: str | None = None
    serial: str | None = None
    value: float | None = None
    is_read_as_unfailed: bool = False


class FileReading(Model):
    """How a file was read. `columns` gives each role's heading, and `codes` what each status was taken to mean."""

    name: str
    form: str
    rows: int
    columns: dict[str, str]
    kept_columns: tuple[str, ...] = ()
    skipped: tuple[str, ...] = ()
    codes: dict[str, str] = {}  # noqa: RUF012 - pydantic copies it
    first_rows: tuple[str, ...] = ()
    failed: int | None = None
    unfailed: int | None = None
    layout: Layout | None = None
    left_out: tuple[str, ...] = ()
    """What the user chose not to read, in words. A verdict on the results repeats it."""
    skipped_results: tuple[SkippedResult, ...] = ()

    def describe(self) -> list[str]:
        """The same in words."""
        units = "" if self.failed is None else f": {self.failed} failed and {self.unfailed} unfailed"
        if "value" in self.columns and not self.failed:
            units = f": {plural(self.unfailed or 0, 'value')}"
        roles = [f"{role.replace('_', ' ')} from {heading}" for role, heading in self.columns.items()]
        lines = [
            f"Read {plural(self.rows, 'row')} of {self.name} ({self.form}){units}.",
            f"  Columns: {', '.join(roles)}.",
        ]
        if self.codes:
            lines.append(f"  Codes: {', '.join(f'{code!r} is {fate}' for code, fate in self.codes.items())}.")
        if self.first_rows:
            lines.append(f"  It begins: {'; '.join(self.first_rows)}.")
        if self.kept_columns:
            unused = f"  Not used: {listed([*map(repr, self.kept_columns)])}."
            if "date" not in self.columns and any("date" in each.casefold().split() for each in self.kept_columns):
                unused += " To read dates, give --date-column."
            lines.append(unused)
        return lines + [f"  Passed over. {each}" for each in self.skipped]


class StoredFile(Stamp, Answer):
    """An original file, kept byte for byte. `subject` is the record that it came in with."""

    id: str
    name: str
    size: int
    sha256: str
    subject: str
    summary: str
    read: FileReading | None
    attached: bool
    """Whether it was attached to its subject, and not read into it."""
    description: str | None
    withdrawn: bool
    layout_name: str | None = None
    """The name under which its layout was saved. The latest file with a name holds that layout."""


class Imported(Answer):
    """The records that a sheet added, and those that were on record already just as it gives them."""

    added: tuple[str, ...]
    unchanged: tuple[str, ...]
    dry_run: bool
    read: FileReading
    details: int = 0
    """How many details for reports it filled in."""


class Written(Answer):
    """A file that was written."""

    path: str
    summary: str
