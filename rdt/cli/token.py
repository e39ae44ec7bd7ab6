"""`rdt token`."""

from typing import Annotated

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import AS_OF, EXPORT, Key, NewKey, OptionalReason, Reason, Role, option
from rdt.reports import accounts as report

app = group("Tokens with which rigs and scripts use the server's API.")


@command(app, "add")
def add(
    run: Run,
    key: NewKey,
    account: Annotated[str, option("USER", "The account that it acts for.")],
    role: Role = None,
    reason: OptionalReason = None,
) -> None:
    """Make a token, for an engineer's work unless --role says otherwise. It is shown only this once.

    Example: rdt token add rig-4 --account test-lab
    """
    run.show(services.add_token(run.db, **run.given), report.token)


@command(app, "revoke")
def revoke(run: Run, key: Key, reason: Reason) -> None:
    """End a token at once."""
    run.show(services.revoke_token(run.db, **run.given), report.token)


@command(app, "show", AS_OF)
def show(run: Run, key: Key) -> None:
    """Show a token's history."""
    run.show(services.get_token(run.db, key), report.token)


@command(app, "list", AS_OF, EXPORT)
def list_(run: Run) -> None:
    """List the tokens."""
    run.show_list(services.list_tokens(run.db), report.tokens)
