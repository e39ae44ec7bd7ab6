"""`rdt result`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.bundles import AS_OF, DRY_RUN, EXPORT, FILE
from rdt.cli.common import Run, command, group
from rdt.cli.options import CampaignKey, InputFile, OptionalReason, Reason, option
from rdt.cli.progress import progress_bar
from rdt.reports import records as report

app = group("What happened to the units of a campaign.")

TIME = option("TIME", "The unit's time on test in all, through any repairs. Pass/fail needs none.")
STATUS = option(
    "failed|survived|running", "survived (or passed) is off test and unfailed; running is an interim reading."
)
Serial = Annotated[str | None, option("TEXT", "The unit's serial number.")]
Numbers = Annotated[str | None, option("N|FIRST-LAST", "The result's number in `rdt result list`, or a range.")]
Count = Annotated[str | None, option("N", "How many units alike, where they have no serials.")]
Date = Annotated[str | None, option("DATE", "When it happened, such as 2026-03-31.")]
Af = Annotated[str | None, option("F", "Its own acceleration factor, in place of the plan's.")]
LastGood = Annotated[str | None, option("TIME", "When a failed unit was last seen working.")]
Note = Annotated[str | None, option("TEXT", "A remark, such as the failure mode.")]
UnrelatedRemoval = Annotated[
    str | None, option("TEXT", "Why a survivor came off early, if that had nothing to do with its condition.")
]
MoreUnits = Annotated[
    bool, typer.Option("--more-units", help="Confirm that these are other units, not the same ones again.")
]


@command(app, "add")
def add(
    run: Run,
    campaign: CampaignKey,
    status: Annotated[str, STATUS],
    time: Annotated[str | None, TIME] = None,
    serial: Serial = None,
    count: Count = None,
    date: Date = None,
    af: Af = None,
    last_good: LastGood = None,
    note: Note = None,
    unrelated_removal: UnrelatedRemoval = None,
    more_units: MoreUnits = False,
    reason: OptionalReason = None,
) -> None:
    """Record a result.

    A later, longer reading of an unfailed unit replaces its earlier one, by serial number.

    Example: rdt result add DV-1 --serial SN01 --time 940 --status survived
    """
    run.show(services.add_result(run.db, **run.given), report.results_changed)


@command(app, "import", DRY_RUN, FILE)
def import_(
    run: Run,
    campaign: CampaignKey,
    file: InputFile,
    more_units: MoreUnits = False,
    layout: Annotated[str | None, option("NAME", "Read it by this saved layout.")] = None,
    save_layout: Annotated[str | None, option("NAME", "Save its layout under this name, for the next file.")] = None,
    reason: OptionalReason = None,
) -> None:
    """Record the results in a file, all or none.

    It needs a time and a status for each unit, and says how it read them. A file that has grown adds what is new,
    by serial number.
    """
    with progress_bar("Importing") as progress:
        change = services.import_results(run.db, **run.given, progress=progress)
    run.show(change, report.results_changed)


@command(app, "correct")
def correct(
    run: Run,
    campaign: CampaignKey,
    reason: Reason,
    serial: Serial = None,
    number: Numbers = None,
    time: Annotated[str | None, TIME] = None,
    status: Annotated[str | None, STATUS] = None,
    count: Count = None,
    date: Date = None,
    af: Af = None,
    last_good: LastGood = None,
    note: Note = None,
    unrelated_removal: UnrelatedRemoval = None,
    new_serial: Annotated[str | None, option("TEXT", "The serial that it should have had.")] = None,
    relevant: Annotated[
        bool | None,
        typer.Option("--relevant/--not-relevant", help="A failure that is not relevant counts as a survivor."),
    ] = None,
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
    run.show_list(services.list_results(run.db, **run.given), report.result_history if history else report.results)
