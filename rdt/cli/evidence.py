"""`rdt evidence`."""

from typing import Annotated

from rdt import services
from rdt.cli.bundles import ACCELERATION, AS_OF, DRY_RUN, EXPORT, FILE, PRIOR
from rdt.cli.common import Run, command, group
from rdt.cli.options import Build, Key, NewKey, OfProduct, OptionalReason, Reason, Revision, option
from rdt.reports import records as report

app = group("Earlier tests, field trials and stated priors.")

SOURCE = option("TEXT", "Where it comes from, so that an auditor can find it.")
Units = Annotated[str | None, option("N", "All of its units, the failed ones too.")]
Time = Annotated[str | None, option("TIME", "The time that the units not named by --failed-at reached.")]
FailedAt = Annotated[list[str] | None, option("TIME", "The time of a failure. Repeat it for each.")]
Failures = Annotated[str | None, option("N", "Failures in all; those without --failed-at count at --time.")]
File = Annotated[str | None, option("FILE", "A file of its results, in place of --units and --time.")]
Weight = Annotated[str | None, option("W", "The share of it that counts: above 0, up to 1 (the default).")]
Stopped = Annotated[str | None, option("time|failure", "What ended that test; time, if any unit survived.")]


@command(app, "add", PRIOR, ACCELERATION, DRY_RUN, FILE)
def add(
    run: Run,
    key: NewKey,
    product: Annotated[str, option("KEY", "The product that it is evidence on.")],
    source: Annotated[str, SOURCE],
    units: Units = None,
    time: Time = None,
    failed_at: FailedAt = None,
    failures: Failures = None,
    file: File = None,
    from_campaign: Annotated[str | None, option("KEY", "A finished campaign, whose results it takes.")] = None,
    from_components: Annotated[
        str | None, option("REQUIREMENT", "For a test of a whole system: what its components show of this requirement.")
    ] = None,
    weight: Weight = None,
    stopped: Stopped = None,
    build: Build = None,
    reason: OptionalReason = None,
) -> None:
    """Record prior evidence.

    Every new plan on the product uses it, unless it is made with --no-prior.

    Example: rdt evidence add FIELD-24 --product PUMP --units 25 --time 800 --source "Field trial 2024"
    """
    run.show(services.add_evidence(run.db, **run.given), report.evidence)


@command(app, "revise", PRIOR, ACCELERATION, FILE)
def revise(
    run: Run,
    key: Key,
    reason: Reason,
    source: Annotated[str | None, SOURCE] = None,
    units: Units = None,
    time: Time = None,
    failed_at: FailedAt = None,
    failures: Failures = None,
    file: File = None,
    weight: Weight = None,
    stopped: Stopped = None,
    build: Build = None,
) -> None:
    """Correct evidence, as a new revision.

    --failed-at replaces the times of its failures; only --failures lowers their number. Evidence from a campaign takes
    its results afresh. Plans that rest on it then give no new accept until they are revised.
    """
    run.show(services.revise_evidence(run.db, **run.given), report.evidence)


@command(app, "void")
def void(run: Run, key: Key, reason: Reason) -> None:
    """Withdraw evidence.

    It stays on record. Plans that rest on it give no new accept until they are revised.
    """
    run.show(services.void_evidence(run.db, **run.given), report.evidence)


@command(app, "show", AS_OF)
def show(run: Run, key: Key, revision: Revision = None) -> None:
    """Show a piece of evidence and its history."""
    run.show(services.get_evidence(run.db, **run.given), report.evidence)


@command(app, "list", AS_OF, EXPORT)
def list_(run: Run, product: OfProduct = None) -> None:
    """List the evidence."""
    run.show_list(services.list_evidence(run.db, **run.given), report.evidence_list)
