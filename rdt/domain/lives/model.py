"""A product's life model: a family, with its parameters."""

from collections.abc import Sequence
from dataclasses import dataclass

from rdt.domain.lives.family import Family, Given, Parameters
from rdt.domain.lives.registry import ANY_SHAPE, WEIBULL, family_of, model_names
from rdt.domain.measured.limits import measuring_unit
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import choice
from rdt.domain.units import Clock, life_unit, parse_rates
from rdt.stats.lives import Life


@dataclass(frozen=True, kw_only=True)
class LifeModel:
    """A family of lives, with the shape or spread that is taken as known."""

    model: str
    shape: float | None = None
    shape_range: tuple[float, float] | None = None
    spread: float | None = None

    @property
    def family(self) -> Family:
        """Its traits."""
        is_shapeless = self.model == WEIBULL.name and self.shape is None and self.shape_range is None
        return ANY_SHAPE if is_shapeless else family_of(self.model)

    @property
    def parameters(self) -> Parameters:
        """As its family takes them."""
        return Parameters(self.shape, self.shape_range, self.spread)

    @property
    def shapes(self) -> tuple[float, float]:
        """The least and greatest Weibull shape for which a plan must hold; 1 for the other models."""
        return self.shape_range or (self.shape or 1.0, self.shape or 1.0)

    @property
    def takes_priors(self) -> bool:
        """Whether evidence can be counted towards a plan."""
        return self.family.takes_priors

    def life(self, shape: float) -> Life:
        """The distribution, at one of its shapes."""
        return self.family.distribution(self.parameters, shape)

    def describe(self, unit: str | None) -> str:
        """Such as `Weibull, shape 1.5`."""
        return self.family.describe(self.parameters, unit)


def model_name(given: str) -> str:
    """A model's usual name."""
    return choice("model", "".join(filter(str.isalpha, given)) or given, model_names())


def parse_clock(unit: str | None, rates: Sequence[str], model: str | None) -> Clock:
    """The clock for a model. That of measured values has only their unit."""
    if not unit:
        return Clock(None, parse_rates(rates, None))
    is_measured = model in model_names() and family_of(model).takes_values
    name = measuring_unit(unit) if is_measured else life_unit(unit)
    return Clock(name, parse_rates(rates, name))


def parse_life_model(
    clock: Clock, *, model: str | None, shape: Number | None, shape_range: Parts | None, spread: Number | None
) -> LifeModel:
    """A checked life model. It is a Weibull unless another is named, and only one that is named can lack its shape."""
    family = WEIBULL if model is None else family_of(model_name(model))
    if model is not None and family is WEIBULL and shape is None and shape_range is None:
        family = ANY_SHAPE
    return LifeModel(model=family.name, **family.parse(clock, Given(shape, shape_range, spread))._asdict())
