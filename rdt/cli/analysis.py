"""`rdt analysis`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import AS_OF, EXPORT, OfProduct, OptionalReason
from rdt.cli.plotting import Plot, show_plotted
from rdt.domain.inputs.analyses import BOUND, FIT, STORED_DATA
from rdt.reports import lifedata as report

app = group("What a product's stored data show. An analysis is no verdict.")

Product = Annotated[str, typer.Argument(metavar="PRODUCT", help="The product's key.")]


@command(app, "bound", BOUND, STORED_DATA)
def bound(run: Run, product: Product, reason: OptionalReason = None, plot: Plot = None) -> None:
    """Bound the reliability at a known shape, by default the product's.

    It pools the product's campaigns and evidence, at use conditions.
    """
    show_plotted(run, lambda: services.bound_product(run.db, **run.given), report.bound, stores="keep" in run.given)


@command(app, "fit", FIT, STORED_DATA)
def fit(run: Run, product: Product, reason: OptionalReason = None, plot: Plot = None) -> None:
    """Fit a Weibull to the product's campaigns and evidence.

    `rdt product revise --shape-from` makes a kept fit's interval the product's shape range.
    """
    show_plotted(run, lambda: services.fit_product(run.db, **run.given), report.fit, stores="keep" in run.given)


@command(app, "show", AS_OF)
def show(
    run: Run, analysis: Annotated[str, typer.Argument(metavar="ANALYSIS", help="Such as A-1.")], plot: Plot = None
) -> None:
    """Show a kept analysis; --json has its inputs and data."""
    show_plotted(run, lambda: services.get_analysis(run.db, analysis), report.analysis)


@command(app, "list", AS_OF, EXPORT)
def list_(run: Run, product: OfProduct = None) -> None:
    """List the kept analyses."""
    run.show_list(services.list_analyses(run.db, **run.given), report.analyses)
