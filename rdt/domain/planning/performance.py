"""What a given test shows when it is passed, and who passes it. Replay recomputes stored plans through this."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from rdt.domain.basis import Basis
from rdt.domain.display import round_down_probability, rounded
from rdt.domain.goal import Level
from rdt.domain.kinds.kind import Kind, Passing
from rdt.domain.kinds.registry import kind_of
from rdt.domain.planning.design import Chance, ExpectedFailure, Schedule
from rdt.stats.demonstration import Shown
from rdt.stats.gamma import complement
from rdt.stats.search import largest, reaches


def is_better(basis: Basis, level: Level) -> bool:
    """Whether a product at this level beats the requirement, at both ends of any shape range."""
    lives = map(basis.life_model.life, basis.life_model.shapes)
    return all(level.hazard_at(basis.goal.life, life) < basis.goal.hazard(life) * (1 - 1e-9) for life in lives)


@dataclass(frozen=True)
class Performance:
    """A test on its basis."""

    basis: Basis
    schedule: Schedule

    @property
    def _kind(self) -> Kind:
        return kind_of(self.schedule.kind)

    def chance_at(self, level: Level, *, highest: bool) -> Chance:
        """How a product at this level fares: under a shape range, at its best shape or at its worst."""
        basis, plan = self.basis, self.schedule

        def passing(shape: float) -> Passing:
            return self._kind.passing(
                basis, plan, level.hazard_at(basis.goal.life, basis.life_model.life(shape)), shape
            )

        if plan.prior_only:
            chance, length = 1.0, None
        elif basis.life_model.shape_range:
            sign = 1 if highest else -1
            chance, length = (
                sign * largest(lambda shape: sign * passing(shape).chance, *basis.life_model.shapes)[0],
                None,
            )
        else:
            chance, length = passing(basis.life_model.shapes[0])
        named = {name: getattr(level, name) for name in ("form", "life", "reliability")}
        return Chance(**named, chance_of_passing=chance, expected_length=length)

    def chances(self, levels: Iterable[Level]) -> tuple[Chance, ...]:
        """The chance of passing at each of these levels, taken on the cautious side."""
        if not self._kind.is_planned:
            return ()
        return tuple(self.chance_at(level, highest=not is_better(self.basis, level)) for level in levels)

    def expected_failures(self, levels: Iterable[Level], shape: float) -> tuple[ExpectedFailure, ...]:
        """When the first failures come, from a product at each of these levels."""
        if self.schedule.prior_only:
            return ()
        return tuple(
            e for level in levels for e in self._kind.expected_failures(self.basis, self.schedule, level, shape)
        )

    def consumer_risk(self) -> float:
        """The chance that a product just at the requirement passes."""
        return self.chance_at(self.basis.goal, highest=True).chance_of_passing

    def narrowest_pass(self) -> tuple[Shown, float]:
        """What a pass with all of the allowed failures shows, and the worst shape."""
        return self._kind.narrowest_pass(self.basis, self.schedule)

    def meets(self, shown: Shown) -> bool:
        """Whether a pass gives the required confidence. The margin covers the planner's own rounding error."""
        return reaches(complement(self.basis.goal.confidence) * (1 + 1e-8) + 1e-15, 1 - shown.confidence)

    def prior_share(self, shape: float) -> float:
        """The evidence's share of the exposure behind a pass."""
        return self._kind.prior_share(self.basis, self.schedule, shape)

    def assurance(self, believed: Basis, shape: float) -> float | None:
        """The chance of passing, averaged over the prior that `believed` has; None if it has none."""
        plan = self.schedule
        test = believed.trials() if believed.is_pass_fail else believed.demonstration(plan.af, shape)
        if plan.prior_only or not test.prior.is_proper:
            return None
        return self._kind.assurance(self.basis, plan, test, shape)

    def operating_characteristic(self, shape: float) -> tuple[Chance, ...]:
        """The chance of passing at round levels, from a little below the requirement to well above it."""
        if self.schedule.prior_only or not self._kind.is_planned:
            return ()
        goal, life = self.basis.goal, self.basis.life_model.life(shape)
        required = goal.hazard(life)
        digits = 2 + len(str(self.schedule.allowed_failures)) // 2  # a steeper curve needs finer levels
        levels: dict[Level, None] = {}
        for step in range(1, -9, -1):
            hazard = required * 2 ** (step / (self.schedule.allowed_failures + 1) ** 0.6)
            if step == 0:
                levels[Level(form=goal.form, life=goal.life, reliability=goal.reliability)] = None
            elif goal.form == "reliability" or self.basis.life_model.family.lacks_its_shape:
                levels[Level(life=goal.life, reliability=round_down_probability(math.exp(-hazard), digits))] = None
            elif value := float(rounded(life.time_at(required, goal.life or 0, hazard))):
                levels[Level(form=goal.form, life=value, reliability=goal.reliability)] = None
        return self.chances(levels)
