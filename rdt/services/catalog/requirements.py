"""Requirements."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, Unpack, cast

from sqlalchemy import Connection

from rdt.db import campaigns as campaign_store
from rdt.db import details, revisions
from rdt.db.rows import ProductRow, RequirementRow
from rdt.db.tables import products, requirements
from rdt.domain import options, text
from rdt.domain.goal import LIMITS, OTHER_FORMS, GoalOptions, parse_goal
from rdt.domain.lives.model import LifeModel, model_name
from rdt.domain.lives.registry import EXPONENTIAL, PASS_FAIL
from rdt.domain.model import Listing
from rdt.domain.modes import parse_modes
from rdt.domain.numbers import Number, Parts
from rdt.domain.records import Requirement
from rdt.errors import RefusedError
from rdt.services.catalog.relevance import evidence_in_force, named_by
from rdt.services.catalog.requirement_terms import PARAMETERS, parse_terms
from rdt.services.planning.staleness import plans_made_stale
from rdt.services.storage.conversions import (
    goal_columns,
    goal_of,
    is_judged_by_components,
    product_of,
    terms_of,
)
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import differences, record_revision, texts


class RequirementOptions(GoalOptions, total=False):
    """What must be shown (`GoalOptions`), with a model and a unit of its own in place of the product's.

    `model`, `shape`, `shape_range`, `spread` and `unit` are those of `add_product`. Limits imply the model "measured",
    whose `unit` is that of the values. With `modes`, only failures of those modes count, and those that have none.
    """

    unit: str | None
    model: str | None
    shape: Number | None
    shape_range: Parts | None
    spread: Number | None
    modes: Sequence[str] | None


def _requirement(connection: Connection, row: RequirementRow, **more: Any) -> Requirement:
    product = product_of(connection, row)
    clock, model = terms_of(product, row)
    own = {"has_own_model": bool(row["model"]), "has_own_unit": clock.unit != product["unit"]}
    own["by_components"] = is_judged_by_components(product, row)
    more["details"] = details.of(connection, "requirement", row["key"])
    return Requirement.model_validate({**row, **vars(goal_of(row)), **vars(model), "unit": clock.unit, **own, **more})


def _in_full(connection: Connection, key: str, revision: int | None, warnings: list[str]) -> Requirement:
    row = revisions.find(connection, requirements, key, revision)
    history = revisions.history(connection, requirements, row["key"])
    return _requirement(connection, row, history=history, warnings=goal_of(row).cautions() + warnings)


def _columns(
    product: ProductRow, confidence: Number, given: Mapping[str, Any], description: str | None, method: str | None
) -> tuple[dict[str, Any], list[str]]:
    (clock, model), values, cautions = parse_terms(product, given)
    if model.family.is_of_components:  # only whether it must have a life matters here
        model = LifeModel(model=EXPONENTIAL.name if clock.unit else PASS_FAIL.name)
    stated = {name: value for name, value in given.items() if name in GoalOptions.__optional_keys__}
    goal = parse_goal(clock, model, confidence, parse_modes(given.get("modes", ())), **stated)
    values |= goal_columns(goal) | texts(description=description)
    if method is not None:
        if not is_judged_by_components(product, cast(RequirementRow, values)):
            lack = "this one is tested on the whole" if product["structure"] else f"{product['key']} has no structure"
            raise RefusedError(f"Only a system's requirement has a method, and {lack}. Drop it.")
        from rdt.domain.systems.analysis import method_name  # loads NumPy and SciPy

        values["method"] = method_name(method, to_decide=True)
    return values, cautions


def new_requirement(
    connection: Connection,
    product: str,
    confidence: Number,
    method: str | None = None,
    description: str | None = None,
    **given: Any,
) -> tuple[dict[str, Any], list[str]]:
    """The columns of a new requirement, from the options of `add_requirement`, and any cautions on its terms."""
    owner = revisions.find(connection, products, product)
    values, cautions = _columns(owner, confidence, options.pick(given, RequirementOptions)[0], description, method)
    return values | revisions.reference("product", owner), cautions


def add_requirement(
    db: Database,
    key: str,
    *,
    product: str,
    confidence: Number,
    method: str | None = None,
    description: str | None = None,
    reason: str | None = None,
    **terms: Unpack[RequirementOptions],
) -> Requirement:
    """Record what a product must be shown to do (`RequirementOptions`), and at what confidence.

    On a system, `method` fixes the method of its verdicts; `auto` by default.
    `product` is the one that must meet it, `confidence` is such as 0.9, and `description` is its wording or its source.

    >>> add_requirement(db, "REQ-2", product="PUMP", life=500, reliability="99%", confidence=0.9).reliability
    0.99
    """
    with writing(db) as change:
        key = revisions.unused_key(change.connection, requirements, key)
        values, cautions = new_requirement(change.connection, product, confidence, method, description, **terms)
        revisions.add(change, requirements, key, values)
        summary = f"Added requirement {key} on {values['product']}"
        change.record("requirement.add", key, summary, text.optional("reason", reason))
        return _in_full(change.connection, key, None, cautions)


def _level_as_options(old: RequirementRow, given: Mapping[str, Any], life: Number | None) -> dict[str, Any]:
    """The old level, as far as the options given leave it standing."""
    restated = options.present(given, ["life", "reliability"])
    if options.present(given, OTHER_FORMS) or (restated and old["reliability"] is None):
        return {}
    if old["failure_rate"]:
        return {"failure_rate": old["failure_rate"]}
    if old["form"] == "b_life" and not restated:
        return {"b_life": (f"{(1 - Decimal(repr(old['reliability']))) * 100:f}", life)}
    return {"life": life, "reliability": old["reliability"]} if old["reliability"] else {old["form"]: life}


def _as_options(product: ProductRow, old: RequirementRow, given: Mapping[str, Any]) -> dict[str, Any]:
    """The options that would make the old requirement, less those that the new ones replace."""
    goal, (clock, model) = goal_of(old), terms_of(product, old)
    life: Number | None = old["life_as_given"] or old["life"]
    if "unit" in given and clock.unit and life and not old["life_as_given"]:
        life = f"{life!r} {clock.unit}"
    kept = _level_as_options(old, given, life) | {name: getattr(goal, name) for name in (*LIMITS, "lot_size", "modes")}
    if old["model"] and ("model" not in given or (given["model"] and model_name(given["model"]) == old["model"])):
        kept |= {name: getattr(model, name) for name in ("model", *PARAMETERS)}
    if old["unit"] and given.get("model") != "":
        kept["unit"] = old["unit"]
    return {name: value for name, value in kept.items() if value is not None}


def restated(
    product: ProductRow, old: RequirementRow, confidence: Number | None, given: Mapping[str, Any]
) -> RequirementRow:
    """The requirement as these options would revise it."""
    confidence = old["confidence"] if confidence is None else confidence
    return cast(
        RequirementRow,
        {**old, **_columns(product, confidence, _as_options(product, old, given) | dict(given), None, None)[0]},
    )


def _check_data_still_fit(
    connection: Connection, product: ProductRow, old: RequirementRow, new: RequirementRow
) -> None:
    was, now = terms_of(product, old), terms_of(product, new)
    if was.describe() == now.describe() or not was.model.family.is_stated:
        return
    has_evidence = any(old["key"] in named_by(row) for row in evidence_in_force(connection, product["key"]))
    if has_evidence or campaign_store.serving(connection, old["key"]):
        raise RefusedError(
            f"{old['key']} has {was.describe()} on record, which cannot become "
            f"{now.describe()}. Add another requirement."
        )


def revise_requirement(
    db: Database,
    key: str,
    *,
    reason: str,
    confidence: Number | None = None,
    method: str | None = None,
    description: str | None = None,
    **terms: Unpack[RequirementOptions],
) -> Requirement:
    """Write a new revision with the values given. Plans made before it give no new accept. A blank clears one.

    `confidence`, `method`, `description` and the `RequirementOptions` are those of `add_requirement`.

    >>> revise_requirement(db, "REQ-1", life=1200, reason="A longer warranty").life
    1200.0
    """
    with writing(db) as change:
        connection = change.connection
        old = revisions.find(connection, requirements, key)
        owner, given = product_of(connection, old), options.pick(terms, RequirementOptions)[0]
        confidence = old["confidence"] if confidence is None else confidence
        values, cautions = _columns(owner, confidence, _as_options(owner, old, given) | given, description, method)
        new = revisions.revise(change, requirements, old, {**values, **revisions.reference("product", owner)})
        _check_data_still_fit(connection, owner, old, new)
        record_revision(change, requirements, old, differences(old, values), reason)
        return _in_full(connection, key, None, cautions + plans_made_stale(connection, requirement=old["key"]))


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
