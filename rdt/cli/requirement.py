"""`rdt requirement`."""

from typing import Annotated

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import (
    AS_OF,
    CONFIDENCE,
    EXPORT,
    InputFile,
    Key,
    NewKey,
    OfProduct,
    OptionalReason,
    Reason,
    Revision,
    declared,
)
from rdt.domain.inputs.files import DRY_RUN, REQUIREMENT_SHEET, SAVED_LAYOUT
from rdt.domain.inputs.products import GOAL, OWN_MODEL, REQUIREMENT
from rdt.domain.inputs.records import SINGLE
from rdt.reports import records as report
from rdt.reports.files import imported

app = group("What a product must be shown to do.")


@command(app, "add", REQUIREMENT, GOAL, OWN_MODEL)
def add(
    run: Run,
    key: NewKey,
    product: Annotated[str, declared(SINGLE["product"])],
    confidence: Annotated[str, CONFIDENCE],
    reason: OptionalReason = None,
) -> None:
    """Record a requirement.

    It has its product's model and unit, unless you give it its own.

    Example: rdt requirement add REQ-1 --product PUMP --life 1000 --reliability 95% --confidence 90%
    """
    run.show(services.add_requirement(run.db, **run.given), report.requirement)


@command(app, "import", DRY_RUN, SAVED_LAYOUT, REQUIREMENT_SHEET)
def import_(run: Run, file: InputFile, reason: OptionalReason = None) -> None:
    """Record the requirements in a sheet, all or none.

    Its columns are key and the options of `add`. `rdt requirement list --output` writes such a sheet.
    """
    run.show(services.import_requirements(run.db, **run.given), imported)


@command(app, "revise", REQUIREMENT, GOAL, OWN_MODEL)
def revise(run: Run, key: Key, reason: Reason, confidence: Annotated[str | None, CONFIDENCE] = None) -> None:
    """Change a requirement, as a new revision.

    Its plans then give no new accept until they are revised.
    """
    run.show(services.revise_requirement(run.db, **run.given), report.requirement)


@command(app, "show", AS_OF)
def show(run: Run, key: Key, revision: Revision = None) -> None:
    """Show a requirement and its history."""
    run.show(services.get_requirement(run.db, **run.given), report.requirement)


@command(app, "list", AS_OF, EXPORT)
def list_(run: Run, product: OfProduct = None) -> None:
    """List the requirements."""
    run.show_list(services.list_requirements(run.db, **run.given), report.requirements)
