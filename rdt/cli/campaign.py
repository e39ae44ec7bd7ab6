"""`rdt campaign`."""

from typing import Annotated

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import (
    AS_OF,
    EXPORT,
    Key,
    NewKey,
    OfProduct,
    OfRequirement,
    OptionalReason,
    Reason,
    Revision,
    WholeProduct,
    declared,
    option,
)
from rdt.domain.inputs.campaigns import CAMPAIGN
from rdt.domain.inputs.files import DRY_RUN
from rdt.domain.inputs.plans import SIZES
from rdt.domain.inputs.records import SINGLE
from rdt.reports import records as report
from rdt.reports import workflows

app = group("A physical test that runs a plan.")


@command(app, "start", CAMPAIGN)
def start(
    run: Run, key: NewKey, plan: Annotated[list[str], declared(SINGLE["plan"])], reason: OptionalReason = None
) -> None:
    """Start a campaign.

    Example: rdt campaign start DV-1 --plan PLAN-1 --build "Rev C" --monitoring continuous
    """
    run.show(services.start_campaign(run.db, **run.given), report.campaign)


@command(app, "start-all", CAMPAIGN | SIZES, DRY_RUN)
def start_all(run: Run, product: WholeProduct, reason: OptionalReason = None) -> None:
    """Start a campaign for each of a product's requirements, all or none.

    Those that have one are passed over. Those with no plan get one, as by `rdt plan create-all`.
    """
    run.show(services.start_campaigns(run.db, **run.given), workflows.campaigns)


@command(app, "revise", CAMPAIGN)
def revise(
    run: Run,
    key: Key,
    reason: Reason,
    plan: Annotated[list[str] | None, option("KEY", "Move it to this plan's latest revision.")] = None,
    add_plan: Annotated[list[str] | None, declared(SINGLE["add_plan"])] = None,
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
