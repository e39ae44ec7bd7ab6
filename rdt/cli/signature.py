"""`rdt signature`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli import passwords
from rdt.cli.common import Run, command, group
from rdt.cli.options import AS_OF, EXPORT, option
from rdt.reports import accounts as report

app = group("Sign-off of plans, verdicts, analyses and DVP&Rs.")


@command(app, "add")
def add(
    run: Run,
    record: Annotated[
        str, typer.Argument(metavar="RECORD", help="A plan, a verdict, an analysis, or a product for its DVP&R.")
    ],
    meaning: Annotated[str | None, option("WORD", "approved (by default), reviewed or authored.")] = None,
    revision: Annotated[int | None, option("N", "The plan's revision that you have read.")] = None,
    entry: Annotated[int | None, option("N", "The ledger entry that the DVP&R which you have read names.")] = None,
    reason: Annotated[
        str | None, option("TEXT", "A comment, printed with it. For a qualified accept, the justification.")
    ] = None,
) -> None:
    """Sign as the account --user, whose password it asks for.

    An author cannot approve their own, and a superseded verdict cannot be signed.

    Example: rdt signature add V-1 --user quality-lead
    """
    run.show(services.sign_off(run.db, **run.given, password=passwords.ask()), report.signature)


@command(app, "list", AS_OF, EXPORT)
def list_(run: Run, record: Annotated[str | None, option("RECORD", "Only this plan's or verdict's.")] = None) -> None:
    """List the signatures."""
    run.show_list(services.list_signatures(run.db, **run.given), report.signatures)
