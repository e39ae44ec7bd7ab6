"""Requirements."""

from typing import Any

from sqlalchemy import Connection

from rdt.db import revisions
from rdt.db.revisions import Row
from rdt.db.tables import products, requirements
from rdt.domain import numbers, text, units
from rdt.domain.basis import doubts
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.records import Requirement
from rdt.services._revising import differences, product_of, record_revision, texts
from rdt.services._staleness import plans_made_stale
from rdt.services.database import Database, reading, writing


def _requirement(connection: Connection, row: Row, **more: Any) -> Requirement:
    return Requirement.model_validate({**row, "unit": product_of(connection, row)["unit"], **more})


def _in_full(connection: Connection, key: str, revision: int | None, warnings: list[str]) -> Requirement:
    row = revisions.find(connection, requirements, key, revision)
    history = revisions.history(connection, requirements, row["key"])
    return _requirement(
        connection, row, history=history, warnings=doubts(row["reliability"], row["confidence"]) + warnings
    )


def _goal(unit: str, life: Number, reliability: Number, confidence: Number) -> dict[str, Any]:
    return {
        "life": units.time("life", life, unit),
        "reliability": numbers.probability("reliability", reliability),
        "confidence": numbers.probability("confidence", confidence),
    }


def add_requirement(
    db: Database,
    key: str,
    *,
    product: str,
    life: Number,
    reliability: Number,
    confidence: Number,
    description: str | None = None,
    reason: str | None = None,
) -> Requirement:
    """Record that a share `reliability` of the product must survive `life`, at `confidence`."""
    with writing(db) as change:
        owner = revisions.find(change.connection, products, product)
        key = revisions.unused_key(change.connection, requirements, key)
        values = {**_goal(owner["unit"], life, reliability, confidence), **texts(description=description)}
        revisions.add(change, requirements, key, {**values, **revisions.reference("product", owner)})
        summary = f"Added requirement {key} on {owner['key']}"
        change.record("requirement.add", key, summary, text.optional("reason", reason))
        return _in_full(change.connection, key, None, [])


def revise_requirement(
    db: Database,
    key: str,
    *,
    reason: str,
    life: Number | None = None,
    reliability: Number | None = None,
    confidence: Number | None = None,
    description: str | None = None,
) -> Requirement:
    """Write a new revision with the values given. Plans made before it give no new accept."""
    with writing(db) as change:
        connection = change.connection
        old = revisions.find(connection, requirements, key)
        owner = product_of(connection, old)
        values = _goal(
            owner["unit"],
            old["life"] if life is None else life,
            old["reliability"] if reliability is None else reliability,
            old["confidence"] if confidence is None else confidence,
        ) | texts(description=description)
        revisions.revise(change, requirements, old, {**values, **revisions.reference("product", owner)})
        record_revision(change, requirements, old, differences(old, values), reason)
        return _in_full(connection, key, None, plans_made_stale(connection, requirement=old["key"]))


def get_requirement(db: Database, key: str, *, revision: int | None = None) -> Requirement:
    """A requirement's latest revision, or the one named."""
    with reading(db) as connection:
        return _in_full(connection, key, revision, [])


def list_requirements(db: Database, *, product: str | None = None) -> Listing[Requirement]:
    """Every requirement, or those on one product, by key."""
    with reading(db) as connection:
        rows = revisions.current(connection, requirements, product=revisions.key_of(connection, products, product))
        return Listing[Requirement](items=tuple(_requirement(connection, row) for row in rows))
