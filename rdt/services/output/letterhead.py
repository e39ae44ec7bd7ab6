"""The organisation's letterhead, which is kept on record like any other change."""

from typing import get_args

from rdt.db import details as store
from rdt.db import files
from rdt.domain import text
from rdt.domain.choices import Paper
from rdt.domain.details import Detail, Letterhead, parse_numbering
from rdt.domain.display import listed
from rdt.domain.options import choice
from rdt.files.logo import as_png
from rdt.files.source import File, read_source
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import NothingChangedError

_PAPERS = {each.casefold(): each for each in get_args(Paper)}


def get_letterhead(db: Database) -> Letterhead:
    """What heads every report.

    >>> get_letterhead(db).paper
    'A4'
    """
    with reading(db) as connection:
        return Letterhead.model_validate(store.of(connection, *store.LETTERHEAD))


def set_letterhead(
    db: Database,
    *,
    organisation: str | None = None,
    address: str | None = None,
    logo: File | None = None,
    paper: str | None = None,
    numbering: str | None = None,
    reason: str | None = None,
) -> Letterhead:
    """Set any of these, or clear one with a blank. A report that is approved keeps the letterhead that it had.

    `organisation` and `address` head each report, beside the `logo`, which is a PNG or JPEG file. `paper` is "A4" or
    "Letter". `numbering` is the pattern of a document's number, with {type}, and {number} or {key}.

    >>> set_letterhead(db, organisation="A made-up supplier", numbering="QA-{type}-{number}").numbering
    'QA-{type}-{number}'
    """
    given = {
        "organisation": organisation and text.optional("organisation", organisation, 120),
        "address": address and text.optional("address", address, 300),
        "paper": paper and _PAPERS[choice("paper", paper, _PAPERS)],
        "numbering": numbering and parse_numbering(numbering),
        "logo": "" if logo == "" else None,
    }
    if picture := logo and read_source(logo):
        as_png(picture)
    with writing(db) as change:
        if picture:
            given["logo"] = f"F-{files.keep(change, picture.name, picture.content)}"
        old, (kind, key) = store.of(change.connection, *store.LETTERHEAD), store.LETTERHEAD
        new = {name: value or None for name, value in given.items() if value not in (None, old.get(name, ""))}
        if not new:
            raise NothingChangedError("That changes nothing in the letterhead. Give such as --organisation.")
        for name, value in new.items():
            store.put(change, Detail(kind=kind, key=key, name=name, value=value))
        summary = f"Set the letterhead's {listed([f'{name} to {value or None!r}' for name, value in new.items()], 9)}"
        change.record("letterhead.set", kind, summary, text.optional("reason", reason))
        return Letterhead.model_validate(store.of(change.connection, kind, key))
