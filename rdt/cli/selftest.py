"""`rdt selftest`."""

from typing import Annotated

import typer

from rdt import services
from rdt.cli.common import Run, command
from rdt.cli.options import option

app = typer.Typer()


@command(app, "selftest")
def selftest(
    run: Run, output: Annotated[str | None, option("FILE", "Also write the result to a new .txt or .json file.")] = None
) -> None:
    """Recompute published reference values on this installation.

    The result names the versions and the code, as evidence for your software validation. It exits 1 if a value differs.
    """
    run.show_check(services.selftest(output=output, user=run.settings.user), lambda result: result.describe())
