"""`rdt verdict`."""

from collections.abc import Callable, Sequence
from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import (
    AS_OF,
    EXPORT,
    By,
    CampaignKey,
    Check,
    Limit,
    OfProduct,
    OfRequirement,
    Strict,
    WholeProduct,
    option,
)
from rdt.cli.plotting import Plot, show_plotted
from rdt.domain.inputs.files import DRY_RUN
from rdt.domain.workflows import Step
from rdt.reports import verdicts as report
from rdt.reports import workflows
from rdt.reports.history import differences

app = group("Whether a campaign showed its requirement.")

Number = Annotated[str, typer.Argument(metavar="VERDICT", help="Such as V-1.")]
_EXIT_CODES = {"accept": 0, "reject": 3, "continue": 4, "not_shown": 5}
_QUALIFIED = 6


def exit_with(
    found: "Sequence[services.VerdictSummary | Step]", *, check: bool, strict: bool, missing: bool = False
) -> None:
    """With `check` or `strict`, exit with the worst outcome. A verdict that is `missing` counts as continue."""
    codes = {_EXIT_CODES[each.outcome or "continue"] for each in found} | (
        {_EXIT_CODES["continue"]} if missing else set()
    )
    if strict and any(each.caveats for each in found):
        codes.add(_QUALIFIED)
    if check or strict:
        raise typer.Exit(min(codes - {0}, default=0))


def show_verdict(
    run: Run, decide: Callable[[], "services.Verdict | services.SystemVerdict"], *, check: bool, strict: bool
) -> None:
    """Print a new verdict and, with `check` or `strict`, exit with its outcome."""
    verdict = show_plotted(run, decide, report.verdict, stores=True, behind=lambda: {"db": run.db})
    exit_with([verdict], check=check, strict=strict)


@command(app, "decide")
def decide(
    run: Run,
    campaign: CampaignKey,
    requirement: Annotated[str | None, option("KEY", "Which to judge, where the campaign tests several.")] = None,
    check: Check = False,
    strict: Strict = False,
    plot: Plot = None,
) -> None:
    """Judge a campaign, and store the verdict with its inputs.

    Where the outcome hangs on something that is not on record, it asks. An accept names what it leans on, as caveats.
    If nothing has changed since its last verdict, that one is shown again.
    """
    show_verdict(
        run, lambda: services.decide_verdict(run.db, campaign, requirement=requirement), check=check, strict=strict
    )


@command(app, "decide-all", DRY_RUN)
def decide_all(
    run: Run,
    product: WholeProduct,
    requirements: Annotated[list[str] | None, option("KEY", "Only this one. Repeat it.", "--requirement")] = None,
    check: Check = False,
    strict: Strict = False,
) -> None:
    """Decide each of a product's requirements, all or none.

    Each is judged on its latest campaign that has results. --check exits with the worst outcome.
    """
    batch = services.decide_verdicts(run.db, **run.without("check", "strict"))
    run.show(batch, workflows.decided)
    exit_with(batch.items, check=check, strict=strict, missing=bool(batch.passed_over))


@command(app, "show", AS_OF)
def show(run: Run, verdict: Number, plot: Plot = None) -> None:
    """Show a stored verdict; --json has all of its inputs."""
    show_plotted(run, lambda: services.get_verdict(run.db, verdict), report.verdict, behind=lambda: {"db": run.db})


@command(app, "diff", EXPORT)
def diff(run: Run, first: Number, second: Number) -> None:
    """Show what differs between two verdicts, and between their inputs."""
    run.show_list(services.diff_verdicts(run.db, first, second), differences)


@command(app, "list", EXPORT)
def list_(
    run: Run,
    product: OfProduct = None,
    requirement: OfRequirement = None,
    campaign: Annotated[str | None, option("KEY", "Only this campaign's.")] = None,
    outcome: Annotated[str | None, option("WORD", "Only accept, reject, continue or not_shown.")] = None,
    method: Annotated[str | None, option("NAME", "Only those by this rule, or by this method of a system.")] = None,
    evidence: Annotated[str | None, option("KEY", "Only those that rest on this evidence.")] = None,
    state: Annotated[str | None, option("WORD", "Only the current, the stale or the superseded.")] = None,
    by: By = None,
    approver: Annotated[str | None, option("NAME", "Only those that this person approved.")] = None,
    caveat: Annotated[str | None, option("CODE", "Only those with this caveat, or with any or none.")] = None,
    since: Annotated[str | None, option("DATE", "From this day on (UTC).")] = None,
    until: Annotated[str | None, option("DATE", "Up to and including this day (UTC).")] = None,
    as_of: Annotated[
        str | None, option("TIME", "As they stood, superseded or not, at this moment or ledger entry.")
    ] = None,
    limit: Limit = None,
    before: Annotated[str | None, option("VERDICT", "Only those before this one, to page back.")] = None,
) -> None:
    """Find verdicts."""
    run.show_list(services.list_verdicts(run.db, **run.given), report.verdicts)
