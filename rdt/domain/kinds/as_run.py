"""A test that had ended before it came on record, and is judged by the bound from all of its data."""

from collections.abc import Sequence

from rdt.domain.basis import Basis
from rdt.domain.kinds.kind import Kind, Passing, RuleInWords, factor_in_words
from rdt.domain.planning.design import PlanDesign, Schedule, SolvedFor
from rdt.domain.planning.request import PlanRequest
from rdt.domain.readings import Reading
from rdt.stats.demonstration import Shown
from rdt.stats.gamma import complement


class AsRun(Kind):
    """It has no size to plan, so its only risk is the one that the confidence allows."""

    name = "as_run"
    rule = ("as-run", 3)
    method = "the classical bound from all of its data"
    has_fixed_size = is_planned = False

    def applies(self, basis: Basis, request: PlanRequest) -> bool:
        return request.as_run

    def size(self, basis: Basis, request: PlanRequest) -> Schedule:
        return Schedule(kind=self.name, af=request.af)

    def solved_for(self, request: PlanRequest) -> SolvedFor:
        return "confidence"

    def passing(self, basis: Basis, plan: Schedule, hazard: float, shape: float) -> Passing:
        return Passing(complement(basis.goal.confidence))

    def narrowest_pass(self, basis: Basis, plan: Schedule) -> tuple[Shown, float]:
        goal, shape = basis.goal, basis.life_model.shapes[0]
        return Shown(goal.confidence, goal.hazard(basis.life_model.life(shape)), goal.life), shape

    def prior_share(self, basis: Basis, plan: Schedule, shape: float) -> float:
        return 0.0

    def size_in_words(self, plan: Schedule, unit: str | None) -> str:
        return "the test as it was run"

    def instruction(self, design: PlanDesign) -> str:
        return f"Judge the test as it was run{factor_in_words(design)}"

    def rule_in_words(self, design: PlanDesign) -> RuleInWords:
        return RuleInWords(
            "the lower bound from all of the results meets the requirement",
            "Reject if a product just at the "
            "requirement would give so many failures with a chance under 10%. Otherwise it is not shown.",
        )

    def share_run(self, design: PlanDesign, readings: Sequence[Reading], started: int) -> float | None:
        return None
