"""`rdt product`."""

from typing import Annotated

from rdt import services
from rdt.cli.bundles import AS_OF, DRY_RUN, EXPORT, LIFE_MODEL, SHEET
from rdt.cli.common import Run, command, group
from rdt.cli.options import InputFile, Key, NewKey, OptionalReason, Reason, Revision, option
from rdt.reports import records as report
from rdt.reports.files import imported

app = group("What is tested, and its life model.")

Structure = Annotated[str | None, option("TEXT", "Makes it a system of other products: series(A, parallel(B, B)).")]
Name = Annotated[str | None, option("TEXT", "Its full name.")]


@command(app, "add", LIFE_MODEL)
def add(run: Run, key: NewKey, structure: Structure = None, name: Name = None, reason: OptionalReason = None) -> None:
    """Record a product.

    Example: rdt product add PUMP --unit hours --shape 1.5
    """
    run.show(services.add_product(run.db, **run.given), report.product)


@command(app, "import", DRY_RUN, SHEET)
def import_(run: Run, file: InputFile, reason: OptionalReason = None) -> None:
    """Record the products in a sheet, all or none.

    Its columns are key and the options of `add`. `rdt product list --output` writes such a sheet.
    """
    run.show(services.import_products(run.db, **run.given), imported)


@command(app, "revise", LIFE_MODEL)
def revise(
    run: Run,
    key: Key,
    reason: Reason,
    shape_from: Annotated[str | None, option("ANALYSIS", "A kept fit, whose interval becomes the shape range.")] = None,
    structure: Structure = None,
    exclude_builds: Annotated[
        list[str] | None,
        option("COMPONENT:BUILD", "Leave a superseded build's data out of a system.", "--exclude-build"),
    ] = None,
    include_builds: Annotated[list[str] | None, option("COMPONENT:BUILD", "Count it again.", "--include-build")] = None,
    name: Name = None,
) -> None:
    """Change a product, as a new revision.

    After a new life model, its plans give no new accept until they are revised. An empty value, such as
    --shape-range "", clears.
    """
    run.show(services.revise_product(run.db, **run.given), report.product)


@command(app, "show", AS_OF)
def show(run: Run, key: Key, revision: Revision = None) -> None:
    """Show a product and its history."""
    run.show(services.get_product(run.db, **run.given), report.product)


@command(app, "list", AS_OF, EXPORT)
def list_(run: Run) -> None:
    """List the products."""
    run.show_list(services.list_products(run.db), report.products)
