"""Service results for people: text for a terminal, plots and reports.

`write_report`, `write_period_report`, `export_with_reports` and `write_plot` are public, and are imported on first use.
The modules here are not public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rdt.reports.documents import export_with_reports, write_period_report, write_report
    from rdt.reports.plots import write_plot

__all__ = ["export_with_reports", "write_period_report", "write_plot", "write_report"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__:
            module = "plots" if name == "write_plot" else "documents"
            return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
