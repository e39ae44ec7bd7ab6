"""Accounts and tokens, and the self-test."""

from dataclasses import replace

from rdt import services as s
from rdt.reports import accounts
from rdt.reports.layout import table
from rdt.web.pages.blocks import Content, Link, content, listed, told
from rdt.web.pages.forms.screen import Sent
from rdt.web.pages.views.view import view
from rdt.web.rendering import url


@view("/users", "accounts", role="admin")
def _users(db: s.Database, _: Sent) -> Content:
    sections = (
        listed("Accounts", accounts.users(s.list_users(db))),
        listed("Tokens", accounts.tokens(s.list_tokens(db))),
    )
    actions = [
        Link("New account", "/new/user"),
        Link("New token", "/new/token"),
        Link("The letterhead", "/letterhead"),
        Link("Self-test", "/selftest"),
    ]
    return content(told("Settings", [], *sections), actions=actions)


@view("/users/{key}", "accounts", role="admin")
def _user(db: s.Database, _: Sent, key: str) -> Content:
    user = s.get_user(db, key)
    change = Link("Change", url("/users/{key}/revise", key=user.key))
    return content(told(f"Account {user.key}", accounts.user(user)), actions=[change])


@view("/tokens/{key}", "accounts", role="admin")
def _token(db: s.Database, _: Sent, key: str) -> Content:
    token = s.get_token(db, key)
    revoke = [Link("Revoke", url("/tokens/{key}/revoke", key=token.key))] if token.state == "active" else []
    return content(told(f"Token {token.key}", accounts.token(token)), actions=revoke)


@view("/selftest", "audit", lane="calculating")
def _selftest(_: s.Database, sent: Sent) -> Content:
    found = s.selftest(user=sent.caller.key)
    rows = [
        (e.name, e.expected, e.computed and float(f"{e.computed:.7g}"), "agrees" if e.ok else "DIFFERS", e.source)
        for e in found.items
    ]
    lines = [found.describe()[0], *table(["Figure", "Published", "Computed", "Outcome", "Source"], rows)]
    return content(replace(told("Self-test", lines), tone="good" if found.ok else "bad"))
