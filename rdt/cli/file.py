"""`rdt file`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.bundles import EXPORT
from rdt.cli.common import Run, command, group
from rdt.cli.options import option
from rdt.reports import files as report

app = group("The original files on record.")

Number = Annotated[str, typer.Argument(metavar="FILE", help="Such as F-1.")]


@command(app, "list", EXPORT)
def list_(run: Run) -> None:
    """List the files."""
    run.show_list(services.list_files(run.db), report.files)


@command(app, "show")
def show(run: Run, file: Number) -> None:
    """Show where a file came in, and how it was read."""
    run.show(services.get_file(run.db, file), report.file)


@command(app, "save")
def save(run: Run, file: Number, output: Annotated[str, option("PATH", "A new file.")]) -> None:
    """Write a file out again, byte for byte."""
    run.show(services.save_file(run.db, **run.given), report.written)
