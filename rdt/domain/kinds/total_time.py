"""A total time on test, over any number of units, which are repaired or replaced."""

from rdt.domain.basis import Basis, Shapes
from rdt.domain.display import round_up
from rdt.domain.kinds.counted import Counted
from rdt.domain.kinds.kind import Passing, factor_in_words, limit_in_words, time_in_words, total_in_words
from rdt.domain.kinds.sizing import allowed_failures, cheapest, countable, in_limits
from rdt.domain.numbers import MAX_UNITS
from rdt.domain.planning.design import PlanDesign, Schedule, SolvedFor
from rdt.domain.planning.request import PlanRequest
from rdt.stats import risks
from rdt.stats.demonstration import Demonstration, Trials
from rdt.stats.search import reaches, smallest_count


class TotalTimeTest(Counted):
    """It serves a constant failure rate."""

    name = "total_time"
    method = "the Poisson count of failures in a total time (the chi-square plan)"
    trades_units_for_time = True

    def applies(self, basis: Basis, request: PlanRequest) -> bool:
        return basis.life_model.family.repairable

    def size(self, basis: Basis, request: PlanRequest) -> Schedule:
        test, failures = basis.demonstration(request.af), allowed_failures(basis, request)
        units, time = request.units, request.time
        fixed = request.total_time or (units * time if units and time else None)
        if fixed is None and test.is_met(0, failures):
            return Schedule(kind=self.name, units=0, allowed_failures=failures, af=request.af, prior_only=True)
        total = in_limits(fixed or test.time_at(test.exposure_needed(failures)))
        if request.costs is not None and units is None and time is None:
            units = cheapest(request.costs, lambda count: total / count, 1, basis.unit)
        if units is None and time is not None:
            units = countable(
                smallest_count(lambda count: reaches(count * time, total), MAX_UNITS), "Give a longer --time."
            )
        each = time or (in_limits(total / units) if units else None)
        return Schedule(
            kind=self.name,
            units=units,
            test_time=each,
            displayed_time=time or (each and round_up(each)),
            total_time=total,
            displayed_total_time=fixed or round_up(total),
            allowed_failures=failures,
            af=request.af,
        )

    def solved_for(self, request: PlanRequest) -> SolvedFor:
        return "total_time"

    def passing(self, basis: Basis, plan: Schedule, hazard: float, shape: float) -> Passing:
        test = basis.classical().demonstration(plan.af, shape)
        return Passing(risks.poisson_at_most(plan.allowed_failures, test.hazard_by(plan.length, hazard)))

    def assurance(self, basis: Basis, plan: Schedule, believed: Demonstration | Trials, shape: float) -> float:
        return 1 - believed.prior.chance_of_at_least(plan.allowed_failures + 1, believed.exposure(plan.length))

    def time_for(self, tests: Shapes, units: int, failures: int, shape: float | None = None) -> float | None:
        test = tests.at(1.0)
        return test.time_at(test.exposure_needed(failures)) / units

    def instruction(self, design: PlanDesign) -> str:
        unit = design.basis.unit
        words = f"Test for {total_in_words(design, unit)} in all"
        if design.units:
            words += f" ({design.units} x {time_in_words(design, unit)})"
        words += f"{factor_in_words(design)} {limit_in_words(design)}"
        return f"{words}, repairing or replacing units that fail" if design.allowed_failures else words
