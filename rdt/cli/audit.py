"""`rdt audit`."""

from typing import Annotated

import typer

from rdt import reports, services
from rdt.cli.common import Run, command, group
from rdt.cli.options import AS_OF, EXPORT, By, Limit, OfProduct, Record, SigningKey, declared, option
from rdt.cli.progress import progress_bar
from rdt.domain.inputs.records import SINGLE
from rdt.reports import audit as report
from rdt.reports import history as history_report
from rdt.reports import periods
from rdt.reports.files import written

app = group("Who changed what, and whether it all still holds.")

NewFile = Annotated[str, typer.Argument(metavar="FILE", help="The file to write.")]


@command(app, "log", AS_OF, EXPORT)
def log(
    run: Run,
    by: By = None,
    limit: Limit = None,
    before: Annotated[str | None, option("ENTRY", "Only those before this entry, to page back.")] = None,
) -> None:
    """Show the ledger: every change, with who, when and why."""
    run.show_list(services.audit_log(run.db, **run.given), report.log)


@command(app, "history", AS_OF, EXPORT)
def history(run: Run, record: Record) -> None:
    """Show each change to one record: the old value, the new one, who, when and why."""
    run.show_list(services.audit_history(run.db, record), history_report.history)


@command(app, "period")
def period(
    run: Run,
    since: Annotated[str, option("DATE", "Its first day, in UTC.")],
    until: Annotated[str, option("DATE", "Its last day.")],
    product: OfProduct = None,
    output: Annotated[str | None, option("FILE", "Write its report to this .pdf, .html or .xlsx file.")] = None,
) -> None:
    """Show a period's verdicts, who approved them, and what was changed after results were in.

    Example: rdt audit period --since 2026-01-01 --until 2026-03-31 --output Q1.pdf
    """
    if output is None:
        run.show(services.audit_period(run.db, **run.given), periods.period)
    else:
        run.show(reports.write_period_report(run.db, **run.given), written)


@command(app, "verify")
def verify(
    run: Run,
    checkpoint: Annotated[str | None, declared(SINGLE["checkpoint"])] = None,
    public_key: Annotated[str | None, option("KEY|FILE", "The key that must have signed it, or the export.")] = None,
) -> None:
    """Check that no record was altered.

    It checks the hash chain, the triggers, and every stored row against the ledger. It names each fault,
    and exits 1 if there is any. --db can name an export, or a PDF that carries one.
    """
    with progress_bar("Verifying") as progress:
        check = services.audit_verify(run.db, **run.given, progress=progress)
    run.show_check(check, report.verification)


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
    run.show_check(services.audit_replay(run.db, verdict), report.replay)


@command(app, "checkpoint")
def checkpoint(run: Run, file: NewFile, key: SigningKey = None) -> None:
    """Verify the database, and sign for its ledger as it is now.

    Keep the file where the database's users cannot change it. `verify --checkpoint` then catches a cut-off tail,
    a restored older copy and a rewrite.
    """
    run.show(services.audit_checkpoint(run.db, **run.given), report.checkpoint)


@command(app, "export")
def export(
    run: Run,
    file: NewFile,
    verdict: Annotated[str | None, option("VERDICT", "Only this one, with all that it rests on.")] = None,
    with_reports: Annotated[
        bool, typer.Option("--with-reports", help="Add the protocols and reports, as PDF.")
    ] = False,
    key: SigningKey = None,
) -> None:
    """Write the record, with its original files, to a signed ZIP file.

    On any machine, --db FILE then reads it, as in `rdt audit verify --db FILE`.
    """
    advice = "To check it on any machine, give it as the --db of `rdt audit verify` and `rdt audit replay`."
    write = reports.export_with_reports if with_reports else services.audit_export
    run.show(write(run.db, **run.without("with_reports")), lambda answer: [*written(answer), advice])
