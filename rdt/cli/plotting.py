"""--plot FILE."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Annotated, Any

from rdt.cli.common import Answer, Run
from rdt.cli.options import option
from rdt.errors import RdtError
from rdt.reports.blocks import Part
from rdt.reports.files import written

Plot = Annotated[str | None, option("FILE", "Also draw the answer, in this .png, .svg or .pdf file.")]


def _warned(answer: Any, more: tuple[str, ...]) -> Any:
    update = {"warnings": (*answer.warnings, *more)}
    return answer.model_copy(update=update) if hasattr(answer, "model_copy") else dataclasses.replace(answer, **update)


def show_plotted(
    run: Run,
    ask: Callable[[], Answer],
    in_words: Callable[[Answer], Sequence[Part]],
    *,
    stores: bool = False,
    behind: Callable[[], dict[str, Any]] = dict,
) -> Answer:
    """Print an answer, and draw it if --plot was given. A plot that cannot be made is refused before `ask` runs.

    `behind` gives the further arguments of `charts_of`.
    """
    if (file := run.given.pop("plot", None)) is None:
        run.show(answer := ask(), in_words)
        return answer
    from rdt.reports import plots
    from rdt.services.output.files import kind_to_write

    kind_to_write(file, plots.KINDS)
    found: Any = ask()
    try:
        plot = plots.write_charts(plots.charts_of(found, **behind()), file)
        lines, warnings = ["", *written(plot)], plot.warnings
    except RdtError as error:
        if not stores:
            raise
        lines, warnings = [], (f"This is stored, but its plot was not written. {error}",)
    answer = _warned(found, warnings)
    run.show(answer, lambda each: [*in_words(each), *lines])
    return answer
