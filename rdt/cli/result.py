"""`rdt result`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import (
    AS_OF,
    EXPORT,
    CampaignKey,
    InputFile,
    OptionalReason,
    Reason,
    WholeProduct,
    declared,
    option,
)
from rdt.cli.progress import progress_bar
from rdt.domain.inputs.campaigns import CAMPAIGN, CORRECTION, MORE_UNITS, RESULT
from rdt.domain.inputs.files import DRY_RUN, FILE, SAVED_LAYOUT, SHARED_OUT
from rdt.domain.inputs.input import bundle
from rdt.domain.inputs.records import SINGLE
from rdt.reports import records as report
from rdt.reports import workflows
from rdt.reports.files import written

app = group("What happened to the units of a campaign.")

STATUS = declared(SINGLE["status"])
Serial = Annotated[str | None, declared(RESULT["serial"])]
Numbers = Annotated[str | None, option("N|FIRST-LAST", "The result's number in `rdt result list`, or a range.")]


@command(app, "add", RESULT, bundle(CAMPAIGN["stress_levels"]), MORE_UNITS)
def add(
    run: Run, campaign: CampaignKey, status: Annotated[str | None, STATUS] = None, reason: OptionalReason = None
) -> None:
    """Record a result.

    A later, longer reading of an unfailed unit replaces its earlier one, by serial number.

    Example: rdt result add DV-1 --serial SN01 --time 940 --status survived
    """
    run.show(services.add_result(run.db, **run.given), report.results_changed)


@command(app, "import", MORE_UNITS, SAVED_LAYOUT, DRY_RUN, FILE)
def import_(run: Run, campaign: CampaignKey, file: InputFile, reason: OptionalReason = None) -> None:
    """Record the results in a file, all or none.

    It needs a time and a status for each unit, and says how it read them. A file that has grown adds what is new,
    by serial number.
    """
    with progress_bar("Importing") as progress:
        change = services.import_results(run.db, **run.given, progress=progress)
    run.show(change, report.results_changed)


@command(app, "import-all", DRY_RUN, MORE_UNITS, SAVED_LAYOUT, SHARED_OUT)
def import_all(run: Run, file: InputFile, product: WholeProduct, reason: OptionalReason = None) -> None:
    """Record one workbook's results across a product's requirements, all or none.

    Each sheet is named after its requirement, or has a column that names one in each row.
    """
    run.show(services.import_workbook(run.db, **run.given), workflows.results)


@command(app, "correct", RESULT, CORRECTION)
def correct(
    run: Run,
    campaign: CampaignKey,
    reason: Reason,
    number: Numbers = None,
    status: Annotated[str | None, STATUS] = None,
) -> None:
    """Correct a result, named by --serial or --number.

    The old values stay on record, and verdicts show them. An empty value, such as --last-good "", clears.

    Example: rdt result correct DV-1 --serial SN07 --not-relevant --reason "The rig's seal burst"
    """
    run.show(services.correct_result(run.db, **run.given), report.results_changed)


@command(app, "void")
def void(run: Run, campaign: CampaignKey, reason: Reason, serial: Serial = None, number: Numbers = None) -> None:
    """Withdraw a result, named by --serial or --number.

    It stays on record, and verdicts show it.
    """
    run.show(services.void_result(run.db, **run.given), report.results_changed)


@command(app, "show", AS_OF)
def show(run: Run, campaign: CampaignKey, serial: Serial = None, number: Numbers = None) -> None:
    """Show one result with every change to it."""
    run.show(services.get_result(run.db, **run.given), report.result_history)


@command(app, "list", AS_OF, EXPORT)
def list_(
    run: Run,
    campaign: CampaignKey,
    history: Annotated[bool, typer.Option("--history", help="Also the replaced, corrected and voided.")] = False,
    after: Annotated[str | None, option("N", "Only those with a higher number.")] = None,
    limit: Annotated[str | None, option("N", "Only the first N.")] = None,
) -> None:
    """List a campaign's results."""
    if run.export_to is None:
        run.show(services.list_results(run.db, **run.given), report.result_history if history else report.results)
    else:
        run.show(services.export_results(run.db, **run.given, output=run.export_to), written)
