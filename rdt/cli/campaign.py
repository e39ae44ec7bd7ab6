"""`rdt campaign`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.bundles import AS_OF, EXPORT
from rdt.cli.common import Run, command, group
from rdt.cli.options import (
    Build,
    Key,
    NewKey,
    OfProduct,
    OfRequirement,
    OptionalReason,
    Reason,
    Revision,
    option,
)
from rdt.reports import records as report

app = group("A physical test that runs a plan.")

Started = Annotated[str | None, option("N", "The units put on test; the plan's by default. Each needs a result.")]
Conditions = Annotated[str | None, option("TEXT", "The test conditions.")]
FailureDefinition = Annotated[str | None, option("TEXT", "What counts as a failure.")]
Monitoring = Annotated[
    str | None,
    option("continuous|inspection", "Whether the rig logs each failure as it happens, or inspections find it later."),
]
InspectedEvery = Annotated[str | None, option("TIME", "The longest time on test between two inspections.")]
SideBySide = Annotated[
    bool | None,
    typer.Option("--side-by-side/--not-side-by-side", help="Whether the units run together, on one clock."),
]
Protocol = Annotated[str | None, option("TEXT", "The document that fixed the test's size before it was run.")]
DesignChange = Annotated[str | None, option("TEXT", "How this --build differs from one that did not pass.")]
StartedOn = Annotated[str | None, option("DATE", "The day on which the test began, if it has been run already.")]


@command(app, "start")
def start(
    run: Run,
    key: NewKey,
    plan: Annotated[list[str], option("KEY", "The plan to run. Repeat it if one test serves several requirements.")],
    units: Started = None,
    build: Build = None,
    conditions: Conditions = None,
    failure_definition: FailureDefinition = None,
    monitoring: Monitoring = None,
    inspected_every: InspectedEvery = None,
    side_by_side: SideBySide = None,
    protocol: Protocol = None,
    design_change: DesignChange = None,
    started_on: StartedOn = None,
    reason: OptionalReason = None,
) -> None:
    """Start a campaign.

    Example: rdt campaign start DV-1 --plan PLAN-1 --build "Rev C" --monitoring continuous
    """
    run.show(services.start_campaign(run.db, **run.given), report.campaign)


@command(app, "revise")
def revise(
    run: Run,
    key: Key,
    reason: Reason,
    plan: Annotated[list[str] | None, option("KEY", "Move it to this plan's latest revision.")] = None,
    add_plan: Annotated[
        list[str] | None, option("KEY", "Let its results serve another requirement's plan too.")
    ] = None,
    units: Started = None,
    build: Build = None,
    conditions: Conditions = None,
    failure_definition: FailureDefinition = None,
    monitoring: Monitoring = None,
    inspected_every: InspectedEvery = None,
    side_by_side: SideBySide = None,
    protocol: Protocol = None,
    design_change: DesignChange = None,
    started_on: StartedOn = None,
) -> None:
    """Change a campaign, say how it was run, or move it to a new plan.

    Its verdicts show the change, and an accept that leans on it carries a caveat. A rejected campaign cannot move.
    """
    run.show(services.revise_campaign(run.db, **run.given), report.campaign)


@command(app, "close")
def close(run: Run, key: Key, reason: Reason) -> None:
    """End a campaign for good.

    It takes no more results, unless a question asks for them. If it fell short, its verdict is not_shown.
    """
    run.show(services.close_campaign(run.db, **run.given), report.campaign)


@command(app, "show", AS_OF)
def show(run: Run, key: Key, revision: Revision = None) -> None:
    """Show a campaign and its history."""
    run.show(services.get_campaign(run.db, **run.given), report.campaign)


@command(app, "list", AS_OF, EXPORT)
def list_(run: Run, product: OfProduct = None, requirement: OfRequirement = None) -> None:
    """List the campaigns."""
    run.show_list(services.list_campaigns(run.db, **run.given), report.campaigns)
