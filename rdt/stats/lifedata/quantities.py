"""What can be asked of a fitted Weibull. A life is positive, and in the sample's unit of time."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reliability:
    """The share that outlives `life`."""

    life: float


@dataclass(frozen=True)
class HazardRate:
    """Failures per unit of time among those that reached `life`."""

    life: float


@dataclass(frozen=True)
class BLife:
    """The life by which a fraction, strictly between 0 and 1, has failed."""

    fraction_failed: float


@dataclass(frozen=True)
class Shape:
    """The Weibull shape."""


@dataclass(frozen=True)
class Scale:
    """The life by which 63.2% have failed."""


Quantity = Reliability | HazardRate | BLife | Shape | Scale
