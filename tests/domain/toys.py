"""A made-up kind of test and a made-up life model, each as one would be added to rdt."""

import math
from dataclasses import dataclass, replace

from rdt.domain.basis import Basis
from rdt.domain.kinds.trials import TrialsTest
from rdt.domain.lives.family import Parameters
from rdt.domain.lives.spreads import WithSpread
from rdt.domain.planning.design import PlanDesign, Schedule
from rdt.domain.planning.request import PlanRequest
from rdt.stats.lives import Life


class Dozens(TrialsTest):
    """Trials that come by the dozen."""

    name = "dozens"
    method = "the binomial count of failures, rounded up to whole dozens"

    def size(self, basis: Basis, request: PlanRequest) -> Schedule:
        plan = super().size(basis, request)
        return replace(plan, units=12 * math.ceil(plan.length / 12))

    def instruction(self, design: PlanDesign) -> str:
        return f"Run {int(design.length) // 12} dozen trials"


@dataclass(frozen=True)
class SmallestExtreme:
    """Its hazard grows e-fold in each `spread`."""

    spread: float

    def hazard_at(self, time: float, life: float, hazard: float) -> float:
        return hazard * math.exp(min((time - life) / self.spread, 400)) if time else 0.0

    def time_at(self, target: float, life: float, hazard: float) -> float:
        return max(0.0, life + self.spread * math.log(target / hazard))

    def hazard_at_mean(self) -> float:
        return math.exp(-0.5772156649015329)


class Gumbel(WithSpread):
    """A life of that distribution."""

    name = "gumbel"
    spread_means = "scale of the life"
    spread_is_a_time = True

    def distribution(self, parameters: Parameters, shape: float) -> Life:
        return SmallestExtreme(parameters.spread or 0)
