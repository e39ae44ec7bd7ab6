"""Products."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from rdt.db import analyses, details, revisions
from rdt.db.rows import CampaignRow, EvidenceRow, ProductRow
from rdt.db.tables import campaigns, evidence, products, requirements
from rdt.domain import text, units
from rdt.domain.goal import check_goal
from rdt.domain.lives.model import LifeModel, model_name, parse_clock, parse_life_model
from rdt.domain.lives.registry import OF_COMPONENTS, UNSTATED, WEIBULL, family_of
from rdt.domain.model import Listing
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import refuse_with, several
from rdt.domain.records import Exclusion, Product
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.services.catalog import shape_source
from rdt.services.catalog.system_parts import parts_of
from rdt.services.planning.staleness import plans_made_stale
from rdt.services.storage.conversions import clock_of, dumped, exclusions_of, goal_of, life_model_of, product_columns
from rdt.services.storage.database import Database, reading, writing
from rdt.services.storage.revising import differences, record_revision, texts

_LONGEST_STRUCTURE = 1_000_000


def _life_model(clock: Clock, is_system: bool, **given: Any) -> LifeModel:
    if not any(each not in (None, "") for each in given.values()):
        return LifeModel(model=OF_COMPONENTS.name if is_system else UNSTATED.name)
    return parse_life_model(clock, **given)


def _product(connection: Connection, row: ProductRow, **more: Any) -> Product:
    source = analyses.shape_source(connection, row)
    derived = {"exclusions": exclusions_of(row), "shape_source": source and f"A-{source}"}
    more["details"] = details.of(connection, "product", row["key"])
    return Product.model_validate({**row, **vars(life_model_of(row)), **vars(clock_of(row)), **derived, **more})


def _in_full(connection: Connection, key: str, revision: int | None, warnings: list[str]) -> Product:
    row = revisions.find(connection, products, key, revision)
    warnings = warnings + shape_source.cautions(connection, analyses.shape_source(connection, row))
    return _product(connection, row, history=revisions.history(connection, products, row["key"]), warnings=warnings)


def _unit_cautions(clock: Clock, model: LifeModel) -> list[str]:
    if clock.unit is None and model.family.is_stated and not model.family.counts_trials:
        raise RefusedError("Give the --unit in which its life is measured, such as hours, cycles or km.")
    return [] if model.family.takes_values else units.unit_caution(clock.unit)


def new_product(connection: Connection, key: str, **given: Any) -> tuple[dict[str, Any], list[str]]:
    """The columns of a new product, from the options of `add_product`, and any cautions."""
    clock = parse_clock(given.get("unit"), given.get("rates", ()), given.get("model") and model_name(given["model"]))
    structure = text.optional("structure", given.get("structure"), _LONGEST_STRUCTURE)
    life = {name: given.get(name) for name in ("model", "shape", "shape_range", "spread")}
    life_model = _life_model(clock, structure is not None, **life)
    warnings = _unit_cautions(clock, life_model)
    if structure is not None:
        parts_of(connection, key, structure)
    return {**product_columns(clock, life_model), "structure": structure, **texts(name=given.get("name"))}, warnings


def add_product(
    db: Database,
    key: str,
    *,
    unit: str | None = None,
    model: str | None = None,
    shape: Number | None = None,
    shape_range: Parts | None = None,
    spread: Number | None = None,
    rates: Sequence[str] = (),
    structure: str | None = None,
    name: str | None = None,
    reason: str | None = None,
) -> Product:
    """Record a product. Its `model`, a Weibull if it has a shape, is the default of its requirements. It may have none.

    `rates`, such as "120 cycles/hour", convert other kinds of unit to `unit`. A `structure`, such as
    "series(PUMP, parallel(VALVE, VALVE))", makes it a system of other products, which needs no life model of its own.
    `shape` is the Weibull shape and `shape_range` a (low, high) for it. `spread` is for a lognormal, normal or
    loglogistic life. `name` is its full name.

    >>> add_product(db, "SEAL", unit="cycles", shape=2).model
    'weibull'
    """
    life = {"model": model, "shape": shape, "shape_range": shape_range, "spread": spread}
    with writing(db) as change:
        key = revisions.unused_key(change.connection, products, key)
        values, warnings = new_product(
            change.connection, key, unit=unit, rates=rates, structure=structure, name=name, **life
        )
        revisions.add(change, products, key, values)
        change.record("product.add", key, f"Added product {key}", text.optional("reason", reason))
        return _in_full(change.connection, key, None, warnings)


def _check_records_still_fit(connection: Connection, old: ProductRow, clock: Clock, model: LifeModel) -> None:
    key = old["key"]
    goals = revisions.current(connection, requirements, product=key)
    has_data = any(revisions.current(connection, table, product=key) for table in (evidence, campaigns))
    has_records = bool(goals or has_data)
    goals = [row for row in goals if not row["model"]]  # the others have their own model and unit
    if not goals and all(row["requirements"] for row in revisions.current(connection, evidence, product=key)):
        has_data = False
    if old["unit"] not in (None, clock.unit) and (goals or has_data):
        raise RefusedError(
            f"The unit of {key} cannot change, because times are on record in {old['unit']}. "
            "Give each time with its own unit, such as `2 days`, or add another product."
        )
    if set(clock_of(old).rates) - set(clock.rates) and has_records:
        raise RefusedError(
            f"A rate of {key} cannot change, because times on record may have been converted by it. Give its rates "
            "again beside any new one, or add another product."
        )
    was, now = family_of(old["model"]), model.family
    changes_the_data = was.repairable != now.repairable and has_data
    changes_the_goals = (was.counts_trials, was.takes_values) != (now.counts_trials, now.takes_values) and (
        goals or has_data
    )
    if was.is_stated and (changes_the_data or changes_the_goals):
        raise RefusedError(
            f"{key} has records that were made for the {old['model']} model, and {model.model} would read them "
            "differently. Add another product."
        )
    for row in goals:
        check_goal(goal_of(row), model)


def _revised_exclusions(
    connection: Connection,
    old: ProductRow,
    components: Sequence[ProductRow],
    exclude: Sequence[str],
    include: Sequence[str],
    reason: str,
) -> tuple[Exclusion, ...]:
    found = {(text.lookup(each.component), text.lookup(each.build)): each for each in exclusions_of(old)}
    for given in map(str, several(include)):
        if found.pop(_build_of(given), None) is None:
            raise RefusedError(
                f"{old['key']} does not leave out {given!r}. `rdt product show {old['key']}` lists what it does."
            )
    for given in map(str, several(exclude)):
        key, build = _build_of(given)
        owner = next((row["key"] for row in components if row["lookup"] == key), None)
        rows: list[EvidenceRow | CampaignRow] = (
            [
                *revisions.current(connection, evidence, product=owner),
                *revisions.current(connection, campaigns, product=owner),
            ]
            if owner
            else []
        )
        spelled = next((row["build"] for row in rows if row["build"] and text.lookup(row["build"]) == build), None)
        if owner is None or spelled is None:
            raise RefusedError(
                f"Neither {old['key']} nor a component of it has evidence or a campaign of the build {given!r}. Write "
                "COMPONENT:BUILD, with the --build that is on record."
            )
        found[key, build] = Exclusion(component=owner, build=spelled, reason=text.required("reason", reason))
    return tuple(found.values())


def _build_of(given: str) -> tuple[str, str]:
    component, _, build = given.partition(":")
    return text.lookup(component), text.lookup(build)


def revise_product(
    db: Database,
    key: str,
    *,
    reason: str,
    unit: str | None = None,
    model: str | None = None,
    shape: Number | None = None,
    shape_range: Parts | None = None,
    shape_from: str | None = None,
    spread: Number | None = None,
    rates: Sequence[str] | None = None,
    structure: str | None = None,
    exclude_builds: Sequence[str] = (),
    include_builds: Sequence[str] = (),
    name: str | None = None,
) -> Product:
    """Write a new revision with the values given. The unit and any rate are fixed once it has other records.

    A new `model` starts from no shape or spread, and `rates` replaces all of the old ones. A system
    leaves out the data of `exclude_builds`, each "COMPONENT:BUILD", until `include_builds` takes them back.
    `shape_from` names a kept fit, such as "A-1", whose interval becomes the shape range.
    `unit`, `shape`, `shape_range`, `spread`, `structure` and `name` are those of `add_product`.

    >>> revise_product(db, "PUMP", shape=1.8, reason="A better estimate").revision
    2
    """
    with writing(db) as change:
        connection = change.connection
        old = revisions.find(connection, products, key)
        before, old_source = clock_of(old), analyses.shape_source(connection, old)
        source = old_source
        if shape_from is not None:
            refuse_with({"shape_range": shape_range}, ["shape_range"], "--shape-from gives the range")
            fit, fitted, shape_range = shape_source.shapes_of(connection, shape_from)
            source, shape, model = fit["id"], fitted if shape is None else shape, model or WEIBULL.name
        kept = (
            life_model_of(old)
            if model is None or model_name(model) == old["model"]
            else LifeModel(model=model_name(model))
        )
        clock = before
        if unit is not None or rates is not None:
            own_rates = [*map(str, before.rates)] if rates is None else rates
            clock = parse_clock(old["unit"] if unit is None else unit, own_rates, kept.model)
        given = {"shape": shape, "shape_range": shape_range, "spread": spread}
        parts: dict[str, Any] = {n: getattr(kept, n) if v is None else None if v == "" else v for n, v in given.items()}
        layout = old["structure"] if structure is None else text.required("structure", structure, _LONGEST_STRUCTURE)
        life_model = _life_model(
            clock, layout is not None, model=kept.model if kept.family.is_stated else None, **parts
        )
        components = parts_of(connection, old["key"], layout).components if layout else []
        components += [old] if layout else []  # for its tests as a whole
        exclusions = _revised_exclusions(connection, old, components, exclude_builds, include_builds, reason)
        warnings = _unit_cautions(clock, life_model)
        _check_records_still_fit(connection, old, clock, life_model)
        values = {**product_columns(clock, life_model), "structure": layout, **texts(name=name)}
        row = revisions.revise(
            change, products, old, values | {"exclusions": dumped(tuple[Exclusion, ...], exclusions)}
        )
        if shape_from is None and life_model.shape_range != life_model_of(old).shape_range:
            source = None
        if source:
            analyses.set_shape_source(change, row, source)
        spelled = [
            {
                "rates": ", ".join(map(str, own.rates)) or None,
                "excluded_builds": ", ".join(f"{e.component}:{e.build}" for e in builds) or None,
                "shape_source": number and f"A-{number}",
            }
            for own, builds, number in ((before, exclusions_of(old), old_source), (clock, exclusions, source))
        ]
        record_revision(change, products, old, differences({**old, **spelled[0]}, values | spelled[1]), reason)
        return _in_full(connection, key, None, warnings + plans_made_stale(connection, product=old["key"]))


def get_product(db: Database, key: str, *, revision: int | None = None) -> Product:
    """A product's latest revision, or the one named.

    >>> get_product(db, "PUMP").shape
    1.5
    """
    with reading(db) as connection:
        return _in_full(connection, key, revision, [])


def list_products(db: Database) -> Listing[Product]:
    """Every product, by key.

    >>> [each.key for each in list_products(db).items]
    ['FAN', 'PUMP', 'SYS']
    """
    with reading(db) as connection:
        return Listing[Product](
            items=tuple(_product(connection, row) for row in revisions.current(connection, products))
        )
