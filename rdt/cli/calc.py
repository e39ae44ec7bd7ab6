"""`rdt calc`."""

from functools import cache, partial
from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import CONFIDENCE, Details, FitDetails, InputFile, Method, option
from rdt.cli.plotting import Plot, show_plotted
from rdt.cli.progress import progress_bar
from rdt.domain.inputs.analyses import ANSWER_UNIT, BOUND, DEGRADATION, FIT, STUDY
from rdt.domain.inputs.evidence import PRIOR, PRIOR_TESTS
from rdt.domain.inputs.files import FILE, FILE_OF_VALUES
from rdt.domain.inputs.plans import DESIGN
from rdt.domain.inputs.products import GOAL, LIFE_MODEL, LIMITS
from rdt.reports import lifedata, measured, tolerance
from rdt.reports import systems as system_report

app = group("Calculations that need no database and store nothing.")

SystemFile = Annotated[str, typer.Argument(metavar="FILE", help="A system in TOML or JSON.")]


@command(app, "plan", GOAL, LIFE_MODEL, DESIGN, PRIOR_TESTS, PRIOR)
def plan(
    run: Run, confidence: Annotated[str | None, CONFIDENCE] = None, details: Details = False, plot: Plot = None
) -> None:
    """Design a plan.

    Give --units or --time, unless the model is exponential or pass-fail. Give both, and leave out --confidence or
    --reliability, to see what that test would show.

    Example: rdt calc plan --life 1000h --reliability 95% --confidence 90% --shape 1.5 --units 30
    """
    from rdt.reports import plans

    show_plotted(run, lambda: services.calc_plan(**run.without("details")), partial(plans.design, details=details))


@command(app, "bound", BOUND, ANSWER_UNIT, FILE)
def bound(run: Run, file: InputFile, plot: Plot = None) -> None:
    """Bound the reliability, and the scale or MTBF, that a file of results shows, at a known shape.

    Example: rdt calc bound results.csv --life 500 --shape 2 --confidence 90%
    """
    show_plotted(run, lambda: services.calc_bound(**run.given), lifedata.bound)


@command(app, "fit", FIT, ANSWER_UNIT, FILE)
def fit(run: Run, file: InputFile, details: FitDetails = False, plot: Plot = None) -> None:
    """Fit a life to a file of results, with bounds: by model, mode, group or stress.

    Example: rdt calc fit results.csv --stress celsius:arrhenius --use 40 --life 5000
    """
    from rdt.reports import fits

    show_plotted(run, lambda: services.calc_fit(**run.without("details")), partial(fits.fit, details=details))


@command(app, "degradation", DEGRADATION, ANSWER_UNIT)
def degradation(run: Run, file: InputFile, details: FitDetails = False, plot: Plot = None) -> None:
    """Fit each unit's readings to a limit, and a life to the times at which they cross it.

    Example: rdt calc degradation wear.csv --limit 0.8 --life 5000
    """
    from rdt.reports import fits

    show_plotted(run, lambda: services.calc_degradation(**run.without("details")), partial(fits.fit, details=details))


@command(app, "limits", LIMITS, FILE_OF_VALUES)
def limits(
    run: Run,
    file: InputFile,
    reliability: Annotated[str, option("P", "The share that must lie within the limits.")],
    confidence: Annotated[str, CONFIDENCE],
    plot: Plot = None,
) -> None:
    """Judge a file of measured values against one limit or two.

    Example: rdt calc limits forces.csv --lower 15 --reliability 95% --confidence 95%
    """
    show_plotted(run, lambda: services.calc_limits(**run.given), measured.limits)


@command(app, "tolerance")
def tolerance_(
    run: Run,
    parts: Annotated[list[str], option("MEAN:SD:TOLERANCE", "A normal part, cut off at its tolerance.", "--part")],
    above: Annotated[str | None, option("X", "Give the chance that the stack exceeds this.")] = None,
    below: Annotated[str | None, option("X", "Give the chance that it falls short of this.")] = None,
    chance: Annotated[str | None, option("P", "Give the limit that it exceeds with this chance.")] = None,
    method: Annotated[
        str | None, option("NAME", "convolution (by default), edgeworth, cornish-fisher or saddlepoint.")
    ] = None,
) -> None:
    """Find the chance that a stack of parts passes a limit, or the limit for a chance.

    Example: rdt calc tolerance --part 10:0.1:0.2 --part 5:0.1:0.2 --above 15.2
    """
    run.show(services.calc_tolerance(**run.given), tolerance.stack)


@command(app, "system")
def system(
    run: Run, file: SystemFile, confidence: Annotated[str, CONFIDENCE], method: Method = None, plot: Plot = None
) -> None:
    """Bound a system's reliability from its components' tests.

    The file gives its structure, its mission and each component's data; examples/pump_skid.toml shows how.
    """
    from rdt.services.output.files import system_document, system_in

    held = cache(partial(system_document, file))  # a pipe can be read only once
    show_plotted(
        run,
        lambda: services.calc_system(held(), **run.without("file")),
        system_report.bound,
        behind=lambda: {"structure": system_in(held())},
    )


@command(app, "compare")
def compare(run: Run, file: SystemFile, confidence: Annotated[str, CONFIDENCE]) -> None:
    """Bound a system by every method that applies."""
    run.show(services.calc_compare(**run.given), system_report.comparison)


@command(app, "coverage", STUDY)
def coverage(run: Run, file: SystemFile, confidence: Annotated[str, CONFIDENCE]) -> None:
    """Simulate a system's tests, to see how often each method's bound is true."""
    with progress_bar("Simulating") as progress:
        study = services.calc_coverage(**run.given, progress=progress)
    run.show(study, system_report.coverage)
