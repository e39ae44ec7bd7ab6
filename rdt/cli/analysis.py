"""`rdt analysis`."""

from functools import partial
from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import AS_OF, EXPORT, FitDetails, OfProduct, OptionalReason
from rdt.cli.plotting import Plot, show_plotted
from rdt.domain.inputs.analyses import BOUND, DEGRADATION, FIT, STORED_DATA, STORED_READINGS
from rdt.reports import analyses as report
from rdt.reports import fits, lifedata

app = group("What a product's stored data show. An analysis is no verdict.")

Product = Annotated[str, typer.Argument(metavar="PRODUCT", help="The product's key.")]


@command(app, "bound", BOUND, STORED_DATA)
def bound(run: Run, product: Product, reason: OptionalReason = None, plot: Plot = None) -> None:
    """Bound the reliability at a known shape, by default the product's.

    It pools the product's campaigns and evidence, at use conditions.
    """
    show_plotted(run, lambda: services.bound_product(run.db, **run.given), lifedata.bound, stores="keep" in run.given)


@command(app, "fit", FIT, STORED_DATA)
def fit(
    run: Run, product: Product, reason: OptionalReason = None, details: FitDetails = False, plot: Plot = None
) -> None:
    """Fit a life to the product's campaigns and evidence: by model, mode, group or stress.

    A kept fit can give the product its shape range (`rdt product revise --shape-from`), and a plan its acceleration
    factor (`rdt plan create --af-from`).
    """
    words = partial(fits.fit, details=details)
    show_plotted(run, lambda: services.fit_product(run.db, **run.without("details")), words, stores="keep" in run.given)


@command(app, "degradation", DEGRADATION, STORED_READINGS)
def degradation(
    run: Run,
    product: Product,
    file: Annotated[
        str | None, typer.Option("--file", metavar="FILE", help="Take the readings from this file.")
    ] = None,
    reason: OptionalReason = None,
    details: FitDetails = False,
    plot: Plot = None,
) -> None:
    """Fit paths to a limit, and then a life.

    The readings are in the --value-column of the product's results, or in a --file.
    """
    words, stores = partial(fits.fit, details=details), "keep" in run.given
    show_plotted(run, lambda: services.fit_degradation(run.db, **run.without("details")), words, stores=stores)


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
