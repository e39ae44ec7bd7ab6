"""`rdt report`."""

from typing import Annotated

import typer

from rdt import reports
from rdt.cli.common import Run, command
from rdt.cli.options import AS_OF, option
from rdt.reports.files import written

app = typer.Typer()


@command(app, "report", AS_OF)
def report(
    run: Run,
    record: Annotated[str, typer.Argument(metavar="RECORD", help="A key or a verdict; plan:KEY where keys clash.")],
    output: Annotated[str, option("FILE", "A .pdf or .html file; for a product, also .xlsx.")],
) -> None:
    """Write a test protocol, a verdict's report or a DVP&R.

    A plan gives its protocol, and a verdict its report. A campaign or a requirement gives its latest verdict's
    report, a system's requirement the system as it stands, and a product its verification plan and report.

    Example: rdt report V-1 --output V-1.pdf
    """
    run.show(reports.write_report(run.db, record, output=output), written)
