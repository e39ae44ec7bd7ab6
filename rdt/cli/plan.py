"""`rdt plan`."""

from functools import partial
from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import (
    AS_OF,
    EXPORT,
    Details,
    Key,
    NewKey,
    OfProduct,
    OfRequirement,
    OptionalReason,
    Reason,
    Revision,
    WholeProduct,
    option,
)
from rdt.cli.plotting import Plot, show_plotted
from rdt.domain.inputs.files import DRY_RUN
from rdt.domain.inputs.plans import AT, DESIGN, PROTOCOL, SIZES, USE_PRIOR
from rdt.errors import RefusedError
from rdt.reports import plans as report
from rdt.reports import workflows
from rdt.reports.files import written

app = group("How many units to test, and for how long.")


@command(app, "create", USE_PRIOR, DESIGN, PROTOCOL)
def create(
    run: Run,
    key: NewKey,
    requirement: Annotated[str, option("KEY", "The requirement to be shown.")],
    details: Details = False,
    reason: OptionalReason = None,
    plot: Plot = None,
) -> None:
    """Design and store a plan.

    It freezes the requirement, the product and its evidence as they are now. Give --units or --time, unless
    the product is exponential or pass/fail. Try a design first with `rdt plan preview`.

    Example: rdt plan create PLAN-1 --requirement REQ-1 --units 30
    """
    in_words = partial(report.plan, details=details)
    show_plotted(run, lambda: services.create_plan(run.db, **run.without("details")), in_words, stores=True)


@command(app, "create-all", SIZES, DRY_RUN)
def create_all(run: Run, product: WholeProduct, reason: OptionalReason = None) -> None:
    """Give each of a product's requirements a plan, all or none.

    Those that have one are passed over. With no size given, each unit of a life test runs for one design life.
    """
    run.show(services.create_plans(run.db, **run.given), workflows.plans)


@command(app, "preview", USE_PRIOR, DESIGN)
def preview(
    run: Run,
    key: Annotated[str | None, typer.Argument(metavar="REQUIREMENT", help="The requirement to be shown.")] = None,
    requirement: Annotated[str | None, option("KEY", "The same, as `plan create` takes it.")] = None,
    details: Details = False,
    plot: Plot = None,
) -> None:
    """Design a plan for a requirement on record, and store nothing."""
    if (key is None) == (requirement is None):
        raise RefusedError("Name the requirement once, as in `rdt plan preview REQ-1`.")
    run.given["requirement"] = run.given.pop("key", requirement)
    show_plotted(
        run, lambda: services.preview_plan(run.db, **run.without("details")), partial(report.design, details=details)
    )


@command(app, "revise", USE_PRIOR, DESIGN, PROTOCOL)
def revise(run: Run, key: Key, reason: Reason, details: Details = False, plot: Plot = None) -> None:
    """Design a plan again from today's inputs, as a new revision.

    Its options are kept unless you replace them, or clear one with an empty value, such as --deadline "". Its
    campaigns stay on the old revision until `rdt campaign revise --plan` moves them.
    """
    in_words = partial(report.plan, details=details)
    show_plotted(run, lambda: services.revise_plan(run.db, **run.without("details")), in_words, stores=True)


@command(app, "show", AS_OF, AT)
def show(run: Run, key: Key, revision: Revision = None, details: Details = False, plot: Plot = None) -> None:
    """Show a plan and its history."""
    in_words = partial(report.plan, details=details)
    show_plotted(run, lambda: services.get_plan(run.db, **run.without("details")), in_words)


@command(app, "sheet")
def sheet(run: Run, key: Key, output: Annotated[str, option("FILE", "A new .xlsx or .csv file.")]) -> None:
    """Write a blank results sheet for the lab to fill in."""
    run.show(services.plan_sheet(run.db, **run.given), written)


@command(app, "list", AS_OF, EXPORT)
def list_(run: Run, product: OfProduct = None, requirement: OfRequirement = None) -> None:
    """List the plans."""
    run.show_list(services.list_plans(run.db, **run.given), report.plans)
