"""Making the first admin from a browser, by a code that only the server's own terminal shows. It is not public."""

from sqlalchemy import Connection, select

from rdt.db import unsealed
from rdt.db.tables import sessions, users
from rdt.domain import text
from rdt.domain.accounts import Caller
from rdt.errors import ForbiddenError
from rdt.services.accounts.sessions import IDLE, begin
from rdt.services.accounts.users import add_user
from rdt.services.storage.database import Database, acting_as, one_transaction, reading, scratch
from rdt.services.workflows.keys import account_from

_KIND = "first start"


def _has_accounts(connection: Connection) -> bool:
    return connection.scalar(select(users.c.id).limit(1)) is not None


def new_code(db: Database) -> str | None:
    """One that is good for an hour; None once there is any account."""
    with reading(db) as connection:
        if _has_accounts(connection):
            return None
    with scratch(db) as connection:
        return begin(connection, "", _KIND, IDLE)


def require_code(db: Database, code: str) -> None:
    """Refuse anyone who does not have a good one, and everyone once there is an account."""
    with reading(db) as connection:
        if _has_accounts(connection):
            raise ForbiddenError("rdt is set up already, so this link no longer works. Sign in, or ask an admin.")
        if unsealed.get(connection, sessions, unsealed.digest(_KIND, code)) is None:
            raise ForbiddenError("This link is wrong, or over an hour old. Start the server again for a new one.")


def make_first_admin(db: Database, code: str, name: str, key: str, password: str) -> str:
    """The secret of their first session. With no `key`, they sign in with a form of their full name."""
    key = text.new_key("account", key.strip() or account_from(name))
    with (
        one_transaction(acting_as(db, Caller(key, "admin", "first-start link"))) as inner,
        reading(inner) as connection,
    ):
        require_code(inner, code)
        add_user(inner, key, password=password, role="admin", name=name)
        unsealed.drop(connection, sessions, user="")
        return begin(connection, key, "session", IDLE)
