"""`rdt init`."""

import typer

from rdt import services
from rdt.cli.common import Run, command
from rdt.reports import audit as report

app = typer.Typer()


@command(app, "init")
def init(run: Run) -> None:
    """Create a database.

    It is a new SQLite file, or an empty PostgreSQL database that you have made. One that is already
    rdt's is left as it is.
    """
    run.show(services.init_database(run.settings.db, user=run.settings.user), report.database)
