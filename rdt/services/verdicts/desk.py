"""The requirements as one person sees them: which match a search, and which wait for that person. It is not public."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import select

from rdt.db import signatures
from rdt.db.tables import products
from rdt.domain import text
from rdt.domain.accounts import Caller, reaches
from rdt.services.audit.authors import People
from rdt.services.storage.database import Database, reading
from rdt.services.verdicts.overview import Entry, entries


@dataclass(frozen=True)
class Desk:
    """`approvers` has the names on each approved verdict. `to_sign` has, by requirement, the meaning that is due."""

    entries: list[Entry]
    approvers: Mapping[str, list[str]]
    to_sign: Mapping[str, str]
    products: Mapping[str, str | None]
    """The name of every product, in natural order of their keys."""


def desk(db: Database, person: Caller, *, product: str | None = None, search: str = "") -> Desk:
    """A plan or a verdict waits until it is approved: for an author's signature, and for any other approver's."""
    with reading(db) as connection:
        found, people, given = entries(connection, product), People(connection), signatures.in_brief(connection)
        names = dict(connection.execute(select(products.c.key, products.c.name).order_by(products.c.id)).all())
    if words := text.lookup(search).split():
        found = [each for each in found if each.has_words(words)]
    approvers: dict[str, list[str]] = {}
    signed = set()
    for row in given:
        signed |= {(row.kind, row.record, row.record_revision, row.meaning, who) for who in (row.signer, None)}
        if (row.kind, row.meaning) == ("verdict", "approved"):
            approvers.setdefault(row.record, []).append(row.signer_name or row.signer)
    to_sign = {}
    for entry in found:
        if (due := entry.to_sign) is None or (due.kind, due.key, due.revision, "approved", None) in signed:
            continue
        if not any(people.are_one(person.key, author) for author in due.authors):
            if reaches(person.role, "approver"):
                to_sign[entry.key] = "approved"
        elif (
            reaches(person.role, "engineer") and (due.kind, due.key, due.revision, "authored", person.key) not in signed
        ):
            to_sign[entry.key] = "authored"
    return Desk(found, approvers, to_sign, {key: names[key] for key in sorted(names, key=text.natural)})
