"""`rdt report`."""

from typing import Annotated

import typer

from rdt import reports
from rdt.cli.common import Run, command
from rdt.cli.options import AS_OF, SigningKey, option
from rdt.reports.files import written

app = typer.Typer()


@command(app, "report", AS_OF)
def report(
    run: Run,
    record: Annotated[str, typer.Argument(metavar="RECORD", help="A key or a verdict; plan:KEY where keys clash.")],
    output: Annotated[str, option("FILE", "A .pdf or .html file; for a product, also .xlsx.")],
    with_export: Annotated[
        bool, typer.Option("--with-export", help="Put a verdict's signed export inside its PDF.")
    ] = False,
    disclose: Annotated[bool, typer.Option("--disclose", help="Even though that export holds other records.")] = False,
    key: SigningKey = None,
) -> None:
    """Write a test protocol, the report of a verdict or an analysis, or a DVP&R.

    A plan gives its protocol, and a verdict or an analysis its report. A campaign or a requirement gives its latest
    verdict's
    report, a system's requirement the system as it stands, and a product its verification plan and report.

    Example: rdt report V-1 --output V-1.pdf
    """
    run.show(reports.write_report(run.db, **run.given), written)
