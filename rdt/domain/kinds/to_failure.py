"""A test that assumes no Weibull shape: so many units run until a failure whose number is fixed beforehand."""

from collections.abc import Iterator, Sequence

from rdt.domain.basis import Basis
from rdt.domain.display import number, plural
from rdt.domain.kinds.kind import Kind, Passing, RuleInWords, factor_in_words
from rdt.domain.planning.design import PlanDesign, Schedule, SolvedFor
from rdt.domain.planning.request import PlanRequest
from rdt.domain.readings import Reading
from rdt.stats.demonstration import Shown
from rdt.stats.gamma import cumulative_hazard

_USUAL_SHAPE = 2.0


class ToFailure(Kind):
    """Its mathematics is imported when it is first needed, because that loads SciPy."""

    name = "to_failure"
    rule = ("to-failure", 3)
    method = "Lawless's conditional bound, which is exact for any shape"

    def applies(self, basis: Basis, request: PlanRequest) -> bool:
        return request.to_failure is not None

    def size(self, basis: Basis, request: PlanRequest) -> Schedule:
        shape = request.good_shape or _USUAL_SHAPE
        return Schedule(
            kind=self.name, units=request.units, to_failure=request.to_failure, good_shape=shape, af=request.af
        )

    def solved_for(self, request: PlanRequest) -> SolvedFor:
        return "confidence"

    def passing(self, basis: Basis, plan: Schedule, hazard: float, shape: float) -> Passing:
        from rdt.stats.lifedata.to_failure import chance_of_passing, expected_length

        goal, size = basis.goal, (plan.units or 0, plan.to_failure or 0)
        chance = chance_of_passing(*size, cumulative_hazard(goal.reliability or 0), goal.confidence, hazard)
        return Passing(
            chance, (goal.life or 0) / plan.af * expected_length(*size, hazard, plan.good_shape or _USUAL_SHAPE)
        )

    def narrowest_pass(self, basis: Basis, plan: Schedule) -> tuple[Shown, float]:
        goal = basis.goal
        return Shown(goal.confidence, cumulative_hazard(goal.reliability or 0), goal.life), 1.0

    def prior_share(self, basis: Basis, plan: Schedule, shape: float) -> float:
        return 0.0

    def size_in_words(self, plan: Schedule, unit: str | None) -> str:
        return f"{plural(plan.units or 0, 'unit')} to failure number {plan.to_failure}"

    def instruction(self, design: PlanDesign) -> str:
        return (
            f"Test {plural(design.units or 0, 'unit')}{factor_in_words(design)} until {design.to_failure} have failed"
        )

    def rule_in_words(self, design: PlanDesign) -> RuleInWords:
        return RuleInWords(
            f"the lower bound of a Weibull that is fitted at failure number {design.to_failure} meets the requirement",
            f"Log the time of each failure, and keep the other units running until failure number {design.to_failure}. "
            "Then fit a Weibull to the results up to that failure. Accept if its conditional lower bound meets the "
            "requirement, and otherwise reject. A reject stands, however long the test runs on.",
        )

    def share_run(self, design: PlanDesign, readings: Sequence[Reading], started: int) -> float | None:
        return sum(each.units for each in readings if each.is_failure) / (design.to_failure or 1)

    def assumption(self, design: PlanDesign) -> str:
        return "The life is taken as one Weibull, of any shape, and the units as a random sample of the product."

    def cautions(self, design: PlanDesign) -> Iterator[str]:
        if design.request.good is None:
            yield "The better the product, the longer this test lasts. To see how long, give --good-reliability."
        elif design.request.good_shape is None:
            yield f"The test's length is for a shape of {number(_USUAL_SHAPE)}. For another, give --good-shape."
