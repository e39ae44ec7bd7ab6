"""Accounts, tokens and signatures in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rdt.reports.blocks import TOKEN, USER, Part
from rdt.reports.layout import listing, moment
from rdt.reports.records import history

if TYPE_CHECKING:
    from rdt.services import Listing, Signature, Token, User


def user(account: User) -> list[Part]:
    """An account."""
    name = f" ({account.name})" if account.name else ""
    return [f"{account.key}{name} has the role {account.role}, and is {account.state}.", *history(account)]


def users(found: Listing[User]) -> list[Part]:
    """The accounts."""
    return listing("user", [USER, "Name", "Role", "State"], [(e.key, e.name, e.role, e.state) for e in found.items])


def token(made: Token) -> list[Part]:
    """A token."""
    secret = ["", made.token, "", "Keep it now: it is not shown again."] if made.token else []
    return [f"The token {made.key} acts for {made.user} as {made.role}, and is {made.state}.", *secret, *history(made)]


def tokens(found: Listing[Token]) -> list[Part]:
    """The tokens."""
    return listing("token", [TOKEN, USER, "Role", "State"], [(e.key, e.user, e.role, e.state) for e in found.items])


def signer(signed: Signature) -> str:
    """The printed name, and the account."""
    return f"{signed.signer_name} ({signed.signer})" if signed.signer_name else signed.signer


def _record(signed: Signature) -> str:
    name = f"The DVP&R of {signed.record}" if signed.kind == "product" else signed.record
    return name + (f" revision {signed.record_revision}" if signed.record_revision else "")


def signature(signed: Signature) -> list[Part]:
    """A new signature."""
    when = f"{moment(signed.recorded_at)} UTC"
    return [f"{_record(signed)} is {signed.meaning} by {signer(signed)}, {when}.", f"Its hash is {signed.record_hash}."]


def signatures(found: Listing[Signature]) -> list[Part]:
    """A list of signatures."""
    rows: Sequence[Sequence[object]] = [
        (_record(e), e.meaning, signer(e), moment(e.recorded_at), e.record_hash[:12], e.reason) for e in found.items
    ]
    return listing("signature", ["Record", "Meaning", "Signed by", "When (UTC)", "Hash", "Comment"], rows)
