"""Requirements."""

from decimal import Decimal
from typing import Any, Unpack

from sqlalchemy import Connection

from rdt.db import revisions
from rdt.db.rows import ProductRow, RequirementRow
from rdt.db.tables import products, requirements
from rdt.domain import options, text
from rdt.domain.goal import OTHER_FORMS, GoalOptions, parse_goal
from rdt.domain.lives.model import LifeModel
from rdt.domain.lives.registry import EXPONENTIAL, PASS_FAIL
from rdt.domain.model import Listing
from rdt.domain.numbers import Number
from rdt.domain.records import Requirement
from rdt.errors import RefusedError
from rdt.services.planning.staleness import plans_made_stale
from rdt.services.storage.conversions import clock_of, goal_of, life_model_of, product_of
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import differences, record_revision, texts


def _requirement(connection: Connection, row: RequirementRow, **more: Any) -> Requirement:
    return Requirement.model_validate({**row, "unit": product_of(connection, row)["unit"], **more})


def _in_full(connection: Connection, key: str, revision: int | None, warnings: list[str]) -> Requirement:
    row = revisions.find(connection, requirements, key, revision)
    history = revisions.history(connection, requirements, row["key"])
    return _requirement(connection, row, history=history, warnings=goal_of(row).cautions() + warnings)


def _columns(
    product: ProductRow, confidence: Number, goal: dict[str, Any], description: str | None, method: str | None
) -> dict[str, Any]:
    model = life_model_of(product)
    if model.family.is_of_components:  # only whether it must have a life matters here
        model = LifeModel(model=EXPONENTIAL.name if product["unit"] else PASS_FAIL.name)
    values = {**vars(parse_goal(clock_of(product), model, confidence, **goal)), **texts(description=description)}
    if method is not None:
        if product["structure"] is None:
            raise RefusedError(
                f"Only a system's requirement has a method, and {product['key']} has no structure. Drop it."
            )
        from rdt.domain.systems.analysis import method_name  # loads NumPy and SciPy

        values["method"] = method_name(method, to_decide=True)
    return values


def new_requirement(
    connection: Connection,
    product: str,
    confidence: Number,
    method: str | None = None,
    description: str | None = None,
    **goal: Any,
) -> dict[str, Any]:
    """The columns of a new requirement, from the options of `add_requirement`."""
    owner = revisions.find(connection, products, product)
    values = _columns(owner, confidence, options.pick(goal, GoalOptions)[0], description, method)
    return values | revisions.reference("product", owner)


def add_requirement(
    db: Database,
    key: str,
    *,
    product: str,
    confidence: Number,
    method: str | None = None,
    description: str | None = None,
    reason: str | None = None,
    **goal: Unpack[GoalOptions],
) -> Requirement:
    """Record what a product must be shown to do (`GoalOptions`), and at what confidence.

    On a system, `method` fixes the method of its verdicts; `auto` by default.
    `product` is the one that must meet it, `confidence` is such as 0.9, and `description` is its wording or its source.

    >>> add_requirement(db, "REQ-2", product="PUMP", life=500, reliability="99%", confidence=0.9).reliability
    0.99
    """
    with writing(db) as change:
        key = revisions.unused_key(change.connection, requirements, key)
        values = new_requirement(change.connection, product, confidence, method, description, **goal)
        revisions.add(change, requirements, key, values)
        summary = f"Added requirement {key} on {values['product']}"
        change.record("requirement.add", key, summary, text.optional("reason", reason))
        return _in_full(change.connection, key, None, [])


def _as_options(old: RequirementRow, given: dict[str, Any]) -> dict[str, Any]:
    """The old goal, as far as the options given leave it standing."""
    if options.present(given, OTHER_FORMS) or (given and old["reliability"] is None):
        return {}
    if old["form"] == "b_life" and not given:
        return {"b_life": (f"{(1 - Decimal(repr(old['reliability']))) * 100:f}", old["life"])}
    return (
        {"life": old["life"], "reliability": old["reliability"]} if old["reliability"] else {old["form"]: old["life"]}
    )


def revise_requirement(
    db: Database,
    key: str,
    *,
    reason: str,
    confidence: Number | None = None,
    method: str | None = None,
    description: str | None = None,
    **goal: Unpack[GoalOptions],
) -> Requirement:
    """Write a new revision with the values given. Plans made before it give no new accept.

    `confidence`, `method`, `description` and the `GoalOptions` are those of `add_requirement`.

    >>> revise_requirement(db, "REQ-1", life=1200, reason="A longer warranty").life
    1200.0
    """
    with writing(db) as change:
        connection = change.connection
        old = revisions.find(connection, requirements, key)
        owner, given = product_of(connection, old), options.pick(goal, GoalOptions)[0]
        confidence = old["confidence"] if confidence is None else confidence
        values = _columns(owner, confidence, _as_options(old, given) | given, description, method)
        revisions.revise(change, requirements, old, {**values, **revisions.reference("product", owner)})
        record_revision(change, requirements, old, differences(old, values), reason)
        return _in_full(connection, key, None, plans_made_stale(connection, requirement=old["key"]))


def get_requirement(db: Database, key: str, *, revision: int | None = None) -> Requirement:
    """A requirement's latest revision, or the one named.

    >>> get_requirement(db, "REQ-1").reliability
    0.95
    """
    with reading(db) as connection:
        return _in_full(connection, key, revision, [])


def list_requirements(db: Database, *, product: str | None = None) -> Listing[Requirement]:
    """Every requirement, or those on one product, by key.

    >>> [each.key for each in list_requirements(db, product="PUMP").items]
    ['REQ-1']
    """
    with reading(db) as connection:
        rows = revisions.current(connection, requirements, product=revisions.key_of(connection, products, product))
        return Listing[Requirement](items=tuple(_requirement(connection, row) for row in rows))
