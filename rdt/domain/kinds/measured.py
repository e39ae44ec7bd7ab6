"""Measured values: so many units, whose mean must lie k standard deviations inside the limits."""

import math
from collections.abc import Iterator, Sequence

from rdt.domain.basis import Basis
from rdt.domain.display import number, percent, plural, rounded
from rdt.domain.kinds.kind import Kind, Passing, RuleInWords
from rdt.domain.kinds.trials import TrialsTest
from rdt.domain.measured.limits import with_unit
from rdt.domain.planning.design import PlanDesign, Schedule, SolvedFor
from rdt.domain.planning.request import PlanRequest
from rdt.domain.readings import Reading
from rdt.errors import RefusedError
from rdt.stats.demonstration import Shown
from rdt.stats.gamma import complement
from rdt.stats.search import reaches, smallest_count

MOST_VALUES = 100_000


def _room(basis: Basis, expected: tuple[float, float]) -> tuple[float, float]:
    """The standard deviations between an expected product's mean and each limit. It is given in the values' terms."""
    limits, (mean, sd) = basis.goal.limits, expected
    if limits.is_lognormal:
        variance = math.log1p((sd / mean) ** 2)
        mean, sd = math.log(mean) - variance / 2, math.sqrt(variance)
    return limits.room(mean, sd)


class MeasuredTest(Kind):
    """Its mathematics is imported when it is first needed, because that loads SciPy."""

    name = "measured"
    rule = ("measured", 3)
    method = "the exact factor for a normal tolerance limit"
    rejects_only_on_failures = False

    def applies(self, basis: Basis, request: PlanRequest) -> bool:
        return basis.life_model.family.takes_values

    def _of(self, basis: Basis, units: int) -> Schedule:
        from rdt.stats.measured import Tolerance

        goal = basis.goal
        factor = Tolerance(units, units - 1, goal.limits.are_two).factor(
            complement(goal.reliability or 0), goal.confidence
        )
        return Schedule(kind=self.name, units=units, k_factor=factor)

    def _least_units(self, basis: Basis, request: PlanRequest, producer_risk: float) -> int:
        from rdt.stats.measured import share_outside

        if request.expected and (outside := share_outside(*_room(basis, request.expected))) >= complement(
            basis.goal.reliability or 0
        ):
            raise RefusedError(
                f"A product with that mean and spread has {percent(outside)} outside the limits, and so does not beat "
                "the requirement: no sample is likely to pass. Check --expected."
            )

        def spares_it(units: int) -> bool:
            plan = self._of(basis, units)
            chance = self.chance_as_expected(basis, plan, request)
            if chance is None:
                assert request.good is not None
                chance = self.passing(basis, plan, request.good.hazard(basis.life_model.life(1)), 1).chance
            return reaches(chance, complement(producer_risk))

        units = smallest_count(spares_it, MOST_VALUES, 2)
        if units is None:
            raise RefusedError(
                f"That product is so near the requirement that it needs over {MOST_VALUES} units. Give a larger "
                "--producer-risk."
            )
        return units

    def size(self, basis: Basis, request: PlanRequest) -> Schedule:
        units = request.units or self._least_units(basis, request, request.producer_risk or 0)
        if not 2 <= units <= MOST_VALUES:
            raise RefusedError(f"A tolerance limit takes from 2 to {MOST_VALUES} values. Change --units.")
        return self._of(basis, units)

    def solved_for(self, request: PlanRequest) -> SolvedFor:
        return "k_factor" if request.units else "units"

    def passing(self, basis: Basis, plan: Schedule, hazard: float, shape: float) -> Passing:
        """Between two limits, that depends on where the mean lies, so it is taken on the cautious side."""
        from rdt.stats.measured import chances_with_share_outside

        goal, outside = basis.goal, min(max(-math.expm1(-hazard), 1e-300), 1 - 1e-15)
        chances = chances_with_share_outside(
            plan.units or 0, plan.k_factor or 0, outside, two_sided=goal.limits.are_two
        )
        is_good = outside < complement(goal.reliability or 0) * (1 - 1e-9)
        return Passing(min(chances) if is_good else max(chances))

    def chance_as_expected(self, basis: Basis, plan: Schedule, request: PlanRequest) -> float | None:
        from rdt.stats.measured import chance_of_passing

        if request.expected is None:
            return None
        return chance_of_passing(plan.units or 0, plan.k_factor or 0, *_room(basis, request.expected))

    def narrowest_pass(self, basis: Basis, plan: Schedule) -> tuple[Shown, float]:
        return Shown(basis.goal.confidence, basis.trials().hazard, None), 1.0

    def prior_share(self, basis: Basis, plan: Schedule, shape: float) -> float:
        return 0.0

    def without_assumptions(self, basis: Basis) -> Schedule | None:
        return TrialsTest().size(basis, PlanRequest())

    def size_in_words(self, plan: Schedule, unit: str | None) -> str:
        return plural(plan.units or 0, "measured unit")

    def instruction(self, design: PlanDesign) -> str:
        return f"Measure {plural(design.units or 0, 'unit')}, and find {self._margin(design)}"

    def _margin(self, design: PlanDesign) -> str:
        limits = design.basis.goal.limits
        mean = "the mean of their logarithms" if limits.is_lognormal else "their mean"
        factor = math.ceil((design.k_factor or 0) * 1e4) / 1e4
        return (
            f"{mean} at least {number(factor)} standard deviations inside the {'limits' if limits.are_two else 'limit'}"
        )

    def rule_in_words(self, design: PlanDesign) -> RuleInWords:
        return RuleInWords(
            f"the values have {self._margin(design)}",
            "Judge once each unit that was planned or started has a value, and count every value. More values than "
            "planned have their own factor. A unit that "
            "fails in another way rejects. A reject stands, whatever is measured afterwards.",
        )

    def share_run(self, design: PlanDesign, readings: Sequence[Reading], started: int) -> float | None:
        return sum(each.units for each in readings) / max(design.units or 0, started)

    def assumption(self, design: PlanDesign) -> str:
        distribution = design.basis.goal.limits.distribution
        return f"The values are taken as {distribution}, and the units as a random sample of the product."

    def expected_in_words(self, design: PlanDesign) -> str:
        mean, sd = design.request.expected or (0.0, 0.0)
        unit = design.basis.unit
        return f"a mean of {with_unit(mean, unit)} and a standard deviation of {with_unit(sd, unit)}"

    def cautions(self, design: PlanDesign) -> Iterator[str]:
        if (design.units or 0) < 10:
            yield (
                f"{plural(design.units or 0, 'value')} can hardly show whether the distribution is "
                f"{design.basis.goal.limits.distribution}, on which the factor "
                f"of {rounded(design.k_factor or 0)} rests."
            )
