"""A number of pass/fail trials."""

from rdt.domain.basis import Basis
from rdt.domain.display import plural
from rdt.domain.kinds.counted import Counted
from rdt.domain.kinds.kind import Passing, limit_in_words
from rdt.domain.kinds.sizing import allowed_failures, countable
from rdt.domain.numbers import MAX_UNITS
from rdt.domain.planning.design import PlanDesign, Schedule, SolvedFor
from rdt.domain.planning.request import PlanRequest
from rdt.stats import risks
from rdt.stats.search import smallest_count


class TrialsTest(Counted):
    """It serves a model that has no time."""

    name = "trials"
    method = "the binomial count of failures"

    def applies(self, basis: Basis, request: PlanRequest) -> bool:
        return basis.life_model.family.counts_trials

    def size(self, basis: Basis, request: PlanRequest) -> Schedule:
        test, failures = basis.trials(), allowed_failures(basis, request)
        if request.units is None and test.is_met(failures, failures):
            return Schedule(kind=self.name, units=0, allowed_failures=failures, prior_only=True)
        units = request.units or smallest_count(lambda count: test.is_met(count, failures), MAX_UNITS, failures + 1)
        return Schedule(
            kind=self.name, units=countable(units, "Ask for a lower reliability."), allowed_failures=failures
        )

    def solved_for(self, request: PlanRequest) -> SolvedFor:
        return "units"

    def passing(self, basis: Basis, plan: Schedule, hazard: float, shape: float) -> Passing:
        return Passing(risks.binomial_at_most(plan.allowed_failures, plan.length, hazard))

    def instruction(self, design: PlanDesign) -> str:
        return f"Run {plural(design.units or 0, 'trial')} {limit_in_words(design)}"
