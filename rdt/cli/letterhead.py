"""`rdt letterhead`."""

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import AS_OF, OptionalReason
from rdt.domain.inputs.details import LETTERHEAD
from rdt.reports.records import letterhead

app = group("The name, logo and document numbers on every report.")


@command(app, "set", LETTERHEAD)
def set_(run: Run, reason: OptionalReason = None) -> None:
    """Set any part of it, or clear one with an empty value.

    Example: rdt letterhead set --organisation "Example Drives" --logo logo.png --numbering QA-{type}-{number}
    """
    run.show(services.set_letterhead(run.db, **run.given), letterhead)


@command(app, "show", AS_OF)
def show(run: Run) -> None:
    """Show it."""
    run.show(services.get_letterhead(run.db), letterhead)
