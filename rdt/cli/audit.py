"""`rdt audit`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.bundles import EXPORT
from rdt.cli.common import Run, command, group
from rdt.cli.options import By, Limit, option
from rdt.reports import audit as report

app = group("Who changed what, and whether it all still holds.")


@command(app, "log", EXPORT)
def log(
    run: Run,
    by: By = None,
    limit: Limit = None,
    before: Annotated[str | None, option("ENTRY", "Only those before this entry, to page back.")] = None,
) -> None:
    """Show the ledger: every change, with who, when and why."""
    run.show_list(services.audit_log(run.db, **run.given), report.log)


@command(app, "verify")
def verify(run: Run) -> None:
    """Check that no record was altered.

    It checks the hash chain, the triggers, and every stored row against the ledger. It names each fault,
    and exits 1 if there is any.
    """
    check = services.audit_verify(run.db)
    run.show(check, report.verification)
    raise typer.Exit(int(not check.ok))


@command(app, "replay")
def replay(
    run: Run,
    verdict: Annotated[
        str | None, typer.Argument(metavar="[VERDICT]", help="Such as V-1 or A-1; all by default.")
    ] = None,
) -> None:
    """Recompute verdicts and kept analyses from their stored inputs.

    It exits 1 if one comes out differently.
    """
    check = services.audit_replay(run.db, verdict)
    run.show(check, report.replay)
    raise typer.Exit(int(not check.ok))
