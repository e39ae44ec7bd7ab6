"""The Weibull life, and the exponential, which is the Weibull of shape 1."""

from rdt.domain import numbers
from rdt.domain.display import number
from rdt.domain.lives.family import Family, Given, Parameters, WithoutParameters
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.stats.lives import Life, Weibull


class WeibullFamily(Family):
    """Its shape is known, or known to lie within a range."""

    name = "weibull"
    takes_priors = is_weibull = has_shape = True

    def parse(self, clock: Clock, given: Given) -> Parameters:
        self.refuse_spread(given)
        if given.shape is None and given.shape_range is None:
            raise RefusedError(
                "Give the Weibull --shape, such as 1.5, or a --shape-range, or another --model, such as exponential "
                "or pass-fail."
            )
        shape = None if given.shape is None else numbers.shape(given.shape)
        if given.shape_range is None:
            return Parameters(shape=shape)
        low, high = map(numbers.shape, numbers.parts("shape-range", given.shape_range, "LOW:HIGH"))
        if not low <= (shape or low) <= high:
            raise RefusedError(
                f"shape-range {given.shape_range} must run from low to high, and hold any --shape. Check both."
            )
        return Parameters(shape=shape, shape_range=(low, high))

    def distribution(self, parameters: Parameters, shape: float) -> Life:
        return Weibull(shape)

    def describe(self, parameters: Parameters, unit: str | None) -> str:
        if parameters.shape_range is None:
            return f"Weibull, shape {number(parameters.shape or 0)}"
        span = f"from {number(parameters.shape_range[0])} to {number(parameters.shape_range[1])}"
        if parameters.shape is None:
            return f"Weibull, shape {span}"
        return f"Weibull, shape {number(parameters.shape)} ({span})"


class AnyShape(WithoutParameters):
    """A Weibull that is named with no shape. It is tested to failure."""

    name = "weibull"
    takes_priors = False
    lacks_its_shape = True

    def describe(self, parameters: Parameters, unit: str | None) -> str:
        return "Weibull, of any shape"


class Exponential(WithoutParameters):
    """A constant failure rate."""

    name = "exponential"
    repairable = is_weibull = True

    def parse(self, clock: Clock, given: Given) -> Parameters:
        self.refuse_spread(given)
        if given.shape is not None and numbers.shape(given.shape) == 1:
            given = given._replace(shape=None)
        return super().parse(clock, given)

    def describe(self, parameters: Parameters, unit: str | None) -> str:
        return "exponential"
