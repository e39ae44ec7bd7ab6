"""What a given test shows when it is passed, and who passes it. Replay recomputes stored plans through this."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from rdt.domain.basis import Basis, Shapes
from rdt.domain.display import round_down_probability, rounded
from rdt.domain.goal import Level
from rdt.domain.planning.design import Chance, Schedule
from rdt.stats import risks
from rdt.stats.demonstration import Demonstration, Shown
from rdt.stats.gamma import complement
from rdt.stats.search import crossing, reaches


@dataclass(frozen=True)
class Performance:
    """A test on its basis."""

    basis: Basis
    schedule: Schedule

    def _life_chance(self, test: Demonstration, hazard: float) -> float:
        plan = self.schedule
        return risks.binomial_at_most(
            plan.allowed_failures, plan.units or 0, test.hazard_by(plan.test_time or 0, hazard)
        )

    def _outcome(self, hazard: float, shape: float) -> tuple[float, float | None]:
        """The chance of passing, and a sequential test's expected length, at a true cumulative hazard."""
        plan = self.schedule
        if plan.prior_only:
            return 1.0, None
        if plan.kind == "sequential":
            from rdt.domain.planning.boundaries import lines_of, process  # loads NumPy

            return lines_of(plan).run_on(process(self.basis, plan.af, min(max(hazard, 1e-100), 1e100)))
        if plan.kind == "trials":
            return risks.binomial_at_most(plan.allowed_failures, plan.length, hazard), None
        test = self.basis.classical().demonstration(plan.af, shape)
        if plan.kind == "total_time":
            return risks.poisson_at_most(plan.allowed_failures, test.hazard_by(plan.length, hazard)), None
        return self._life_chance(test, hazard), None

    def chance_at(self, level: Level, *, highest: bool) -> Chance:
        """How a product at this level fares: under a shape range, at its best shape or at its worst."""
        life = self.basis.goal.life
        if self.basis.life_model.shape_range and not self.schedule.prior_only:
            shapes = Shapes(self.basis.classical(), self.schedule.af)
            extreme = shapes.most if highest else shapes.least
            chance, length = extreme(lambda test: self._life_chance(test, level.hazard_at(life, test.life))), None
        else:
            shape = self.basis.life_model.shapes[0]
            chance, length = self._outcome(level.hazard_at(life, self.basis.life_model.life(shape)), shape)
        named = {name: getattr(level, name) for name in ("form", "life", "reliability")}
        return Chance(**named, chance_of_passing=chance, expected_length=length)

    def chances(self, levels: Iterable[Level]) -> tuple[Chance, ...]:
        """The chance of passing at each of these levels, taken on the cautious side."""
        return tuple(self.chance_at(level, highest=not self.is_better(level)) for level in levels)

    def consumer_risk(self) -> float:
        """The chance that a product just at the requirement passes."""
        return self.chance_at(self.basis.goal, highest=True).chance_of_passing

    def narrowest_pass(self) -> tuple[Shown, float]:
        """What a pass with all of the allowed failures shows, and the worst shape."""
        plan, basis = self.schedule, self.basis
        failures = 0 if plan.prior_only else plan.allowed_failures
        if plan.kind == "life":
            return Shapes(basis, plan.af).worst_shown(
                lambda test: test.shown_by_count(plan.units or 0, plan.test_time or 0, failures)
            )
        test = basis.counting(plan.af)
        if plan.kind != "sequential":
            return test.shown_by_total(plan.length, failures), 1.0
        risk = complement(basis.goal.confidence)
        bound = crossing(lambda hazard: risk - self._outcome(hazard, 1.0)[0], test.hazard * 1e-9, test.hazard * 1e9)
        life = None if basis.is_pass_fail else (basis.goal.life or 0) * test.hazard / bound
        return Shown(1 - self.consumer_risk(), bound, life), 1.0

    def meets(self, shown: Shown) -> bool:
        """Whether a pass gives the required confidence. The margin covers the planner's own rounding error."""
        return reaches(complement(self.basis.goal.confidence) * (1 + 1e-8) + 1e-15, 1 - shown.confidence)

    def prior_share(self, shape: float) -> float:
        """The evidence's share of the exposure behind a pass."""
        plan = self.schedule
        if plan.kind == "life":
            test = self.basis.demonstration(plan.af, shape)
            return test.prior.share_after((plan.units or 0) * test.exposure(plan.test_time or 0))
        counting = self.basis.counting(plan.af)
        return counting.prior.share_after(counting.exposure(plan.length))

    def assurance(self, believed: Basis, shape: float) -> float | None:
        """The chance of passing, averaged over the prior that `believed` has; None if it has none."""
        plan = self.schedule
        test = believed.trials() if believed.is_pass_fail else believed.demonstration(plan.af, shape)
        if plan.prior_only or not test.prior.is_proper:
            return None
        if plan.kind == "total_time":
            return 1 - test.prior.chance_of_at_least(plan.allowed_failures + 1, test.exposure(plan.length))
        if plan.kind == "life" and plan.allowed_failures == 0:
            return 1 - test.prior.chance_of_at_least(1, (plan.units or 0) * test.exposure(plan.test_time or 0))
        tolerance = 1e-4 if plan.kind == "sequential" else 1e-9  # each of its chances is slow to compute
        return risks.averaged(lambda hazard: self._outcome(hazard, shape)[0], test.prior, test.hazard, tolerance)

    def operating_characteristic(self, shape: float) -> tuple[Chance, ...]:
        """The chance of passing at round levels, from a little below the requirement to well above it."""
        if self.schedule.prior_only:
            return ()
        goal, life = self.basis.goal, self.basis.life_model.life(shape)
        required = goal.hazard(life)
        digits = 2 + len(str(self.schedule.allowed_failures)) // 2  # a steeper curve needs finer levels
        levels: dict[Level, None] = {}
        for step in range(1, -9, -1):
            hazard = required * 2 ** (step / (self.schedule.allowed_failures + 1) ** 0.6)
            if step == 0:
                levels[Level(form=goal.form, life=goal.life, reliability=goal.reliability)] = None
            elif goal.form == "reliability":
                levels[Level(life=goal.life, reliability=round_down_probability(math.exp(-hazard), digits))] = None
            elif value := float(rounded(life.time_at(required, goal.life or 0, hazard))):
                levels[Level(form=goal.form, life=value, reliability=goal.reliability)] = None
        return self.chances(levels)

    def is_better(self, level: Level) -> bool:
        """Whether a product at this level beats the requirement, at both ends of any shape range."""
        goal = self.basis.goal
        lives = map(self.basis.life_model.life, self.basis.life_model.shapes)
        return all(level.hazard_at(goal.life, life) < goal.hazard(life) * (1 - 1e-9) for life in lives)
