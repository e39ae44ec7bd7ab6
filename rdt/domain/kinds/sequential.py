"""A sequential test: it stops as soon as its total time, or its trials, and its failures cross a boundary."""

from collections.abc import Sequence

from rdt.domain.basis import Basis
from rdt.domain.kinds.counted import Counted
from rdt.domain.kinds.kind import Passing, RuleInWords, factor_in_words, length_in_words
from rdt.domain.planning.design import PlanDesign, Schedule, SolvedFor
from rdt.domain.planning.request import PlanRequest
from rdt.domain.readings import Reading
from rdt.stats.demonstration import Demonstration, Shown, Trials
from rdt.stats.gamma import complement
from rdt.stats.search import crossing


class SequentialTest(Counted):
    """Its boundaries are imported when they are first needed, because they load NumPy."""

    name = "sequential"
    rule = ("sequential", 3)
    method = "Wald's sequential probability ratio test, cut off, with its risks computed exactly"
    has_fixed_size = False
    stops_when_clear = True

    def applies(self, basis: Basis, request: PlanRequest) -> bool:
        return request.sequential

    def size(self, basis: Basis, request: PlanRequest) -> Schedule:
        from rdt.domain.kinds.boundaries import sequential_test

        return sequential_test(self.name, basis, request)

    def solved_for(self, request: PlanRequest) -> SolvedFor:
        return "boundaries"

    def passing(self, basis: Basis, plan: Schedule, hazard: float, shape: float) -> Passing:
        from rdt.domain.kinds.boundaries import lines_of, process

        return Passing(*lines_of(plan).run_on(process(basis, plan.af, min(max(hazard, 1e-100), 1e100))))

    def narrowest_pass(self, basis: Basis, plan: Schedule) -> tuple[Shown, float]:
        """A pass at any boundary shows what the test's consumer's risk does."""
        goal, required = basis.goal, basis.counting(plan.af).hazard

        def chance(hazard: float) -> float:
            return self.passing(basis, plan, hazard, 1.0).chance

        risk = complement(goal.confidence)
        bound = crossing(lambda hazard: risk - chance(hazard), required * 1e-9, required * 1e9)
        life = None if basis.is_pass_fail else (goal.life or 0) * required / bound
        return Shown(1 - chance(goal.hazard_at(goal.life, basis.life_model.life(1.0))), bound, life), 1.0

    def assurance(self, basis: Basis, plan: Schedule, believed: Demonstration | Trials, shape: float) -> float:
        return self.averaged(basis, plan, believed, shape, 1e-4)  # each of its chances is slow to compute

    def size_in_words(self, plan: Schedule, unit: str | None) -> str:
        return f"a sequential test of at most {length_in_words(plan, unit)}"

    def instruction(self, design: PlanDesign) -> str:
        size = self.size_in_words(design, design.basis.unit)
        return f"Run {size}{factor_in_words(design)}, until it crosses a boundary"

    def rule_in_words(self, design: PlanDesign) -> RuleInWords:
        return RuleInWords(
            "the results reach an accept boundary before they cross a reject boundary",
            "Until they do either, the test goes on.",
        )

    def share_run(self, design: PlanDesign, readings: Sequence[Reading], started: int) -> float | None:
        return None
