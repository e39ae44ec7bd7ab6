"""The auditor's pages."""

from dataclasses import replace
from typing import get_args

from rdt import services as s
from rdt.domain.verdict_records import STATES
from rdt.domain.verdicts import Outcome
from rdt.reports import audit, history, verdicts
from rdt.web.operations import BY_SERVICE
from rdt.web.pages.blocks import Link, content, listed, told
from rdt.web.pages.views import PAGE, VIEWS, Content, Filter, Query, cursor_of, view
from rdt.web.paging import page_of
from rdt.web.rendering import url
from rdt.web.site import API

_VERDICTS: list[Filter] = [
    ("product", "Product", ()),
    ("requirement", "Requirement", ()),
    ("outcome", "Outcome", get_args(Outcome)),
    ("state", "State", STATES),
    ("evidence", "Rests on evidence", ()),
    ("method", "Method", ()),
    ("by", "Decided by", ()),
    ("since", "From", ()),
    ("until", "Until", ()),
    ("as_of", "As of", ()),
]


def _given(path: str, query: Query) -> dict[str, str]:
    return {name: query[name].strip() for name, _, _ in VIEWS[path].filters if query.get(name, "").strip()}


@view("/verdicts", filters=_VERDICTS)
def _verdicts(db: s.Database, query: Query) -> Content:
    given = _given("/verdicts", query)
    found, following = page_of(db, BY_SERVICE["list_verdicts"], given, PAGE, cursor_of(query))
    return content(
        told("Verdicts", [], listed("", verdicts.verdicts(found), "No verdict matches.")),
        actions=[Link("Download all (xlsx)", f"{API}/lists/verdicts")],
        following=following and Link("Older verdicts", url("/verdicts", {**given, "cursor": following})),
    )


@view("/verdicts/{first}/diff/{second}")
def _diff(db: s.Database, _: Query, first: str, second: str) -> Content:
    found = s.diff_verdicts(db, first, second)
    return content(told(f"{first} and {second}", history.differences(found), warnings=found.warnings))


@view("/history/{record}")
def _history(db: s.Database, _: Query, record: str) -> Content:
    return content(
        told(f"Every change to the {s.find_record(db, record)}", history.history(s.audit_history(db, record)))
    )


@view("/audit", filters=[("by", "Changed by", ())])
def _ledger(db: s.Database, query: Query) -> Content:
    given = _given("/audit", query)
    found, following = page_of(db, BY_SERVICE["audit_log"], given, PAGE, cursor_of(query))
    actions = [
        Link("Verify the record", "/audit/verify"),
        Link("Replay every verdict", "/audit/replay"),
        Link("Search the verdicts", "/verdicts"),
        Link("Make a checkpoint", f"{API}/audit/checkpoint"),
        Link("Export everything", f"{API}/audit/export"),
    ]
    return content(
        told("Ledger", [], listed("", audit.log(found), "No entry matches."), subtitle="Every change, newest first."),
        actions=actions,
        following=following and Link("Older entries", url("/audit", {**given, "cursor": following})),
    )


@view("/audit/replay", lane="calculating")
def _replay(db: s.Database, query: Query) -> Content:
    check = s.audit_replay(db, query.get("verdict"))
    title = f"Replay of {query.get('verdict', 'every verdict and analysis')}"
    return content(replace(told(title, audit.replay(check)), tone="good" if check.ok else "bad"))
