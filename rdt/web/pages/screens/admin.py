"""Accounts and tokens, and verifying the record."""

from collections.abc import Mapping, Sequence
from typing import Any

from rdt import services
from rdt.reports import accounts, audit
from rdt.services.workflows.keys import account_from, key_from
from rdt.web.pages.blocks import Content, answered
from rdt.web.pages.forms.asking import ask
from rdt.web.pages.forms.fields import Item
from rdt.web.pages.forms.screen import Given, Screen, Stored
from rdt.web.pages.forms.service_form import ServiceForm


class _ForAdmins(ServiceForm):
    help = "accounts"
    role = storing_role = "admin"

    def arguments(self, given: Given) -> Given:
        return {name.replace("new_password", "password"): value for name, value in super().arguments(given).items()}


class NewUser(_ForAdmins):
    path = "/new/user"
    heading = "New account"
    service = "add_user"
    names = "name key role new_password"
    otherwise = {  # noqa: RUF012
        "name": {"hint": "It is printed on signatures", "required": True},
        "key": {"label": "Name to sign in with", "hint": "Made from the full name, if blank", "required": False},
        "role": {"control": "radio", "required": True},
        "new_password": {"label": "First password", "required": True},
    }
    then = "/users/{key}"

    def arguments(self, given: Given) -> Given:
        return {"key": account_from(given["name"]), **super().arguments(given)}

    def words(self, answer: services.User) -> Sequence[str]:
        return [f"{answer.name} signs in as {answer.key}."]


class ReviseUser(_ForAdmins):
    path = "/users/{key}/revise"
    heading = "Change {key}"
    service = "revise_user"
    names = "name role active new_password reason"
    otherwise = {"role": {"required": True}, "active": {"required": True}}  # noqa: RUF012
    then = "/users/{key}"

    def current(self) -> Mapping[str, Any]:
        user = services.get_user(self.db, self.keys["key"])
        return {**dict(user), "active": user.state == "active", "version": user.revision, "reason": None}


class NewToken(_ForAdmins):
    path = "/new/token"
    heading = "New token"
    lead = "A rig or a script uses it in place of a password."
    button = "Make it"
    keeps_its_reply = False  # that would be to keep the token
    service = "add_token"
    names = "key account role"
    otherwise = {"key": {"label": "What it is for", "hint": "Such as Rig 4"}, "role": {"hint": "Engineer, if blank"}}  # noqa: RUF012

    def store(self, db: services.Database, given: Given) -> Stored:
        made = services.add_token(db, **{**given, "key": key_from(given["key"])})
        return Stored(None, answer=answered(accounts.token(made), tone="good"))


class RevokeToken(_ForAdmins):
    path = "/tokens/{key}/revoke"
    heading = "Revoke {key}"
    button = "Revoke it"
    service = "revoke_token"
    names = "reason"
    then = "/tokens/{key}"


class Verify(Screen):
    path = "/audit/verify"
    heading = "Verify the record"
    help = "audit"
    lead = (
        "Every stored row is checked against the ledger. A checkpoint from an earlier "
        "day also shows that nothing was cut off since."
    )
    role = "viewer"
    button = ""
    preview_button = "Verify"
    preview_lane = "calculating"

    def layout(self) -> Sequence[Item]:
        return [ask("checkpoint", hint="If you have one")]

    def preview(self, given: Given) -> Content:
        check = services.audit_verify(self.db, **given)
        return answered(audit.verification(check), check.warnings, tone="good" if check.ok else "bad")
