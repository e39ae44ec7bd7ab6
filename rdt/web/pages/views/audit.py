"""The auditor's pages."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from rdt import services as s
from rdt.reports import audit, history
from rdt.reports.documents.period import period_report
from rdt.web.operations import BY_SERVICE
from rdt.web.pages.blocks import Content, Link, content, listed, told
from rdt.web.pages.forms.fields import Field
from rdt.web.pages.forms.screen import Sent
from rdt.web.pages.views.view import PAGE, cursor_of, filtered, view
from rdt.web.paging import page_of
from rdt.web.rendering import url
from rdt.web.site import API

_PERIOD = (Field("since", "From", control="date"), Field("until", "Until", control="date"), Field("product", "Product"))
_BY = (Field("by", "Changed by"),)
_MOST_ROWS = 300


def _periods(today: date) -> dict[str, dict[str, str]]:
    quarter = today.replace(month=today.month - (today.month - 1) % 3, day=1)
    before = quarter - timedelta(days=1)
    spans = {
        "Last quarter": (before.replace(month=before.month - 2, day=1), before),
        "This quarter": (quarter, today),
        "This year": (today.replace(month=1, day=1), today),
    }
    return {name: {"since": str(since), "until": str(until)} for name, (since, until) in spans.items()}


@view("/audit", "audit", filters=_PERIOD, lane="drawing")
def _period(db: s.Database, sent: Sent) -> Content:
    usual = _periods(datetime.now(UTC).date())
    given = {**usual["This quarter"], **filtered(sent, _PERIOD)}
    found = s.audit_period(db, **given)
    report = period_report(db, found, most_rows=_MOST_ROWS)
    actions = [
        Link(f"Report ({label})", url(f"{API}/audit/period/report", {**given, "format": kind}), main=kind == "pdf")
        for kind, label in (("pdf", "PDF"), ("xlsx", "xlsx"))
    ]
    more = [
        Link("The ledger", "/audit/ledger"),
        Link("Search the verdicts", "/verdicts"),
        Link("Verify the record", "/audit/verify"),
        Link("Replay every verdict", "/audit/replay"),
        Link("Make a checkpoint", f"{API}/audit/checkpoint"),
        Link("Export everything", f"{API}/audit/export"),
        Link("Export it with the reports", f"{API}/audit/export?with_reports=true"),
    ]
    return content(
        replace(
            report, title="Audit", subtitle="What was decided, who approved it, and what changed after results were in."
        ),
        actions=actions,
        more=more,
        shortcuts=[Link(name, url("/audit", {**given, **span})) for name, span in usual.items()],
        filters=[(each, given.get(each.name, "")) for each in _PERIOD],
    )


@view("/audit/ledger", "audit", filters=_BY)
def _ledger(db: s.Database, sent: Sent) -> Content:
    given = filtered(sent, _BY)
    found, following = page_of(db, BY_SERVICE["audit_log"], given, PAGE, cursor_of(sent))
    return content(
        told("Ledger", [], listed("", audit.log(found), "No entry matches."), subtitle="Every change, newest first."),
        following=following and Link("Older entries", url("/audit/ledger", {**given, "cursor": following})),
    )


@view("/history/{record}", "audit")
def _history(db: s.Database, _: Sent, record: str) -> Content:
    return content(
        told(f"Every change to the {s.find_record(db, record)}", history.history(s.audit_history(db, record)))
    )


@view("/audit/replay", "audit", lane="calculating")
def _replay(db: s.Database, sent: Sent) -> Content:
    which = sent.query.text("verdict") or None
    check = s.audit_replay(db, which)
    document = told(f"Replay of {which or 'every verdict and analysis'}", audit.replay(check))
    return content(replace(document, tone="good" if check.ok else "bad"))
