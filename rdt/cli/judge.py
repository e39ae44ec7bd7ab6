"""`rdt judge`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command
from rdt.cli.options import CONFIDENCE, Check, InputFile, OptionalReason, Strict, option
from rdt.cli.plotting import Plot, show_plotted
from rdt.cli.verdict import exit_with
from rdt.domain.inputs.campaigns import CAMPAIGN, MORE_UNITS
from rdt.domain.inputs.files import DRY_RUN, FILE, SAVED_LAYOUT
from rdt.domain.inputs.input import bundle
from rdt.domain.inputs.plans import ACCELERATION, PROFILE
from rdt.domain.inputs.products import GOAL, OWN_MODEL, REQUIREMENT
from rdt.reports.workflows import judged

app = typer.Typer()

_WORDING = bundle(REQUIREMENT["description"], REQUIREMENT["modes"])


@command(
    app,
    "judge",
    GOAL,
    OWN_MODEL,
    _WORDING,
    CAMPAIGN,
    ACCELERATION,
    bundle(PROFILE),
    MORE_UNITS,
    DRY_RUN,
    SAVED_LAYOUT,
    FILE,
)
def judge(
    run: Run,
    file: InputFile,
    product: Annotated[str, option("KEY|NAME", "What was tested. It is added if it is new.")],
    requirement: Annotated[str | None, option("KEY", "One on record, or a key for the one that you state.")] = None,
    confidence: Annotated[str | None, CONFIDENCE] = None,
    check: Check = False,
    strict: Strict = False,
    reason: OptionalReason = None,
    plot: Plot = None,
) -> None:
    """Judge a finished test from its file, and store the verdict.

    It makes the database and the records that are missing. Name the --protocol that fixed the test's size, or an
    accept carries a caveat. To answer a question, run it again with the answer, such as --monitoring continuous.

    Example: rdt judge motors.xlsx --product WIPER --life 1.5M --reliability R97 --confidence C50 --shape 2
    """
    from rdt.services.storage.upkeep import made_if_missing

    with made_if_missing(run.settings.db, run.settings.user) as close_first:
        close_first.callback(run.close)
        verdict = show_plotted(
            run,
            lambda: services.judge(run.db, **run.without("check", "strict")),
            judged,
            stores=True,
            behind=lambda: {"db": run.db},
        )
    exit_with([verdict], check=check, strict=strict)
