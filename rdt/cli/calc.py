"""`rdt calc`."""

from functools import partial
from typing import Annotated

from rdt import services
from rdt.cli.bundles import DESIGN, GOAL, LIFE_MODEL, PRIOR
from rdt.cli.common import Run, command, group
from rdt.cli.options import CONFIDENCE, Details, option
from rdt.reports import plans as report

app = group("Calculations that need no database and store nothing.")

_PRIOR_TESTS = {
    "prior_tests": Annotated[
        list[str] | None,
        option("UNITS:TIME", "An earlier test with no failure; for pass/fail, its passes. Repeat it.", "--prior-test"),
    ]
}


@command(app, "plan", GOAL, LIFE_MODEL, DESIGN, _PRIOR_TESTS, PRIOR)
def plan(run: Run, confidence: Annotated[str | None, CONFIDENCE] = None, details: Details = False) -> None:
    """Design a plan.

    Give --units or --time, unless the model is exponential or pass-fail. Give both, and leave out --confidence or
    --reliability, to see what that test would show.

    Example: rdt calc plan --life 1000h --reliability 95% --confidence 90% --shape 1.5 --units 30
    """
    run.show(services.calc_plan(**run.without("details")), partial(report.design, details=details))
