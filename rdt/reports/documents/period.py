"""The audit report of a period."""

from rdt.reports import periods
from rdt.reports.documents import parts
from rdt.reports.documents.model import Document, Section
from rdt.services import Database, Period

_WHICH_CHANGES = (
    "Each correction or void of a result, each revision of a campaign or of what its plan rests on, new evidence, and "
    "each restore from a backup, where the campaign already had results."
)


def period_report(db: Database, period: Period, most_rows: int | None = None) -> Document:
    """Its verdicts with their approvers and caveats, and what was changed after results were in.

    With `most_rows`, each table has only its latest.
    """
    shown, cut = period, []
    if most_rows and max(len(period.items), len(period.changes)) > most_rows:
        shown = period.model_copy(update={"items": period.items[-most_rows:], "changes": period.changes[-most_rows:]})
        cut = [f"Each table has only its latest {most_rows} rows. The report has them all."]
    return Document(
        title=f"Audit of {period.since} to {period.until}",
        subtitle=f"{period.product or 'Every product'}. Days are in UTC.",
        answer=periods.summary(period),
        tone="open" if period.changes or periods.unapproved(period) else "plain",
        alerts=cut,
        landscape=True,
        sections=[
            Section("Verdicts", periods.decided(shown) or ["There was none."]),
            Section(
                "Changes after results were in", [_WHICH_CHANGES, *(periods.changed(shown) or ["There was none."])]
            ),
            *parts.closing(db, []),
        ],
    )
