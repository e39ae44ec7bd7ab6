"""`rdt status`."""

import typer

from rdt import services
from rdt.cli.common import Run, command
from rdt.cli.options import AS_OF, EXPORT, OfProduct
from rdt.reports import history as report

app = typer.Typer()


@command(app, "status", AS_OF, EXPORT)
def status(run: Run, product: OfProduct = None) -> None:
    """Show each requirement with its state, plan, progress and verdict."""
    run.show_list(services.status(run.db, **run.given), report.status)
