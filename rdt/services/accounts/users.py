"""Accounts and tokens. The ledger records each change to them, and never a secret."""

import secrets
from typing import Any, cast

from sqlalchemy import Connection

from rdt.db import revisions, unsealed
from rdt.db import tables as db_tables
from rdt.db.revisions import Row
from rdt.db.tables import attempts, tokens, users
from rdt.domain import text
from rdt.domain.accounts import Token, User, reaches
from rdt.domain.choices import ROLES, Role
from rdt.domain.model import Listing
from rdt.domain.options import choice
from rdt.errors import RefusedError
from rdt.services.accounts import passwords
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import differences, record_revision, texts


def _role(given: str) -> Role:
    return cast(Role, choice("role", given, ROLES))


def _user(connection: Connection, key: str) -> User:
    row = revisions.find(connection, users, key)
    return User.model_validate({**row, "history": revisions.history(connection, users, row["key"])})


def add_user(
    db: Database, key: str, *, password: str, role: str = "viewer", name: str | None = None, reason: str | None = None
) -> User:
    """Make an account. `role` is viewer, engineer, approver or admin, and `name` is printed on its signatures.

    `password` is its first one.

    >>> add_user(db, "auditor", password="another long phrase", role="viewer").role
    'viewer'
    """
    values = {"role": _role(role), "state": "active", **texts(name=name)}
    hashed = passwords.hashed(password, key)
    with writing(db) as change:
        connection = change.connection
        key = revisions.unused_key(connection, users, key)
        revisions.add(change, users, key, values | {"seal": unsealed.keep_secret(connection, hashed)})
        change.record("user.add", key, f"Added user {key} as {values['role']}", text.optional("reason", reason))
        return _user(connection, key)


def _is_admin(row: Row) -> bool:
    return bool(row["role"] == "admin" and row["state"] == "active")


def revise_user(
    db: Database,
    key: str,
    *,
    reason: str,
    role: str | None = None,
    name: str | None = None,
    active: bool | None = None,
    password: str | None = None,
) -> User:
    """Change an account. A new password, or `active=False`, ends its sessions. The last admin must stay one.

    `role`, `name` and `password` are those of `add_user`.

    >>> revise_user(db, "boss", name="Head of quality", reason="A new title").name
    'Head of quality'
    """
    values: dict[str, Any] = texts(name=name) | ({} if role is None else {"role": _role(role)})
    values |= {} if active is None else {"state": "active" if active else "disabled"}
    hashed = None if password is None else passwords.hashed(password, key)
    with writing(db) as change:
        connection = change.connection
        old = revisions.find(connection, users, key)
        changes = differences(old, values) + (["a new password"] if hashed else [])
        if hashed:
            unsealed.drop(connection, db_tables.secrets, id=old["seal"])
            unsealed.drop(connection, attempts, name=unsealed.digest(old["lookup"]))
            values["seal"] = unsealed.keep_secret(connection, hashed)
        if hashed or active is False:
            unsealed.drop(connection, db_tables.sessions, user=old["key"])
        admins = sum(map(_is_admin, revisions.current(connection, users)))
        if _is_admin(old) and not _is_admin({**old, **values}) and admins == 1:
            raise RefusedError(f"{old['key']} is the last admin. Make another one first.")
        revisions.revise(change, users, old, values)
        record_revision(change, users, old, changes, reason)
        return _user(connection, key)


def get_user(db: Database, key: str) -> User:
    """An account and its history.

    >>> get_user(db, "boss").role
    'admin'
    """
    with reading(db) as connection:
        return _user(connection, key)


def list_users(db: Database) -> Listing[User]:
    """Every account, by key.

    >>> [each.key for each in list_users(db).items]
    ['boss']
    """
    with reading(db) as connection:
        return Listing[User](
            items=tuple(User.model_validate(dict(row)) for row in revisions.current(connection, users))
        )


def _token(connection: Connection, key: str, token: str | None = None) -> Token:
    row = revisions.find(connection, tokens, key)
    return Token.model_validate({**row, "history": revisions.history(connection, tokens, row["key"]), "token": token})


def add_token(db: Database, key: str, *, account: str, role: str | None = None, reason: str | None = None) -> Token:
    """Make a token that acts for an `account`, as an engineer unless `role` is another. It is shown only this once.

    >>> add_token(db, "logger", account="boss").role
    'engineer'
    """
    token = f"rdt_{secrets.token_urlsafe(32)}"
    with writing(db) as change:
        connection = change.connection
        owner, key = revisions.find(connection, users, account), revisions.unused_key(connection, tokens, key)
        wanted = min(owner["role"], "engineer", key=ROLES.index) if role is None else _role(role)
        if owner["state"] != "active" or not reaches(owner["role"], wanted):
            raise RefusedError(
                f"A token can do no more than its user, and {owner['key']} is "
                f"{owner['role'] if owner['state'] == 'active' else 'disabled'}. Name another user, or a lower role."
            )
        values = {"role": wanted, "state": "active", "seal": unsealed.keep_secret(connection, unsealed.digest(token))}
        revisions.add(change, tokens, key, values | revisions.reference("user", owner))
        change.record(
            "token.add", key, f"Added token {key} for {owner['key']} as {wanted}", text.optional("reason", reason)
        )
        return _token(connection, key, token)


def revoke_token(db: Database, key: str, *, reason: str) -> Token:
    """End a token at once, and for good.

    >>> revoke_token(db, "rig", reason="The rig was sold").state
    'revoked'
    """
    with writing(db) as change:
        old = revisions.find(change.connection, tokens, key)
        if old["state"] == "revoked":
            raise RefusedError(f"The token {old['key']} is revoked already.")
        unsealed.drop(change.connection, db_tables.secrets, id=old["seal"])
        revisions.revise(change, tokens, old, {"state": "revoked"})
        change.record("token.revoke", old["key"], f"Revoked token {old['key']}", text.required("reason", reason))
        return _token(change.connection, key)


def get_token(db: Database, key: str) -> Token:
    """What is on record of a token, which is never the token itself.

    >>> get_token(db, "rig").user
    'boss'
    """
    with reading(db) as connection:
        return _token(connection, key)


def list_tokens(db: Database) -> Listing[Token]:
    """Every token, by key.

    >>> [each.key for each in list_tokens(db).items]
    ['rig']
    """
    with reading(db) as connection:
        return Listing[Token](
            items=tuple(Token.model_validate(dict(row)) for row in revisions.current(connection, tokens))
        )
