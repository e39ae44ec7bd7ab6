"""An answer's plots."""

import base64
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rdt._resources import needs_extra
from rdt.domain.display import listed
from rdt.domain.file_reading import Written
from rdt.domain.lifedata.answers import Analysis, KnownShapeBound, LifeFit
from rdt.domain.measured.answers import ToleranceLimits
from rdt.domain.planning.design import PlanDesign
from rdt.domain.readings import Reading
from rdt.domain.records import Plan
from rdt.domain.systems.answers import SystemBound, SystemVerdict
from rdt.domain.systems.basis import SystemBasis
from rdt.domain.verdict_records import Verdict
from rdt.errors import RefusedError
from rdt.services.output.files import kind_to_write, write_file

with needs_extra("A plot or a report", "report"):
    from rdt.reports import fonts
    from rdt.reports.plots import plans
    from rdt.reports.plots.canvas import WIDTH, Chart, render

if TYPE_CHECKING:
    from rdt.services import Database

KINDS = ("png", "svg", "pdf")
Plottable = (
    Plan | PlanDesign | Verdict | SystemVerdict | SystemBound | LifeFit | KnownShapeBound | Analysis | ToleranceLimits
)


def results_of(verdict: Verdict, db: "Database | None") -> Sequence[Reading] | None:
    """The results that a verdict judged. Those that it holds by digest need the database."""
    if (held := verdict.inputs.results.readings()) is not None:
        return held
    from rdt.services.output.reporting import judged_results

    return judged_results(db, verdict) if db else None


def charts_of(answer: Plottable, db: "Database | None" = None, structure: SystemBasis | None = None) -> list[Chart]:
    """Those that apply. `db`, or a system's `structure`, supplies what the answer does not hold."""
    if isinstance(answer, Plan | PlanDesign):
        return list(plans.of_plan(answer.design if isinstance(answer, Plan) else answer))
    if isinstance(answer, Verdict):
        return list(plans.of_verdict(answer, results_of(answer, db)))
    if isinstance(answer, ToleranceLimits):
        from rdt.reports.plots.measured import of_values

        return list(of_values(answer.data, answer, answer.goal.limits, answer.unit))
    if isinstance(answer, SystemVerdict | SystemBound):
        from rdt.reports.plots.systems import of_system

        if isinstance(answer, SystemVerdict):
            structure = answer.inputs.basis
        elif db and answer.requirement:
            from rdt.services.output.reporting import system_today

            structure = system_today(db, answer.requirement).basis
        return list(of_system(structure, answer.components))
    from rdt.reports.plots.fits import of_fit
    from rdt.reports.plots.lifedata import of_bound

    shown, kept = (answer.result, answer) if isinstance(answer, Analysis) else (answer, None)
    if isinstance(shown, LifeFit):
        return of_fit(shown, kept)
    return [of_bound(shown)] if isinstance(shown, KnownShapeBound) and shown.curve else []


def as_data_url(chart: Chart, inches: float | None = None) -> str:
    """One plot as the source of a page's image, without its title and its caption."""
    drawn, _ = render([chart], "svg", with_titles=False, width=inches or WIDTH)
    return "data:image/svg+xml;base64," + base64.b64encode(drawn).decode()


def write_charts(charts: Sequence[Chart], output: str | os.PathLike[str]) -> Written:
    """Write them as one picture."""
    kind = kind_to_write(output, KINDS)
    if not charts:
        raise RefusedError(
            "There is nothing to plot. Give a plan, a verdict, a system's bound, or an analysis at a --life."
        )
    content, missing = render(charts, kind, with_titles=True)
    write_file(output, content, replace=True)
    summary = listed([each.title if each.title.startswith("Weibull") else each.title.lower() for each in charts])
    return Written(path=os.fspath(output), summary=summary, warnings=fonts.warning(missing))


def write_plot(answer: Plottable, output: str | os.PathLike[str]) -> Written:
    """Draw a plan, a verdict, an analysis or a system's bound, as one .png, .svg or .pdf file."""
    return write_charts(charts_of(answer), output)
