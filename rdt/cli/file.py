"""`rdt file`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import AS_OF, EXPORT, OptionalReason, Reason, Record, option
from rdt.reports import files as report

app = group("The files on record: originals and attachments.")

Number = Annotated[str, typer.Argument(metavar="FILE", help="Such as F-1.")]


@command(app, "attach")
def attach(
    run: Run,
    record: Record,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Any file, up to 512 MB.")],
    description: Annotated[str | None, option("TEXT", "What it is.")] = None,
    reason: OptionalReason = None,
) -> None:
    """Keep a procedure, a rig log or a photograph with a record.

    Example: rdt file attach DV-1:SN07 seal.jpg --description "The seal after the test"
    """
    run.show(services.attach_file(run.db, **run.given), report.file)


@command(app, "withdraw")
def withdraw(run: Run, file: Number, reason: Reason) -> None:
    """Mark an attachment as wrong. It stays on record."""
    run.show(services.withdraw_file(run.db, **run.given), report.file)


@command(app, "list", AS_OF, EXPORT)
def list_(
    run: Run,
    record: Annotated[str | None, option("RECORD", "Only this record's.")] = None,
    with_inputs: Annotated[bool, typer.Option("--with-inputs", help="And those of all that it rests on.")] = False,
) -> None:
    """List the files."""
    run.show_list(services.list_files(run.db, **run.given), report.files)


@command(app, "layouts", AS_OF)
def layouts(run: Run) -> None:
    """List the layouts that `rdt result import --save-layout` has saved."""
    run.show(services.list_layouts(run.db), report.layouts)


@command(app, "show", AS_OF)
def show(run: Run, file: Number) -> None:
    """Show where a file came in, and how it was read."""
    run.show(services.get_file(run.db, file), report.file)


@command(app, "save")
def save(run: Run, file: Number, output: Annotated[str, option("PATH", "A new file.")]) -> None:
    """Write a file out again, byte for byte."""
    run.show(services.save_file(run.db, **run.given), report.written)
