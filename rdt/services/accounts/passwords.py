"""Hashing a password with Argon2, and checking one under a throttle."""

import secrets
import threading
import unicodedata
from datetime import timedelta
from functools import cache
from typing import TYPE_CHECKING

from rdt._resources import needs_extra
from rdt.db import revisions, unsealed
from rdt.db.rows import UserRow
from rdt.db.tables import attempts, users
from rdt.domain import text
from rdt.domain.accounts import check_password
from rdt.domain.choices import LONGEST_PASSWORD
from rdt.errors import BusyError, NotSignedInError
from rdt.services.storage.database import Database, scratch

if TYPE_CHECKING:
    from argon2 import PasswordHasher

WINDOW = timedelta(minutes=15)
# The most failures in that time. The tightest is for a name from one address, so that a stranger hardly locks it.
_LIMITS = ((("name", "address"), 5), (("name",), 25), (("address",), 50))
_AT_ONCE = threading.Semaphore(4)  # each takes 64 MB


@cache
def _hasher() -> "PasswordHasher":
    with needs_extra("An account", "server"):
        from argon2 import PasswordHasher
    return PasswordHasher()


def _plain(password: str) -> bytes:
    return unicodedata.normalize("NFKC", password[: LONGEST_PASSWORD + 1]).encode(errors="surrogatepass")


def hashed(password: str, key: str) -> str:
    """The hash of a new password."""
    check_password(password, key)
    with _AT_ONCE:
        return _hasher().hash(_plain(password))


def _matches(stored: str | None, password: str) -> bool:
    hasher = _hasher()
    from argon2.exceptions import InvalidHashError, VerificationError

    with _AT_ONCE:
        if stored is None:
            return not hasher.hash(_plain(password))  # as slow as a real check, so that the time names no account
        try:
            return hasher.verify(stored, _plain(password))
        except (VerificationError, InvalidHashError):
            return False


def authenticate(db: Database, name: str, password: str, address: str) -> UserRow:
    """The active account with this name and password."""
    lookup = text.lookup(name[:100].encode(errors="replace").decode().replace("\0", "?"))
    attempt = {
        "name": unsealed.digest(lookup),
        "address": unsealed.digest(address),
    }  # a name may be a mistyped password
    with scratch(db) as connection:
        if any(
            unsealed.count(connection, attempts, **{n: attempt[n] for n in names}) >= most for names, most in _LIMITS
        ):
            raise BusyError(f"Too many wrong passwords. Try again in {WINDOW.seconds // 60} minutes.")
        # It counts as failed until it has passed, so that guesses made at once cannot outrun the limit.
        unsealed.put(connection, attempts, {"id": secrets.token_hex(16), **attempt}, WINDOW)
        user = revisions.latest(connection, users, lookup)
        stored = unsealed.secret(connection, user["seal"]) if user and user["state"] == "active" else None
    if not _matches(stored, password) or user is None:
        raise NotSignedInError("The name or the password is wrong. Try again, or ask an admin for a new password.")
    with scratch(db) as connection:
        unsealed.drop(connection, attempts, **attempt)
    return user
