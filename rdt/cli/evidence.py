"""`rdt evidence`."""

from typing import Annotated

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import (
    AS_OF,
    EXPORT,
    Key,
    NewKey,
    OfProduct,
    OptionalReason,
    Reason,
    Revision,
    declared,
    option,
)
from rdt.domain.inputs.evidence import EVIDENCE, EVIDENCE_FROM, PRIOR
from rdt.domain.inputs.files import DRY_RUN, FILE
from rdt.domain.inputs.plans import ACCELERATION
from rdt.domain.inputs.records import SINGLE
from rdt.reports import records as report

app = group("Earlier tests, field trials and stated priors.")

SOURCE = declared(SINGLE["source"])


@command(app, "add", EVIDENCE, EVIDENCE_FROM, PRIOR, ACCELERATION, DRY_RUN, FILE)
def add(
    run: Run,
    key: NewKey,
    product: Annotated[str, option("KEY", "The product that it is evidence on.")],
    source: Annotated[str, SOURCE],
    reason: OptionalReason = None,
) -> None:
    """Record prior evidence.

    Every new plan for a requirement that it speaks to uses it, unless it is made with --no-prior.

    Example: rdt evidence add FIELD-24 --product PUMP --units 25 --time 800 --source "Field trial 2024"
    """
    run.show(services.add_evidence(run.db, **run.given), report.evidence)


@command(app, "revise", EVIDENCE, PRIOR, ACCELERATION, FILE)
def revise(run: Run, key: Key, reason: Reason, source: Annotated[str | None, SOURCE] = None) -> None:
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
