"""Runs the revisions on the connection that rdt passes, or on the database that the user names."""

from contextlib import closing

from alembic import context
from sqlalchemy import Connection

from rdt.db.engine import Store
from rdt.db.formats import format_of
from rdt.db.location import locate
from rdt.db.tables import metadata
from rdt.errors import RdtError


def run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=metadata, transactional_ddl=True)
    context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
elif context.is_offline_mode():
    raise SystemExit("rdt's migrations need a connection. Run them without --sql.")
else:
    try:
        location = locate(context.get_x_argument(as_dictionary=True).get("db"))
        with closing(Store(location, create=True)) as store, store.change() as opened:
            format_of(opened, location.shown)
            run(opened)
    except RdtError as error:
        raise SystemExit(str(error)) from None
