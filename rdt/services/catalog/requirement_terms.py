"""The model and the unit of a new or revised requirement: its own where it needs them, and else its product's."""

from collections.abc import Mapping
from typing import Any

from rdt.db.rows import ProductRow
from rdt.domain import units
from rdt.domain.goal import implied_model, unit_implied
from rdt.domain.lives.model import LifeModel, model_name, parse_clock, parse_life_model
from rdt.domain.lives.registry import EXPONENTIAL, PASS_FAIL, WEIBULL, family_of
from rdt.domain.options import present
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.services.storage.conversions import Terms, clock_of, life_model_of, model_columns

PARAMETERS = ("shape", "shape_range", "spread")
NO_MODEL = dict.fromkeys(model_columns(LifeModel(model=WEIBULL.name)))


def _own_model_name(product: ProductRow, given: Mapping[str, Any]) -> str | None:
    """None if the product's will do."""
    default, has_parameters = family_of(product["model"]), bool(present(given, PARAMETERS))
    if given.get("model"):
        name = model_name(given["model"])
        return None if name == default.name and not has_parameters and default.wears_out else name
    if has_parameters:
        return WEIBULL.name if present(given, ["shape", "shape_range"]) or not default.is_stated else default.name
    if implied := implied_model(given):
        is_of_the_system = default.is_of_components and implied == EXPONENTIAL.name
        return None if implied == default.name or is_of_the_system else implied
    if default.is_stated or default.is_of_components:
        return None
    if present(given, ["mtbf"]):
        return EXPONENTIAL.name
    if not present(given, ["life", "b_life", "mttf", "scale"]):
        return PASS_FAIL.name
    raise RefusedError(
        f"{product['key']} has no life model, so the requirement needs its own. Give the Weibull --shape if it wears "
        "out, --model exponential if it fails at random, or --model pass-fail if each unit is only tried for that life."
    )


def _clock(product: ProductRow, name: str | None, given: Mapping[str, Any]) -> Clock:
    default, default_family = clock_of(product), family_of(product["model"])
    family = family_of(name or product["model"])
    unit = given.get("unit")
    if not unit:
        implied, may_share = unit_implied(given), family.takes_values == default_family.takes_values
        if may_share and default.unit and (name is None or implied is None or default.converts(implied)):
            return default
        unit = implied
    own = parse_clock(unit, (), family.name).unit
    if own is None and family.is_stated and not family.counts_trials:
        raise RefusedError("Give the --unit in which its life is measured, such as hours, cycles or km.")
    return Clock(own, () if family.takes_values else default.rates)


def parse_terms(product: ProductRow, given: Mapping[str, Any]) -> tuple[Terms, dict[str, Any], list[str]]:
    """The terms that these options give a requirement, the columns that hold what is its own, and any cautions."""
    name, default = _own_model_name(product, given), life_model_of(product)
    clock, model, cautions = _clock(product, name, given), default, []
    if name is not None:
        parameters = {each: given.get(each) or None for each in PARAMETERS}
        model = parse_life_model(clock, model=name, **parameters)
        if default.family.is_stated and not present(given, ["model", *PARAMETERS]) and model.family.repairable:
            cautions.append(f"A failure rate is constant, so this has its own model, and not {product['key']}'s.")
    has_own_unit = name is not None or clock.unit != product["unit"]
    if has_own_unit and clock.unit != product["unit"] and not model.family.takes_values:
        cautions += units.unit_caution(clock.unit)
    columns = NO_MODEL if name is None else model_columns(model)
    return Terms(clock, model), {**columns, "unit": clock.unit if has_own_unit else None}, cautions
