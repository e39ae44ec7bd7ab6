"""Stored rows as the domain's values, and back."""

import json
import platform
from collections.abc import Callable
from dataclasses import fields
from functools import cache, lru_cache
from importlib.metadata import version
from typing import Any, NamedTuple, TypeVar, cast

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


_installed = cache(version)  # each look reads the package's whole description


def software_versions() -> dict[str, str]:
    """The versions that a computed record carries."""
    own = {"rdt": rdt.__version__, "python": platform.python_version()}
    return own | {name: _installed(name) for name in ("numpy", "scipy")}


def product_of(connection: Connection, row: Row) -> ProductRow:
    """The latest revision of the product that a record belongs to."""
    return revisions.find(connection, products, row["product"])


def clock_of(product: ProductRow) -> Clock:
    """A product's unit and rates."""
    return Clock(product["unit"], loaded(tuple[Rate, ...], product["rates"]) or ())


def life_model_of(row: ProductRow | RequirementRow) -> LifeModel:
    """A product's life model, or that of a requirement that has its own."""
    low, high = row["shape_low"], row["shape_high"]
    span = (low, high) if low and high else None
    return LifeModel(model=row["model"] or "", shape=row["shape"], shape_range=span, spread=row["spread"])


class Terms(NamedTuple):
    """The clock and the model in which a requirement, and the data on it, are stated."""

    clock: Clock
    model: LifeModel

    def can_read(self, other: "Terms") -> bool:
        """Whether data that were recorded in other terms mean the same in these."""
        family, unit = self.model.family, other.clock.unit
        if family.results_are != other.model.family.results_are:
            return False
        has_no_times = family.counts_trials and not family.takes_values and None in (unit, self.clock.unit)
        return has_no_times or (unit == self.clock.unit if family.takes_values else self.clock.converts(unit))

    def scale_from(self, unit: str | None) -> float:
        """What puts times in a unit that it can read on its clock."""
        return float(self.clock.size_of("A time", unit)) if unit and self.clock.unit else 1.0

    def describe(self) -> str:
        """Such as `lives in hours`."""
        return self.model.family.results_are + (f" in {self.clock.unit}" if self.clock.unit else "")


def products_terms(product: ProductRow) -> Terms:
    """Those that its requirements have by default."""
    return Terms(clock_of(product), life_model_of(product))


def terms_of(product: ProductRow, requirement: RequirementRow) -> Terms:
    """A requirement's own, as far as it has them."""
    clock = clock_of(product)
    if requirement["model"]:
        return Terms(clock.in_unit(requirement["unit"]), life_model_of(requirement))
    return Terms(clock.in_unit(requirement["unit"] or clock.unit), life_model_of(product))


def terms_for(connection: Connection, requirement: str) -> Terms:
    """The same by its key, as it now stands."""
    row, product = revisions.with_its_product(connection, requirement)
    return terms_of(product, row)


def is_on_products_model(product: ProductRow, requirement: RequirementRow) -> bool:
    """Whether the data on it are data on the product as such."""
    own, default = terms_of(product, requirement), products_terms(product)
    return own.model == default.model and own.can_read(default) and default.can_read(own)


def is_judged_by_components(product: ProductRow, requirement: RequirementRow) -> bool:
    """Whether a system's components can show it.

    One with a model, modes or a lot of its own needs a test of the whole.
    """
    has_own_model = requirement["model"] and life_model_of(requirement) != life_model_of(product)
    return bool(product["structure"]) and not (has_own_model or requirement["modes"] or requirement["lot_size"])


def exclusions_of(product: ProductRow) -> tuple[Exclusion, ...]:
    """The builds that a system leaves out."""
    return loaded(tuple[Exclusion, ...], product["exclusions"]) or ()


def own_life_model(product: ProductRow, mend: str | None = None) -> LifeModel:
    """The life model for a test of the product itself, which it need not have."""
    family = family_of(product["model"])
    if family.is_of_components:
        raise RefusedError(
            f"{product['key']} is a system with no life model of its own. Judge it with `rdt system decide` or, to "
            "test it whole, give it a --shape or --model with `rdt product revise`."
        )
    if not family.is_stated:
        raise RefusedError(
            f"{product['key']} has no model of its own. {f'{mend}, or give' if mend else 'Give'} it a --shape or "
            "--model with `rdt product revise`."
        )
    return life_model_of(product)


def own_terms(product: ProductRow, requirement: RequirementRow) -> Terms:
    """Those for a test of a requirement, which needs a model."""
    if not requirement["model"]:
        own_life_model(product)
    return terms_of(product, requirement)


def model_columns(model: LifeModel) -> dict[str, Any]:
    """The columns that hold a life model."""
    low, high = model.shape_range or (None, None)
    return {"model": model.model, "shape": model.shape, "shape_low": low, "shape_high": high, "spread": model.spread}


def product_columns(clock: Clock, model: LifeModel) -> dict[str, Any]:
    """Those that hold a product's clock and life model."""
    return {"unit": clock.unit, "rates": dumped(tuple[Rate, ...], clock.rates), **model_columns(model)}


def goal_of(requirement: RequirementRow) -> Goal:
    """What a requirement asks."""
    columns: dict[str, Any] = {each.name: cast(Row, requirement)[each.name] for each in fields(Goal)}
    columns["modes"] = tuple(json.loads(requirement["modes"] or "[]"))
    return Goal(**columns)


def goal_columns(goal: Goal) -> dict[str, Any]:
    """The reverse."""
    return {**vars(goal), "modes": json.dumps(goal.modes, ensure_ascii=False) if goal.modes else None}


@lru_cache(maxsize=32)
def _design(text: str) -> PlanDesign:
    design: PlanDesign = _adapter(PlanDesign).validate_json(text)
    return design


def design_of(plan: PlanRow) -> PlanDesign:
    """A stored plan's figures."""
    return _design(plan["design"])
