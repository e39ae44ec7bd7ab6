"""What every life model must say of itself."""

from abc import ABC, abstractmethod
from typing import NamedTuple

from rdt.domain.numbers import Number, Parts
from rdt.domain.options import refuse_with
from rdt.domain.units import Clock
from rdt.stats.lives import Life, Weibull


class Given(NamedTuple):
    """The parameters as the user gave them."""

    shape: Number | None
    shape_range: Parts | None
    spread: Number | None


class Parameters(NamedTuple):
    """The same, checked. They are taken as known, and are not estimated from the test."""

    shape: float | None = None
    shape_range: tuple[float, float] | None = None
    spread: float | None = None


class Family(ABC):
    """A life model without its parameters. The traits are those of a life that wears out, unless one is overridden."""

    counts_trials = False
    """Whether a unit passes or fails a trial, and has no time."""
    takes_values = False
    """Whether that trial gives a measured value."""
    repairable = False
    """Whether a failed unit may run on as good as before, so that only the total time on test matters."""
    takes_priors = False
    """Whether evidence can count towards a plan."""
    is_weibull = False
    """Whether its times follow a Weibull, so that it has a characteristic life and its shape can be checked."""
    has_shape = False
    """Whether the user states that shape."""
    lacks_its_shape = False
    """Whether it is a Weibull whose shape each test must find."""
    is_stated = True
    """Whether it is a model at all. If not, each requirement that is to be tested brings its own."""
    is_of_components = False
    """Whether it is a system's, which has only the models of its components."""

    @property
    @abstractmethod
    def name(self) -> str:
        """As it is stored, and as --model takes it."""

    @property
    def wears_out(self) -> bool:
        """Whether each unit's own time matters, and not only a total of time or of trials."""
        return not (self.counts_trials or self.repairable)

    @property
    def results_are(self) -> str:
        """What its tests record. Data serve another model only if this is the same."""
        if self.counts_trials:
            return "measured values" if self.takes_values else "pass/fail trials"
        return "times with repairs" if self.repairable else "lives"

    @abstractmethod
    def parse(self, clock: Clock, given: Given) -> Parameters:
        """Its parameters. Any that it does not have is refused."""

    @abstractmethod
    def distribution(self, parameters: Parameters, shape: float) -> Life:
        """The mathematics of its life, at one shape of its range."""

    @abstractmethod
    def describe(self, parameters: Parameters, unit: str | None) -> str:
        """Such as `Weibull, shape 1.5`."""

    def has_mean(self, parameters: Parameters) -> bool:
        """Whether its mean life is finite."""
        return True

    def refuse_shape(self, given: Given) -> None:
        """For a family that has none."""
        refuse_with(given._asdict(), ["shape", "shape_range"], f"The {self.name} model has no shape")

    def refuse_spread(self, given: Given) -> None:
        """For a family that has none."""
        refuse_with(given._asdict(), ["spread"], "Only a lognormal, normal or loglogistic --model has a spread")


class WithoutParameters(Family):
    """A family that the user only names. Its arithmetic is that of a Weibull of shape 1."""

    takes_priors = True

    def parse(self, clock: Clock, given: Given) -> Parameters:
        self.refuse_spread(given)
        self.refuse_shape(given)
        return Parameters()

    def distribution(self, parameters: Parameters, shape: float) -> Life:
        return Weibull(shape)
