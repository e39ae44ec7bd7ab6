"""A life test: units that each run for one time, and are not replaced."""

from collections.abc import Iterator, Sequence

from rdt.domain.basis import Basis, Shapes
from rdt.domain.display import plural, round_up, rounded
from rdt.domain.goal import Level
from rdt.domain.kinds.kind import (
    Kind,
    Passing,
    RuleInWords,
    factor_in_words,
    limit_in_words,
    time_in_words,
    too_many_in_words,
)
from rdt.domain.kinds.sizing import TOO_CLOSE, cheapest, countable, good_hazard, in_limits
from rdt.domain.numbers import MAX_UNITS
from rdt.domain.planning.design import ExpectedFailure, PlanDesign, Schedule, SolvedFor
from rdt.domain.planning.request import MAX_FAILURES, PlanRequest
from rdt.domain.readings import Reading
from rdt.errors import RefusedError
from rdt.stats import risks
from rdt.stats.beta import Beta
from rdt.stats.demonstration import Demonstration, Shown, Trials
from rdt.stats.gamma import complement
from rdt.stats.search import reaches, smallest_count

_MOST_EXPECTED = 30


def _two_risk_life(basis: Basis, request: PlanRequest, producer_risk: float) -> tuple[int, int]:
    """The units and allowed failures."""
    shape = basis.life_model.shapes[0]
    test, good = basis.demonstration(request.af, shape), good_hazard(basis, request, shape)
    if request.time is not None:
        bad, better = (test.hazard_by(request.time, hazard) for hazard in (test.hazard, good))
        if size := risks.two_risk_binomial(bad, better, test.confidence, producer_risk, MAX_UNITS):
            return size
        raise RefusedError(TOO_CLOSE)
    units = request.units or 0

    def spares_good(failures: int) -> bool:
        hazard = test.hazard_by(test.time_for(units, failures), good)
        return reaches(risks.binomial_at_most(failures, units, hazard), complement(producer_risk))

    # A test that runs until nearly every unit has failed tells less again, so the search ends at four in five.
    failures = smallest_count(spares_good, min(MAX_FAILURES, units * 4 // 5))
    if failures is None:
        raise RefusedError(f"{units} units cannot hold both risks. Give more --units, or give --time to get them.")
    return units, failures


class LifeTest(Kind):
    """It serves any model of a life that wears out."""

    name = "life"
    rule = ("fixed-length", 3)
    method = "the binomial chance that a unit survives the test time"
    times_each_unit = trades_units_for_time = True

    def applies(self, basis: Basis, request: PlanRequest) -> bool:
        return basis.life_model.family.wears_out

    def size(self, basis: Basis, request: PlanRequest) -> Schedule:
        shapes, units, time, failures = Shapes(basis, request.af), request.units, request.time, request.failures
        if request.producer_risk is not None:
            units, failures = _two_risk_life(basis, request, request.producer_risk)

        def time_for(count: int) -> float:
            return shapes.most(lambda test: test.time_for(count, failures))

        def enough(count: int) -> bool:
            return reaches(shapes.least(lambda test: test.count_coverage(count, time or 0.0, failures)), 1)

        if (units is None or time is None) and reaches(shapes.least(lambda test: test.coverage(0, failures)), 1):
            return Schedule(kind=self.name, units=0, allowed_failures=failures, af=request.af, prior_only=True)
        if request.costs is not None and units is None and time is None:
            units = cheapest(request.costs, time_for, failures + 1, basis.unit)
        if units is None:
            units = countable(smallest_count(enough, MAX_UNITS, failures + 1), "Give a longer --time, or give --units.")
        time = time or in_limits(time_for(units))
        displayed = request.time or round_up(time)
        return Schedule(
            kind=self.name,
            units=units,
            test_time=time,
            displayed_time=displayed,
            allowed_failures=failures,
            af=request.af,
        )

    def solved_for(self, request: PlanRequest) -> SolvedFor:
        return "time" if request.units else "units"

    def passing(self, basis: Basis, plan: Schedule, hazard: float, shape: float) -> Passing:
        test = basis.classical().demonstration(plan.af, shape)
        hazard_on_test = test.hazard_by(plan.test_time or 0, hazard)
        return Passing(risks.binomial_at_most(plan.allowed_failures, plan.units or 0, hazard_on_test))

    def narrowest_pass(self, basis: Basis, plan: Schedule) -> tuple[Shown, float]:
        failures = 0 if plan.prior_only else plan.allowed_failures
        return Shapes(basis, plan.af).worst_shown(
            lambda test: test.shown_by_count(plan.units or 0, plan.test_time or 0, failures)
        )

    def prior_share(self, basis: Basis, plan: Schedule, shape: float) -> float:
        test = basis.demonstration(plan.af, shape)
        return test.prior.share_after((plan.units or 0) * test.exposure(plan.test_time or 0))

    def assurance(self, basis: Basis, plan: Schedule, believed: Demonstration | Trials, shape: float) -> float:
        if plan.allowed_failures:
            return super().assurance(basis, plan, believed, shape)
        return 1 - believed.prior.chance_of_at_least(1, (plan.units or 0) * believed.exposure(plan.test_time or 0))

    def time_for(self, tests: Shapes, units: int, failures: int, shape: float | None = None) -> float | None:
        if units <= failures:
            return None
        if shape is None:
            return tests.most(lambda test: test.time_for(units, failures))
        return tests.at(shape).time_for(units, failures)

    def expected_failures(self, basis: Basis, plan: Schedule, level: Level, shape: float) -> list[ExpectedFailure]:
        life, design_life, units = basis.life_model.life(shape), basis.goal.life or 0, plan.units or 0
        hazard, found = level.hazard_at(design_life, life), []
        by_the_end = life.hazard_at(plan.af * (plan.test_time or 0), design_life, hazard)
        for number in range(1, min(units, max(plan.allowed_failures + 1, 10), _MOST_EXPECTED) + 1):
            # The share that survives past that failure is Beta(n - k + 1, k).
            survivors = Beta(units - number + 1, number)
            earliest, median, latest = (
                life.time_at(survivors.hazard_bound(chance), design_life, hazard) / plan.af
                for chance in (0.05, 0.5, 0.95)
            )
            found.append(
                ExpectedFailure(
                    form=level.form,
                    life=level.life,
                    reliability=level.reliability,
                    number=number,
                    median=median,
                    earliest=earliest,
                    latest=latest,
                    chance_within_test=1 - risks.binomial_at_most(number - 1, units, by_the_end),
                )
            )
        return found

    def effort(self, plan: Schedule) -> float:
        return plan.length * (plan.test_time or 0)

    def instruction(self, design: PlanDesign) -> str:
        units, time = plural(design.units or 0, "unit"), time_in_words(design, design.basis.unit)
        words = f"Test {units} for {time}{factor_in_words(design)} {limit_in_words(design)}"
        return f"{words}, not replaced" if design.allowed_failures else words

    def rule_in_words(self, design: PlanDesign) -> RuleInWords:
        time, units = time_in_words(design, design.basis.unit), plural(design.units or 0, "unit")
        failures = too_many_in_words(design)
        passes = f"all {units} reach {time} with no failure" if design.units != 1 else f"the unit reaches {time}"
        if design.allowed_failures:
            passes = f"at most {design.allowed_failures} of the {units} fail within {time}, and the others reach it"
        lines = [  # in the order in which a verdict's explanation numbers them
            (f"The test has {failures} within {time}", "reject"),
            (
                f"Results are missing for any of the {units} or any started, or one is running short of {time}",
                "continue",
            ),
            ("The units' times together give the exposure that the requirement needs", "accept"),
            (f"The {units} have each failed or reached {time}", "accept"),
            (f"It has {failures} after {time}, but before that exposure is reached", "reject"),
            ("None of these applies", "continue"),
        ]
        return RuleInWords(
            passes, "The first line that applies decides. A reject stands, whatever is tested afterwards.", lines
        )

    def share_run(self, design: PlanDesign, readings: Sequence[Reading], started: int) -> float | None:
        def share(reading: Reading) -> float:
            on_plan = reading.good_until * ((reading.af or design.af) / design.af)
            return min(1.0, on_plan / (design.test_time or 0))

        return sum(each.units * share(each) for each in readings) / max(design.units or 0, started)

    def cautions(self, design: PlanDesign) -> Iterator[str]:
        basis = design.basis
        if design.test_time and basis.goal.life:
            lives = design.test_time * design.af / basis.goal.life
            if not 1 / 3 <= lives <= 3:
                yield (
                    f"Each unit runs for {rounded(lives)} design lives, so the plan leans heavily on the life model "
                    f"({basis.life_model.describe(basis.unit)})."
                )
