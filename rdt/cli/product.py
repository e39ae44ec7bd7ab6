"""`rdt product`."""

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import AS_OF, EXPORT, InputFile, Key, NewKey, OptionalReason, Reason, Revision
from rdt.domain.inputs.files import DRY_RUN, SHEET
from rdt.domain.inputs.products import LIFE_MODEL, PRODUCT, PRODUCT_CHANGES
from rdt.reports import records as report
from rdt.reports.files import imported

app = group("What is tested, and its life model.")


@command(app, "add", PRODUCT, LIFE_MODEL)
def add(run: Run, key: NewKey, reason: OptionalReason = None) -> None:
    """Record a product.

    Its model is the default of its requirements. With none, each brings its own.

    Example: rdt product add PUMP --unit hours --shape 1.5
    """
    run.show(services.add_product(run.db, **run.given), report.product)


@command(app, "import", DRY_RUN, SHEET)
def import_(run: Run, file: InputFile, reason: OptionalReason = None) -> None:
    """Record the products in a sheet, all or none.

    Its columns are key and the options of `add`. `rdt product list --output` writes such a sheet.
    """
    run.show(services.import_products(run.db, **run.given), imported)


@command(app, "revise", PRODUCT, PRODUCT_CHANGES, LIFE_MODEL)
def revise(run: Run, key: Key, reason: Reason) -> None:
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
