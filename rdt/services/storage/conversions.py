"""Stored rows as the domain's values, and back."""

import platform
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from typing import Any, TypeVar

from pydantic import TypeAdapter
from sqlalchemy import Connection

import rdt
from rdt.db import revisions
from rdt.db.revisions import Row
from rdt.db.rows import PlanRow, ProductRow, RequirementRow
from rdt.db.tables import products
from rdt.domain.goal import Goal
from rdt.domain.lives.model import LifeModel
from rdt.domain.lives.registry import family_of
from rdt.domain.planning.design import PlanDesign
from rdt.domain.records import Exclusion
from rdt.domain.units import Clock, Rate
from rdt.errors import RefusedError

Value = TypeVar("Value")


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def dumped(kind: type[Value], value: Value | None) -> str | None:
    """A value as JSON text for a column; None if there is nothing in it."""
    return _adapter(kind).dump_json(value).decode() if value else None


def loaded(kind: type[Value], text: str | None) -> Value | None:
    """The reverse."""
    value: Value | None = None if text is None else _adapter(kind).validate_json(text)
    return value


def software_versions() -> dict[str, str]:
    """The versions that a computed record carries."""
    own = {"rdt": rdt.__version__, "python": platform.python_version()}
    return own | {name: version(name) for name in ("numpy", "scipy")}


def product_of(connection: Connection, row: Row) -> ProductRow:
    """The latest revision of the product that a record belongs to."""
    return revisions.find(connection, products, row["product"])


def clock_of(product: ProductRow) -> Clock:
    """A product's unit and rates."""
    return Clock(product["unit"], loaded(tuple[Rate, ...], product["rates"]) or ())


def life_model_of(product: ProductRow) -> LifeModel:
    """A product's life model."""
    low, high = product["shape_low"], product["shape_high"]
    span = (low, high) if low and high else None
    return LifeModel(model=product["model"], shape=product["shape"], shape_range=span, spread=product["spread"])


def exclusions_of(product: ProductRow) -> tuple[Exclusion, ...]:
    """The builds that a system leaves out."""
    return loaded(tuple[Exclusion, ...], product["exclusions"]) or ()


def own_life_model(product: ProductRow) -> LifeModel:
    """The life model for a test of the product itself, which a system need not have."""
    if family_of(product["model"]).is_of_components:
        raise RefusedError(
            f"{product['key']} is a system with no life model of its own. Judge it with `rdt system decide` or, to "
            "test it whole, give it a --shape or --model with `rdt product revise`."
        )
    return life_model_of(product)


def product_columns(clock: Clock, model: LifeModel) -> dict[str, Any]:
    """The columns that hold a product's clock and life model."""
    low, high = model.shape_range or (None, None)
    shapes = {"shape": model.shape, "shape_low": low, "shape_high": high, "spread": model.spread}
    return {"unit": clock.unit, "rates": dumped(tuple[Rate, ...], clock.rates), "model": model.model, **shapes}


def goal_of(requirement: RequirementRow) -> Goal:
    """What a requirement asks."""
    return Goal(
        form=requirement["form"],
        life=requirement["life"],
        reliability=requirement["reliability"],
        confidence=requirement["confidence"],
    )


def design_of(plan: PlanRow) -> PlanDesign:
    """A stored plan's figures."""
    design: PlanDesign = _adapter(PlanDesign).validate_json(plan["design"])
    return design
