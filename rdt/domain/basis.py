"""What a plan is computed from: the requirement, the life model and the evidence, by value."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from rdt.domain.goal import Goal
from rdt.domain.lives.model import LifeModel
from rdt.domain.priors import StatedPrior
from rdt.stats.beta import Beta
from rdt.stats.demonstration import Demonstration, Shown, Trials
from rdt.stats.gamma import Gamma
from rdt.stats.lives import Weibull
from rdt.stats.search import largest, reaches


@dataclass(frozen=True, kw_only=True)
class EvidenceGroup:
    """Units of an evidence set that share a time and a fate.

    A `repaired` group is failures of units that ran on, whose time is counted elsewhere.
    """

    time: float | None
    count: int
    failed: bool = False
    repaired: bool = False
    af: float | None = None


@dataclass(frozen=True, kw_only=True)
class EvidenceSet:
    """One piece of prior evidence: test data, or a stated prior."""

    key: str
    revision: int | None = None
    source: str | None = None
    weight: float = 1.0
    af: float = 1.0
    groups: tuple[EvidenceGroup, ...] = ()
    stated: StatedPrior | None = None

    @property
    def failures(self) -> int:
        """Its failures, before the weight."""
        return sum(group.count for group in self.groups if group.failed)

    def exposure(self, design_life: float, shape: float) -> float:
        """Its exposure in design lives, before the weight."""
        life = Weibull(shape)
        return math.fsum(
            g.count * life.hazard_at((g.af or self.af) * g.time, design_life, 1.0)
            for g in self.groups
            if g.time and not g.repaired
        )

    def trials(self, mission: float | None) -> int:
        """Its pass/fail trials, before the weight."""
        return sum(g.count for g in self.groups if g.failed or completes(g.time, mission))


def completes(time: float | None, mission: float | None) -> bool:
    """Whether an unfailed pass/fail trial counts: not if it is known to have stopped short of the mission."""
    return time is None or mission is None or reaches(time, mission)


def takes_evidence(model: LifeModel, goal: Goal) -> bool:
    """Whether a plan can count prior evidence. Other units say nothing certain of one lot."""
    return model.takes_priors and goal.lot_size is None


@dataclass(frozen=True, kw_only=True)
class Basis:
    """A requirement with the product's life model and the evidence that counts towards it."""

    unit: str | None
    life_model: LifeModel
    goal: Goal
    evidence: tuple[EvidenceSet, ...] = ()

    @property
    def is_pass_fail(self) -> bool:
        """Whether it is counted in trials, and not in time."""
        return self.life_model.family.counts_trials

    def classical(self) -> "Basis":
        """The same without the evidence."""
        return replace(self, evidence=())

    def claim(self) -> str:
        """The requirement in words."""
        return self.goal.claim(self.unit)

    def demonstration(self, af: float, shape: float = 1.0) -> Demonstration:
        """The mathematics of a life test at one acceleration factor and one shape."""
        design_life, life = self.goal.life, self.life_model.life(shape)
        assert design_life is not None
        prior = Gamma()
        for each in self.evidence:
            if each.stated:
                # A weight scales what the statement adds to "no evidence", as it does for test data.
                stated = each.stated.gamma(design_life, shape)
                prior = prior.after(each.weight * (stated.shape - 1), each.weight * stated.rate)
            else:
                prior = prior.after(each.weight * each.failures, each.weight * each.exposure(design_life, shape))
        return Demonstration(life, design_life, self.goal.hazard(life), self.goal.confidence, prior, af)

    def trials(self) -> Trials:
        """The mathematics of a pass/fail test."""
        passes, failures = 0.0, 1.0
        for each in self.evidence:
            added = (
                each.stated.beta()
                if each.stated
                else Beta(each.trials(self.goal.life) - each.failures, each.failures + 1)
            )
            passes, failures = passes + each.weight * added.passes, failures + each.weight * (added.failures - 1)
        return Trials(self.goal.hazard(Weibull(1)), self.goal.confidence, Beta(passes, failures))

    def counting(self, af: float) -> Demonstration | Trials:
        """The mathematics of a test that counts failures in a total of time or trials."""
        return self.trials() if self.is_pass_fail else self.demonstration(af)


class Shapes:
    """A life test at every shape in the model's range. What must hold, must hold at the worst of them."""

    def __init__(self, basis: Basis, af: float) -> None:
        self._range = basis.life_model.shapes
        self.at = cache(lambda shape: basis.demonstration(af, shape))

    def most(self, measure: Callable[[Demonstration], float]) -> float:
        """The greatest value at any shape."""
        return largest(lambda shape: measure(self.at(shape)), *self._range)[0]

    def least(self, measure: Callable[[Demonstration], float]) -> float:
        """The least value at any shape."""
        return -self.most(lambda test: -measure(test))

    def where_most(self, measure: Callable[[Demonstration], float]) -> float:
        """The shape with the greatest value, rounded so that it comes out the same on any machine."""
        shape = largest(lambda shape: measure(self.at(shape)), *self._range)[1]
        return shape if shape in self._range else min(self._range[1], max(self._range[0], round(shape, 3)))

    def worst_shown(self, show: Callable[[Demonstration], Shown]) -> tuple[Shown, float]:
        """The least that data show at any shape, and the shape at which they fall furthest short."""
        shown = cache(show)
        shape = self.where_most(lambda test: shown(test).hazard_bound / test.hazard)
        hazard_bound = self.most(lambda test: shown(test).hazard_bound / test.hazard) * self.at(shape).hazard
        confidence = self.least(lambda test: shown(test).confidence)
        return Shown(confidence, hazard_bound, self.least(lambda test: shown(test).life_bound or 0.0)), shape
