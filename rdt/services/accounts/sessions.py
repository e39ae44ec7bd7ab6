"""Who is calling a server. All of it is in the database, so any of several processes can answer. It is not public."""

import secrets
from contextlib import suppress
from datetime import timedelta
from functools import cache
from typing import Any

from sqlalchemy import Connection, Select, bindparam, exists, select

from rdt.db import revisions, tables, unsealed
from rdt.db.postgresql import prepared
from rdt.db.tables import sessions, tokens, uploads, users
from rdt.domain.accounts import Caller
from rdt.domain.choices import ROLES
from rdt.errors import BusyError, NotSignedInError, RefusedError, StorageError
from rdt.files.source import Source
from rdt.services.accounts.passwords import authenticate
from rdt.services.accounts.users import revise_user
from rdt.services.storage.database import Database, one_transaction, reading, scratch
from rdt.services.workflows.keys import account_from

IDLE, LONGEST = timedelta(hours=1), timedelta(hours=12)
_TOUCH = timedelta(minutes=1)  # how stale a session's last use may be before it is written again
_UPLOAD, _MOST_UPLOADS = timedelta(hours=1), 5


def begin(connection: Connection, user: str, kind: str, lasting: timedelta) -> str:
    """The secret of a new session, or of a code of some other `kind`."""
    secret = secrets.token_urlsafe(32)
    row = {"id": unsealed.digest(kind, secret), "user": user, "ends_at": unsealed.from_now(LONGEST)}
    unsealed.put(connection, sessions, row, lasting)
    return secret


def sign_in(db: Database, name: str, password: str, address: str) -> str:
    """The secret of a new session. No account's name has a space, so one that does is taken as a full name."""
    user = authenticate(db, account_from(name[:200]) if " " in name.strip() else name, password, address)
    with scratch(db) as connection:
        return begin(connection, user["key"], "session", IDLE)


def change_password(db: Database, user: str, password: str) -> str:
    """End all of a user's sessions and begin one, with the new password. Returns its secret."""
    with one_transaction(db) as inner, scratch(inner) as connection:
        revise_user(inner, user, password=password, reason="Changed by its user")
        return begin(connection, user, "session", IDLE)


def one_time_code(db: Database, user: str) -> str:
    """A code that signs a user in once, within the hour."""
    with scratch(db) as connection:
        return begin(connection, revisions.find(connection, users, user)["key"], "code", IDLE)


def sign_in_by_code(db: Database, code: str) -> str:
    """The secret of a new session."""
    with scratch(db) as connection:
        if (row := unsealed.get(connection, sessions, unsealed.digest("code", code))) is None:
            raise NotSignedInError("That link has been used, or is too old. Sign in with your password.")
        unsealed.drop(connection, sessions, id=row["id"])
        return begin(connection, row["user"], "session", IDLE)


def session(db: Database, secret: str) -> Caller | None:
    """Whose session has this secret, if it is still good. Using it keeps it so."""
    with reading(db) as connection:
        row = unsealed.get(connection, sessions, unsealed.digest("session", secret))
        user = row and revisions.latest(connection, users, row["user"])
    if not row or not user or user["state"] != "active" or row["ends_at"] <= unsealed.from_now():
        return None
    if row["expires_at"] < unsealed.from_now(IDLE - _TOUCH):
        # A page never waits for this. If the database is in use, a later one does it.
        with suppress(StorageError, BusyError), scratch(db, "if_free") as connection:
            unsealed.update(connection, sessions, row["id"], expires_at=unsealed.from_now(IDLE))
    return Caller(user["key"], user["role"], "password")


def csrf_token(secret: str) -> str:
    """What a browser's forms must send back. It comes of the browser's own cookie, which no other site can read."""
    return unsealed.digest("csrf", secret)


def sign_out(db: Database, secret: str) -> None:
    """End a session."""
    with scratch(db) as connection:
        unsealed.drop(connection, sessions, id=unsealed.digest("session", secret))


@cache
def _holder() -> "Select[*tuple[Any, ...]]":
    """The latest revision of the user of a token that is active, and whose secret is still kept."""
    token, user, later, kept = tokens.c, users.c, tokens.alias().c, tables.secrets.c
    return prepared(
        select(user.key, user.role, user.state, token.key.label("token"), token.role.label("token_role"))
        .join_from(tokens, users, user.key == token.user)
        .where(token.seal == bindparam("seal"), token.state == "active")
        .where(~exists().where(later.key == token.key, later.revision > token.revision))
        .where(exists().where(kept.id == token.seal, kept.hash == bindparam("hash")))
        .order_by(user.revision.desc())
        .limit(1)
    )


def token_holder(db: Database, token: str) -> Caller | None:
    """Whom a token acts for, with the lower of its own role and its user's."""
    hashed = unsealed.digest(token)
    with reading(db) as connection:
        row = connection.execute(_holder(), {"hash": hashed, "seal": unsealed.digest(hashed)}).first()
    if row is None or row.state != "active":
        return None
    return Caller(row.key, min(row.role, row.token_role, key=ROLES.index), f"token {row.token}")


def hold_upload(db: Database, user: str, source: Source) -> str:
    """Keep a file while its user looks at the preview, and return its id. A user's oldest gives way to the sixth."""
    with scratch(db) as connection:
        own = select(uploads.c.id).where(uploads.c.user == user).order_by(uploads.c.expires_at.desc())
        for old in connection.scalars(own.offset(_MOST_UPLOADS - 1)).all():
            unsealed.drop(connection, uploads, id=old)
        row = {"id": secrets.token_hex(16), "user": user, "name": source.name, "content": source.content}
        unsealed.put(connection, uploads, row, _UPLOAD)
    return str(row["id"])


def held_upload(db: Database, user: str, upload: str) -> Source:
    """The reverse."""
    with reading(db) as connection:
        row = unsealed.get(connection, uploads, upload) if upload.isalnum() and upload.isascii() else None
    if row is None or row["user"] != user:
        raise RefusedError("The file is no longer held. Choose it again.")
    return Source(row["name"], bytes(row["content"]))
