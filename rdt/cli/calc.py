"""`rdt calc`."""

from typing import Annotated

from rdt import services
from rdt.cli.common import Run, command, group
from rdt.cli.options import CONFIDENCE, LIFE, RELIABILITY, Model, Shape, Table, TestAf, TestTime, Units, option
from rdt.reports import plans as report

app = group("Calculations that need no database and store nothing.")


@command(app, "plan")
def plan(
    run: Run,
    life: Annotated[str, LIFE],
    reliability: Annotated[str, RELIABILITY],
    confidence: Annotated[str, CONFIDENCE],
    shape: Shape = None,
    model: Model = None,
    units: Units = None,
    time: TestTime = None,
    af: TestAf = None,
    prior_tests: Annotated[
        list[str] | None, option("UNITS:TIME", "An earlier test with no failure. Repeat it for each.", "--prior-test")
    ] = None,
    unit: Annotated[str | None, option("WORD", "The unit of the answer, and of times that have none.")] = None,
    table: Table = None,
) -> None:
    """Design a zero-failure plan.

    Give --units or --time.

    Example: rdt calc plan --life 1000h --reliability 95% --confidence 90% --shape 1.5 --units 30
    """
    run.show(services.calc_plan(**run.given), report.design)
