"""The register of the pages that only show, and what several of them have."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from rdt import services
from rdt.domain.choices import Role
from rdt.domain.details import DETAILS
from rdt.reports import files, verdicts
from rdt.reports.documents.model import Section
from rdt.web.operations import BY_SERVICE
from rdt.web.pages.blocks import Content, Link, listed
from rdt.web.pages.forms.fields import Field
from rdt.web.pages.forms.screen import Sent
from rdt.web.paging import page_of
from rdt.web.rendering import url
from rdt.web.site import API
from rdt.web.workers import Lane

PAGE = 50
_FORMATS = {"pdf": "PDF", "html": "HTML", "xlsx": "xlsx"}


@dataclass(frozen=True)
class View:
    """`show` takes the database, the request and the parameters of the path. One that draws plots has a `lane`."""

    show: Callable[..., Content]
    help: str
    role: Role
    lane: Lane | None
    filters: Sequence[Field]


VIEWS: dict[str, View] = {}


def view(
    path: str, help: str, *, role: Role = "viewer", lane: Lane | None = None, filters: Sequence[Field] = ()
) -> Callable[[Callable[..., Content]], None]:
    """Register a page, with the topic of its help."""
    return lambda show: VIEWS.__setitem__(path, View(show, help, role, lane, filters))


def cursor_of(sent: Sent, name: str = "cursor") -> int | None:
    """Where in a long list a page begins."""
    cursor = sent.query.text(name)
    return int(cursor) if cursor.isascii() and cursor.isdigit() and len(cursor) < 11 else None


def filtered(sent: Sent, filters: Sequence[Field]) -> dict[str, str]:
    """The filters that are filled in."""
    return {each.name: value for each in filters if (value := sent.query.text(each.name))}


def change(
    label: str, template: str, query: dict[str, Any] | None = None, /, *, main: bool = False, **keys: Any
) -> Link:
    """A link to something that takes an engineer."""
    return Link(label, url(template, query, **keys), "engineer", main)


def reports(record: str, label: str, *formats: str, main: bool = False) -> list[Link]:
    """Links to a record's report."""
    return [
        Link(
            f"{label} ({_FORMATS[each]})",
            url(API + "/reports/{key}", {"format": each}, key=record),
            main=main and each == "pdf",
        )
        for each in formats
    ]


def of_any(kind: str, key: str) -> list[Link]:
    """What can be done with a record of any kind."""
    history = (
        []
        if kind in ("verdict", "analysis")
        else [Link("Every change", url("/history/{record}", record=f"{kind}:{key}"))]
    )
    details = [change("Details for reports", "/details/{kind}/{key}", kind=kind, key=key)]
    return [
        *(details if kind in (*DETAILS, "plan", "verdict") else []),
        change("Attach a file", "/attach/{kind}/{key}", kind=kind, key=key),
        *history,
    ]


def files_of(db: services.Database, kind: str, key: str) -> Section:
    """Those that came with a record, or are attached to it."""
    return listed("Files", files.files(services.list_files(db, record=f"{kind}:{key}")), "")


def latest_verdicts(db: services.Database, **which: str) -> Section:
    """The last few."""
    found, _ = page_of(db, BY_SERVICE["list_verdicts"], which, 10, None)
    return listed("Latest verdicts", verdicts.verdicts(found), "")
