"""`rdt details`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import InputFile, OptionalReason, option
from rdt.domain.inputs.details import DETAIL
from rdt.domain.inputs.files import DRY_RUN
from rdt.reports.records import details_changed

app = group("What reports print, such as a part number. No verdict depends on it.")


@command(app, "set", DETAIL)
def set_(
    run: Run,
    record: Annotated[str, typer.Argument(metavar="RECORD", help="A product, requirement, campaign or verdict.")],
    reason: OptionalReason = None,
) -> None:
    """Fill in details, or change them with a --reason.

    Each goes to the record that it belongs to, so a verdict takes them all.

    Example: rdt details set V-1 --part-number 4711-02 --lab "Lab 2"
    """
    run.show(services.set_details(run.db, **run.given), details_changed)


@command(app, "import", DRY_RUN)
def import_(
    run: Run,
    file: InputFile,
    sheet: Annotated[str | None, option("NAME", "The sheet of a workbook.")] = None,
    reason: OptionalReason = None,
) -> None:
    """Take details from a sheet, all or none.

    Its columns are key and the options of `set`.
    """
    run.show(services.import_details(run.db, **run.given), details_changed)
