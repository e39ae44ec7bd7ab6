"""Accounts, tokens and signatures."""

from dataclasses import dataclass
from typing import Literal

from rdt.domain.choices import LONGEST_PASSWORD, ROLES, SHORTEST_PASSWORD, Meaning, Role
from rdt.domain.model import Answer, Stamp
from rdt.domain.records import Record
from rdt.errors import RefusedError


def reaches(role: Role, needed: Role) -> bool:
    """Whether a role may do what another may."""
    return ROLES.index(role) >= ROLES.index(needed)


def check_password(password: str, key: str) -> None:
    """Refuse one that is too easy to guess. No message repeats it."""
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise RefusedError(f"A password has {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters. Try a few words.")
    if len(set(password)) < 5 or password.casefold() == key.casefold():
        raise RefusedError("That password is too easy to guess. Try a few unrelated words.")


@dataclass(frozen=True)
class Caller:
    """Someone who has shown who they are, by a password or by a token."""

    key: str
    role: Role
    authenticated_by: str


class User(Record):
    """An account. Its key is the name that it signs in with, and that the ledger records."""

    name: str | None
    role: Role
    state: Literal["active", "disabled"]


class Token(Record):
    """A token with which a rig or a script acts for a user. `token` is set only in the answer that makes it."""

    user: str
    role: Role
    state: Literal["active", "revoked"]
    token: str | None = None


class Signature(Stamp, Answer):
    """Who signed what, and with which meaning. `record_hash` is that of the record's ledger entry.

    A signature on a product is on one revision of its DVP&R, as that stood after that entry.
    """

    kind: Literal["plan", "verdict", "product", "analysis"]
    record: str
    record_revision: int | None
    record_hash: str
    signer: str
    signer_name: str | None
    meaning: Meaning
