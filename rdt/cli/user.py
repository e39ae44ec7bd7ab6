"""`rdt user`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli import passwords
from rdt.cli.common import Run, command, group
from rdt.cli.options import AS_OF, EXPORT, Key, NewKey, OptionalReason, Reason, Role, option
from rdt.reports import accounts as report

app = group("Accounts, for the server and for sign-off.")

Name = Annotated[str | None, option("TEXT", "The full name, which is printed on signatures.")]


@command(app, "add")
def add(run: Run, key: NewKey, role: Role = None, name: Name = None, reason: OptionalReason = None) -> None:
    """Make an account, a viewer unless --role says otherwise.

    It asks for the password, or reads it from standard input.

    Example: rdt user add quality-lead --role admin
    """
    run.show(services.add_user(run.db, **run.given, password=passwords.ask(twice=True)), report.user)


@command(app, "revise")
def revise(
    run: Run,
    key: Key,
    reason: Reason,
    role: Role = None,
    name: Name = None,
    active: Annotated[bool | None, typer.Option("--enable/--disable", help="A disabled account cannot act.")] = None,
    password: Annotated[bool, typer.Option("--password", help="Ask for a new password.")] = False,
) -> None:
    """Change an account's role, name, state or password."""
    new = passwords.ask(twice=True) if password else None
    run.show(services.revise_user(run.db, **run.without("password"), password=new), report.user)


@command(app, "show", AS_OF)
def show(run: Run, key: Key) -> None:
    """Show an account and its history."""
    run.show(services.get_user(run.db, key), report.user)


@command(app, "list", AS_OF, EXPORT)
def list_(run: Run) -> None:
    """List the accounts."""
    run.show_list(services.list_users(run.db), report.users)
