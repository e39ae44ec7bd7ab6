"""Service results for people: text for a terminal, plots and reports.

`write_report` and `write_plot` are public, and are imported on first use. The modules here are not public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rdt.reports.documents import write_report
    from rdt.reports.plots import write_plot

__all__ = ["write_plot", "write_report"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if module := {"write_plot": "plots", "write_report": "documents"}.get(name):
            return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
