"""`rdt plan`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import (
    Key,
    NewKey,
    OfProduct,
    OfRequirement,
    OptionalReason,
    Reason,
    Revision,
    Table,
    TestAf,
    TestTime,
    Units,
    option,
)
from rdt.reports import plans as report

app = group("How many units to test, and for how long.")

UsePrior = Annotated[
    bool | None,
    typer.Option("--prior/--no-prior", help="Use the product's evidence (a new plan does), or plan without it."),
]


@command(app, "create")
def create(
    run: Run,
    key: NewKey,
    requirement: Annotated[str, option("KEY", "The requirement to be shown.")],
    units: Units = None,
    time: TestTime = None,
    af: TestAf = None,
    use_prior: UsePrior = None,
    table: Table = None,
    reason: OptionalReason = None,
) -> None:
    """Design and store a zero-failure plan.

    Give --units or --time. The plan freezes the requirement, the product and its evidence as they are now.

    Example: rdt plan create PLAN-1 --requirement REQ-1 --units 30
    """
    run.show(services.create_plan(run.db, **run.given), report.plan)


@command(app, "revise")
def revise(
    run: Run,
    key: Key,
    reason: Reason,
    units: Units = None,
    time: TestTime = None,
    af: TestAf = None,
    use_prior: UsePrior = None,
    table: Table = None,
) -> None:
    """Design a plan again from today's inputs, as a new revision.

    Its campaigns stay on the old revision until `rdt campaign revise --plan` moves them.
    """
    run.show(services.revise_plan(run.db, **run.given), report.plan)


@command(app, "show")
def show(run: Run, key: Key, revision: Revision = None) -> None:
    """Show a plan and its history."""
    run.show(services.get_plan(run.db, **run.given), report.plan)


@command(app, "list")
def list_(run: Run, product: OfProduct = None, requirement: OfRequirement = None) -> None:
    """List the plans."""
    run.show(services.list_plans(run.db, **run.given), report.plans)
