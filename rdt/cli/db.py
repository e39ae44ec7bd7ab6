"""`rdt db`."""

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.reports import audit as report

app = group("Look after the database.")


@command(app, "upgrade")
def upgrade(run: Run) -> None:
    """Bring a database of an older format up to date.

    It is done in one transaction. Back the database up first.
    """
    run.show(services.upgrade_database(run.settings.db, user=run.settings.user), report.database)
