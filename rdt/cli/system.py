"""`rdt system`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import AS_OF, Check, Method, OptionalReason, Strict, declared
from rdt.cli.plotting import Plot, show_plotted
from rdt.cli.progress import progress_bar
from rdt.cli.verdict import show_verdict
from rdt.domain.inputs.analyses import STUDY
from rdt.domain.inputs.records import SINGLE
from rdt.reports import systems as report

app = group("A product with a structure, judged from its components.")

Requirement = Annotated[str, typer.Argument(metavar="REQUIREMENT", help="The key of a requirement on the system.")]


@command(app, "bound", AS_OF)
def bound(run: Run, requirement: Requirement, method: Method = None, plot: Plot = None) -> None:
    """Show a system's bound so far, and the components that limit it."""
    show_plotted(run, lambda: services.system_bound(run.db, **run.given), report.bound, behind=lambda: {"db": run.db})


@command(app, "compare")
def compare(run: Run, requirement: Requirement) -> None:
    """Bound a system by every method that applies."""
    run.show(services.compare_system(run.db, requirement), report.comparison)


@command(app, "decide")
def decide(run: Run, requirement: Requirement, check: Check = False, strict: Strict = False, plot: Plot = None) -> None:
    """Judge a system, and store the verdict with its inputs.

    The method is the one that its requirement fixes.
    """
    show_verdict(run, lambda: services.decide_system(run.db, requirement), check=check, strict=strict)


@command(app, "allocate")
def allocate(
    run: Run,
    requirement: Requirement,
    costs: Annotated[list[str] | None, declared(SINGLE["costs"])] = None,
    times: Annotated[list[str] | None, declared(SINGLE["times"])] = None,
    store: Annotated[str | None, declared(SINGLE["store"])] = None,
    reason: OptionalReason = None,
) -> None:
    """Find the cheapest further testing that would meet the requirement."""
    run.show(services.allocate_system(run.db, **run.given), report.allocation)


@command(app, "coverage", STUDY)
def coverage(run: Run, requirement: Requirement) -> None:
    """Simulate a system's tests, to see how often each method's bound is true."""
    with progress_bar("Simulating") as progress:
        study = services.system_coverage(run.db, **run.given, progress=progress)
    run.show(study, report.coverage)
