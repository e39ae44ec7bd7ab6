"""`rdt db`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.reports import audit as report

app = group("Look after the database.")


@command(app, "upgrade")
def upgrade(run: Run) -> None:
    """Bring a database of an older format up to date, and verify it.

    It is done in one transaction. A SQLite file is first backed up beside itself; back up PostgreSQL yourself.
    It lists the accepts that the current rules would not give as they stand.
    """
    run.show_check(services.upgrade_database(run.settings.db, user=run.settings.user), report.database)


@command(app, "backup")
def backup(run: Run, file: Annotated[str, typer.Argument(metavar="FILE", help="A new file.")]) -> None:
    """Write the database to a SQLite file, and verify that."""
    run.show_check(services.backup_database(run.db, file), report.copied)


@command(app, "restore")
def restore(
    run: Run,
    file: Annotated[str, typer.Argument(metavar="FILE", help="A backup, or an export of everything.")],
    replace: Annotated[bool, typer.Option("--replace", help="Move a SQLite file that is there aside.")] = False,
) -> None:
    """Make the database from a backup. It must be new or empty."""
    run.show(services.restore_database(file, run.settings.db, replace=replace, user=run.settings.user), report.copied)


@command(app, "copy")
def copy(
    run: Run,
    target: Annotated[str, typer.Argument(metavar="TARGET", help="A new file, or an empty PostgreSQL database.")],
) -> None:
    """Copy the database, between SQLite and PostgreSQL too, with its hashes unchanged."""
    run.show(services.copy_database(run.db, target), report.copied)
