"""Products."""

from sqlalchemy import Connection

from rdt.db import revisions
from rdt.db.tables import evidence, products, requirements
from rdt.domain import text, units
from rdt.domain.life_model import parse_life_model
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.records import Product
from rdt.errors import RefusedError
from rdt.services._revising import differences, record_revision, texts
from rdt.services._staleness import plans_made_stale
from rdt.services.database import Database, reading, writing


def _product(connection: Connection, key: str, revision: int | None, warnings: list[str]) -> Product:
    row = revisions.find(connection, products, key, revision)
    history = revisions.history(connection, products, row["key"])
    return Product.model_validate({**row, "history": history, "warnings": warnings})


def _unit_cautions(unit: str) -> list[str]:
    return [] if units.is_known(unit) else [f"rdt does not know the unit {unit!r}, and converts nothing to it."]


def add_product(
    db: Database,
    key: str,
    *,
    unit: str | None = None,
    shape: Number | None = None,
    model: str | None = None,
    name: str | None = None,
    reason: str | None = None,
) -> Product:
    """Record a product whose life, in `unit`, is Weibull with a known `shape`."""
    values = {**parse_life_model(model, shape), **texts(name=name)}
    if unit is None:
        raise RefusedError("Give the --unit in which its life is measured, such as hours, cycles or km.")
    unit = units.unit_name(unit)
    with writing(db) as change:
        key = revisions.unused_key(change.connection, products, key)
        revisions.add(change, products, key, {**values, "unit": unit})
        change.record("product.add", key, f"Added product {key}", text.optional("reason", reason))
        return _product(change.connection, key, None, _unit_cautions(unit))


def revise_product(
    db: Database,
    key: str,
    *,
    reason: str,
    unit: str | None = None,
    shape: Number | None = None,
    name: str | None = None,
) -> Product:
    """Write a new revision with the values given. The unit is fixed once any time is stored in it."""
    with writing(db) as change:
        connection = change.connection
        old = revisions.find(connection, products, key)
        values = {**parse_life_model(old["model"], old["shape"] if shape is None else shape), **texts(name=name)}
        values["unit"] = old["unit"] if unit is None else units.unit_name(unit)
        if values["unit"] != old["unit"] and any(
            revisions.current(connection, table, product=old["key"]) for table in (requirements, evidence)
        ):
            raise RefusedError(
                f"The unit of {old['key']} cannot change, because times are on record in {old['unit']}. "
                "Give each time with its own unit, such as `2 days`, or add another product."
            )
        revisions.revise(change, products, old, values)
        record_revision(change, products, old, differences(old, values), reason)
        warnings = _unit_cautions(values["unit"]) + plans_made_stale(connection, product=old["key"])
        return _product(connection, key, None, warnings)


def get_product(db: Database, key: str, *, revision: int | None = None) -> Product:
    """A product's latest revision, or the one named."""
    with reading(db) as connection:
        return _product(connection, key, revision, [])


def list_products(db: Database) -> Listing[Product]:
    """Every product, by key."""
    with reading(db) as connection:
        return Listing[Product](items=tuple(map(Product.model_validate, revisions.current(connection, products))))
