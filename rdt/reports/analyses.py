"""Kept analyses in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rdt.reports.blocks import ANALYSIS, PRODUCT, Part
from rdt.reports.fits import fit
from rdt.reports.layout import listing, moment, signed, stale
from rdt.reports.lifedata import bound

if TYPE_CHECKING:
    from rdt.services import Analysis, AnalysisSummary, Listing


def analysis(kept: Analysis) -> list[Part]:
    """A kept analysis."""
    result = kept.result
    return [
        *(fit(result, details=True) if result.kind == "fit" else bound(result)),
        f"Recorded {signed(kept)}{f': {kept.reason}' if kept.reason else '.'}",
        *stale(kept.stale_reasons),
    ]


def analyses(found: Listing[AnalysisSummary]) -> list[Part]:
    """The kept analyses."""
    rows = [
        (
            e.id,
            e.product,
            e.kind,
            e.summary.partition(": ")[2],
            moment(e.recorded_at),
            e.recorded_by,
            "stale" if e.stale else "",
        )
        for e in found.items
    ]
    return listing("analysis", [ANALYSIS, PRODUCT, "Kind", "Result", "When (UTC)", "Who", "Note"], rows, "analyses")
