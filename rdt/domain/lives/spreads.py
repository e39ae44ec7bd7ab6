"""The lives that have a known spread: lognormal, normal and loglogistic."""

from abc import abstractmethod

from rdt.domain import numbers
from rdt.domain.display import duration
from rdt.domain.lives.family import Family, Given, Parameters
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.stats.lives import Life, LocationScale


class WithSpread(Family):
    """What they share."""

    spread_is_a_time = False

    @property
    @abstractmethod
    def spread_means(self) -> str:
        """For the message that asks for it."""

    def parse(self, clock: Clock, given: Given) -> Parameters:
        self.refuse_shape(given)
        if given.spread is None:
            raise RefusedError(f"Give the --spread of the {self.name} model: the {self.spread_means}.")
        if self.spread_is_a_time:
            return Parameters(spread=clock.time("spread", given.spread))
        return Parameters(spread=numbers.in_range("spread", given.spread, 0.001, 10))

    def distribution(self, parameters: Parameters, shape: float) -> Life:
        return LocationScale(self.name, parameters.spread or 0)

    def describe(self, parameters: Parameters, unit: str | None) -> str:
        return f"{self.name}, spread {duration(parameters.spread or 0, unit if self.spread_is_a_time else None)}"


class Lognormal(WithSpread):
    """The logarithm of the life is normal."""

    name = "lognormal"
    spread_means = "standard deviation of ln(life)"


class Normal(WithSpread):
    """The life itself is normal."""

    name = "normal"
    spread_means = "standard deviation of life"
    spread_is_a_time = True


class Loglogistic(WithSpread):
    """The logarithm of the life is logistic."""

    name = "loglogistic"
    spread_means = "scale of ln(life)"

    def has_mean(self, parameters: Parameters) -> bool:
        return (parameters.spread or 0) < 1
