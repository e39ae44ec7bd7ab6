"""Where every requirement stands."""

import math
from collections import Counter
from typing import Any

from rdt import services
from rdt.reports import history
from rdt.services.verdicts.desk import Desk, desk
from rdt.web.pages.blocks import Content, Link
from rdt.web.pages.forms.fields import Choice, Field
from rdt.web.pages.forms.screen import Sent
from rdt.web.pages.views.standings import STATES, row_of
from rdt.web.pages.views.view import PAGE, change, cursor_of, filtered, view
from rdt.web.rendering import url
from rdt.web.site import API

_TO_SIGN = "to_sign"
_FILTERS = (
    Field("q", "Search", wide=True),
    Field("product", "Product", control="select"),
    Field("as_of", "As they stood on", control="date"),
    Field("state", "", control="hidden"),
)


def board(found: Desk, sent: Sent, here: str, query: dict[str, str]) -> dict[str, Any]:
    """The counts by state, and one page of the rows in the state that is chosen."""
    counts = Counter(each.state for each in found.entries)
    chosen, plain = sent.query.text("state"), {name: value for name, value in query.items() if name != "state"}
    chips = [("", "All", "all", len(found.entries)), *((name, *look, counts[name]) for name, look in STATES.items())]
    chips.append((_TO_SIGN, "Waiting for my signature", "plain", len(found.to_sign)))
    rows = [e for e in found.entries if chosen in ("", e.state) or (chosen == _TO_SIGN and e.key in found.to_sign)]
    pages = max(math.ceil(len(rows) / PAGE), 1)
    page = min(cursor_of(sent, "page") or 1, pages)
    return {
        "chips": [
            {
                "label": label,
                "tone": tone,
                "count": count,
                "url": url(here, plain | {"state": name}),
                "is_on": name == chosen,
            }
            for name, label, tone, count in chips
            if count or name in ("", chosen, "rejected")
        ],
        "rows": [row_of(each, found) for each in rows[(page - 1) * PAGE : page * PAGE]],
        "place": f"Page {page} of {pages}" if pages > 1 else "",
        "turns": [
            Link(label, url(here, {**plain, "state": chosen, "page": to}))
            for label, to in (("Previous", page - 1), ("Next", page + 1))
            if 1 <= to <= pages
        ],
    }


@view("/", "overview", filters=_FILTERS)
def _overview(db: services.Database, sent: Sent) -> Content:
    query = filtered(sent, _FILTERS)
    if "as_of" in query:
        db = services.as_of(db, query["as_of"])
    found = desk(db, sent.caller, product=query.get("product"), search=query.get("q", ""))
    products = [Choice(key, name or key) for key, name in found.products.items()]
    filters = [Field("product", "Product", "", "select", products) if e.name == "product" else e for e in _FILTERS]
    actions = [
        change("Judge a finished test", "/judge"),
        Link("Plan a test", "/planner"),
        change("Import requirements", "/new/requirements"),
        change("New requirement", "/new/requirement"),
        Link("Download (xlsx)", f"{API}/lists/status"),
    ]
    return {
        "template": "overview.html",
        "title": "Overview",
        "subtitle": history.by_state(each.state for each in found.entries) if found.entries else "",
        "alerts": db.scope,
        "is_empty": not found.entries and not query,
        "filters": [(each, sent.query.text(each.name)) for each in filters],
        "actions": [] if db.scope else actions,
        "board": board(found, sent, "/", query) | {"is_past": bool(db.scope)},
    }
