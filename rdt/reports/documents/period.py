"""The audit report of a period."""

from rdt.reports import periods
from rdt.reports.documents import parts
from rdt.reports.documents.model import Document, Identity, Section
from rdt.services import Database, Period, audit_log

_WHICH_CHANGES = (
    "Each correction or void of a result, and each result that came after a verdict had concluded its test. Where a "
    "campaign already had results, also each revision of it or of what its plan rests on, new evidence, and each "
    "detail that was overwritten. And each restore from a backup."
)
_TERMS = (
    "A qualified accept leans on what its brackets name. A verdict is "
    "superseded once its test is decided again, and is "
    "stale once its results or its inputs have changed."
)


def period_report(db: Database, period: Period, most_rows: int | None = None) -> Document:
    """Its verdicts with their approvers and caveats, and what was changed after results were in.

    With `most_rows`, each table has only its latest.
    """
    shown, cut = period, []
    if most_rows and max(len(period.items), len(period.changes)) > most_rows:
        shown = period.model_copy(update={"items": period.items[-most_rows:], "changes": period.changes[-most_rows:]})
        cut = [f"Each table has only its latest {most_rows} rows. The report has them all."]
    days = "-".join(filter(None, [period.since.replace("-", ""), period.until.replace("-", ""), period.product]))
    return Document(
        title=f"Audit of {period.since} to {period.until}",
        subtitle=f"{period.product or 'Every product'}. Days are in UTC.",
        answer=periods.summary(period),
        tone="open" if period.changes or periods.unapproved(period) else "plain",
        alerts=cut,
        landscape=True,
        identity=Identity(
            type="AUD",
            number=days,
            key=days,
            revision=f"at ledger entry {audit_log(db, limit=1).items[0].entry}",
            described_by={"product": period.product} if period.product else {},
            unsigned=("UNSIGNED EXTRACT", "This is an extract of the record. The approvals in it are of the verdicts."),
        ),
        sections=[
            Section("Verdicts", periods.decided(shown) or ["There was none."], sheet="Verdicts"),
            Section(
                "Changes after results were in",
                [_WHICH_CHANGES, *(periods.changed(shown) or ["There was none."])],
                sheet="Changes",
            ),
            Section("How to read this", [_TERMS], is_annex=True),
            *parts.annex(db, []),
        ],
    )
