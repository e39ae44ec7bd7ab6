"""A product's life model, from what the user said of it."""

from dataclasses import dataclass

from rdt.domain import numbers
from rdt.domain.display import duration, number
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import choice, refuse_with
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.stats.lives import Life, LocationScale, Weibull

MODELS = ("weibull", "exponential", "pass-fail", "lognormal", "normal", "loglogistic")
FROM_COMPONENTS = "system"
"""The model of a system that has no life model of its own."""


@dataclass(frozen=True, kw_only=True)
class LifeModel:
    """A family of lives, with the shape or spread that is taken as known."""

    model: str
    shape: float | None = None
    shape_range: tuple[float, float] | None = None
    spread: float | None = None

    @property
    def shapes(self) -> tuple[float, float]:
        """The least and greatest Weibull shape for which a plan must hold; 1 for the other models."""
        return self.shape_range or (self.shape or 1.0, self.shape or 1.0)

    @property
    def takes_priors(self) -> bool:
        """Whether evidence can be counted towards a plan."""
        return self.spread is None

    def life(self, shape: float) -> Life:
        """The distribution, at one of its shapes."""
        if self.spread is not None:
            return LocationScale(self.model, self.spread)
        return Weibull(shape)

    def describe(self, unit: str | None) -> str:
        """Such as `Weibull, shape 1.5`."""
        if self.spread is not None:
            return f"{self.model}, spread {duration(self.spread, unit if self.model == 'normal' else None)}"
        if self.model == FROM_COMPONENTS:
            return "a system"
        if self.model != "weibull":
            return self.model.replace("-", "/")
        span = self.shape_range and f"from {number(self.shape_range[0])} to {number(self.shape_range[1])}"
        if self.shape is None:
            return f"Weibull, shape {span}"
        return f"Weibull, shape {number(self.shape)}{f' ({span})' if span else ''}"


def model_name(given: str) -> str:
    """A model's usual name."""
    return choice("model", "".join(filter(str.isalpha, given)) or given, MODELS)


def _weibull(shape: Number | None, shape_range: Parts | None) -> LifeModel:
    if shape is None and shape_range is None:
        raise RefusedError(
            "Give the Weibull --shape, such as 1.5, or a --shape-range, or another --model, such as exponential "
            "or pass-fail."
        )
    value = None if shape is None else numbers.shape(shape)
    if shape_range is None:
        return LifeModel(model="weibull", shape=value)
    low, high = map(numbers.shape, numbers.parts("shape-range", shape_range, "LOW:HIGH"))
    if not low <= (value or low) <= high:
        raise RefusedError(f"shape-range {shape_range} must run from low to high, and hold any --shape. Check both.")
    return LifeModel(model="weibull", shape=value, shape_range=(low, high))


def parse_life_model(
    clock: Clock, *, model: str | None, shape: Number | None, shape_range: Parts | None, spread: Number | None
) -> LifeModel:
    """A checked life model. It is a Weibull unless another is named."""
    name = "weibull" if model is None else model_name(model)
    if name in ("weibull", "exponential", "pass-fail"):
        refuse_with({"spread": spread}, ["spread"], "Only a lognormal, normal or loglogistic --model has a spread")
    if name == "weibull":
        return _weibull(shape, shape_range)
    if name == "exponential" and shape is not None and numbers.shape(shape) == 1:
        shape = None
    refuse_with(
        {"shape": shape, "shape_range": shape_range}, ["shape", "shape_range"], f"The {name} model has no shape"
    )
    if name in ("exponential", "pass-fail"):
        return LifeModel(model=name)
    if spread is None:
        meaning = {"normal": "standard deviation of life", "lognormal": "standard deviation of ln(life)"}
        raise RefusedError(f"Give the --spread of the {name} model: the {meaning.get(name, 'scale of ln(life)')}.")
    value = clock.time("spread", spread) if name == "normal" else numbers.in_range("spread", spread, 0.001, 10)
    return LifeModel(model=name, spread=value)
