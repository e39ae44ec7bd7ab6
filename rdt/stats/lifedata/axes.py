"""Each quantity on an axis v that has no ends, and the curve of levels c and shapes k on which v is constant."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np

from rdt.stats.lifedata.exposure import log_ratios
from rdt.stats.lifedata.likelihood import Point
from rdt.stats.lifedata.quantities import BLife, HazardRate, Reliability, Scale
from rdt.stats.lifedata.sample import Array

Shapes = TypeVar("Shapes", float, Array)


def finite_exp(power: float) -> float | None:
    """exp, or None where it overflows."""
    return math.exp(power) if power < 709 else None


class Axis(ABC):
    """Beyond `span` a float can no longer tell the quantity from the end of its range."""

    span: ClassVar[tuple[float, float]] = (-1500.0, 1500.0)

    @abstractmethod
    def place(self, point: Point) -> float:
        """v at a point."""

    @abstractmethod
    def level(self, place: float, shape: Shapes) -> Shapes:
        """c at v and k."""

    @abstractmethod
    def level_by_shape(self, place: float, shape: float) -> tuple[float, float]:
        """The first two derivatives of c by k."""

    def level_by_place(self, shape: Shapes) -> Shapes | float:
        """dc/dv."""
        return 1.0

    @abstractmethod
    def value(self, place: float) -> float | None:
        """The quantity at v; None if it overflows."""

    def slopes(self, point: Point) -> tuple[float, float]:
        """The derivatives of v by the level at the point's centre, and by k with that level held."""
        by_level = 1 / self.level_by_place(point.shape)
        return by_level, -by_level * (point.centre + self.level_by_shape(self.place(point), point.shape)[0])

    def standard_error(self, peak: Point) -> float:
        """Of v, from the observed information."""
        by_level, by_shape = self.slopes(peak)
        return math.hypot(by_level / math.sqrt(peak.mass), by_shape / math.sqrt(peak.spread))


@dataclass(frozen=True)
class ReliabilityAxis(Axis):
    """v = ln(-ln R) = c + k x, which falls as R rises."""

    log_life: float
    span = (-40.0, 7.0)

    def place(self, point: Point) -> float:
        return point.level + point.shape * self.log_life

    def level(self, place: float, shape: Shapes) -> Shapes:
        return place - shape * self.log_life

    def level_by_shape(self, place: float, shape: float) -> tuple[float, float]:
        return -self.log_life, 0.0

    def value(self, place: float) -> float:
        return math.exp(-math.exp(min(place, self.span[1])))


@dataclass(frozen=True)
class HazardAxis(Axis):
    """v = ln(hazard rate * life) = c + k x + ln k."""

    log_life: float
    life: float

    def place(self, point: Point) -> float:
        return point.level + point.shape * self.log_life + math.log(point.shape)

    def level(self, place: float, shape: Shapes) -> Shapes:
        log_shape = math.log(shape) if isinstance(shape, float) else np.log(shape)
        return place - shape * self.log_life - log_shape

    def level_by_shape(self, place: float, shape: float) -> tuple[float, float]:
        return -self.log_life - 1 / shape, 1 / shape**2

    def value(self, place: float) -> float | None:
        return finite_exp(place - math.log(self.life))


@dataclass(frozen=True)
class LifeAxis(Axis):
    """v = ln(life / reference) = (q - c) / k, where q is the logarithm of the cumulative hazard at that life."""

    log_hazard: float
    reference: float

    def place(self, point: Point) -> float:
        return (self.log_hazard - point.level) / point.shape

    def level(self, place: float, shape: Shapes) -> Shapes:
        return self.log_hazard - shape * place

    def level_by_shape(self, place: float, shape: float) -> tuple[float, float]:
        return -place, 0.0

    def level_by_place(self, shape: Shapes) -> Shapes:
        return -shape

    def value(self, place: float) -> float | None:
        if abs(place) < 1:  # keeps the digits that a very large shape needs
            return self.reference * math.exp(place)
        return finite_exp(place + math.log(self.reference))


def axis_of(quantity: Reliability | HazardRate | BLife | Scale, reference: float) -> Axis:
    """The axis of a quantity, with times measured against `reference`."""
    if isinstance(quantity, Scale):
        return LifeAxis(0.0, reference)
    if isinstance(quantity, BLife):
        return LifeAxis(math.log(-math.log1p(-quantity.fraction_failed)), reference)
    log_life = float(log_ratios(np.array([quantity.life]), reference)[0])
    return ReliabilityAxis(log_life) if isinstance(quantity, Reliability) else HazardAxis(log_life, quantity.life)
