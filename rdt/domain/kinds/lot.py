"""Pass/fail trials of units from one lot of known size, which show something of that lot alone."""

import math
from collections.abc import Iterator

from rdt.domain.basis import Basis
from rdt.domain.display import plural
from rdt.domain.goal import Goal
from rdt.domain.kinds.counted import Counted
from rdt.domain.kinds.kind import Passing, limit_in_words
from rdt.domain.kinds.sizing import TOO_CLOSE, good_hazard
from rdt.domain.planning.design import PlanDesign, Schedule, SolvedFor
from rdt.domain.planning.request import PlanRequest
from rdt.errors import RefusedError
from rdt.stats.demonstration import Shown
from rdt.stats.finite_lot import Lot
from rdt.stats.gamma import complement
from rdt.stats.search import reaches, smallest_count

_MOST_FAILURES = 2000


def _lot(goal: Goal) -> tuple[Lot, int]:
    """The lot, and the bad units that a pass must rule out."""
    lot = Lot(goal.lot_size or 0)
    return lot, lot.bad_units(complement(goal.reliability or 0))


def shown_of_a_lot(goal: Goal, trials: int, failures: int) -> Shown:
    """What so many trials show. Stored verdicts replay through this."""
    lot, bad = _lot(goal)
    drawn = min(trials, lot.size)
    most = lot.most_bad(drawn, failures, goal.confidence)
    hazard = math.inf if most == lot.size else -math.log1p(-most / lot.size)
    return Shown(1 - lot.chance_of_at_most(failures, drawn, bad), hazard, None)


class LotTest(Counted):
    """Each unit that is drawn leaves fewer in doubt, so it needs fewer trials than an endless supply."""

    name = "lot"
    rule = ("lot", 3)
    method = "the hypergeometric count of failures in a finite lot"

    def applies(self, basis: Basis, request: PlanRequest) -> bool:
        return basis.goal.lot_size is not None

    def _allowing(self, basis: Basis, failures: int) -> Schedule:
        lot, bad = _lot(basis.goal)
        units = smallest_count(lambda n: lot.rules_out(bad, n, failures, basis.goal.confidence), lot.size)
        if units is None:
            raise RefusedError(
                f"A lot of {lot.size} with {plural(bad, 'bad unit')} must not pass, so no test of it can allow "
                f"{plural(failures, 'failure')}. Give fewer --failures."
            )
        return Schedule(kind=self.name, units=units, allowed_failures=failures)

    def size(self, basis: Basis, request: PlanRequest) -> Schedule:
        lot, bad = _lot(basis.goal)
        if request.units:
            if request.units > lot.size:
                raise RefusedError(f"The lot has only {plural(lot.size, 'unit')}. Give fewer --units.")
            return Schedule(kind=self.name, units=request.units, allowed_failures=request.failures)
        if request.producer_risk is None:
            return self._allowing(basis, request.failures)
        for failures in range(min(bad, _MOST_FAILURES)):
            plan = self._allowing(basis, failures)
            if reaches(self.passing(basis, plan, good_hazard(basis, request), 1).chance, 1 - request.producer_risk):
                return plan
        raise RefusedError(TOO_CLOSE)

    def solved_for(self, request: PlanRequest) -> SolvedFor:
        return "units"

    def passing(self, basis: Basis, plan: Schedule, hazard: float, shape: float) -> Passing:
        lot = _lot(basis.goal)[0]
        return Passing(
            lot.chance_of_at_most(plan.allowed_failures, plan.units or 0, lot.bad_units(-math.expm1(-hazard)))
        )

    def narrowest_pass(self, basis: Basis, plan: Schedule) -> tuple[Shown, float]:
        return shown_of_a_lot(basis.goal, plan.units or 0, plan.allowed_failures), 1.0

    def instruction(self, design: PlanDesign) -> str:
        return f"Test {plural(design.units or 0, 'unit')} of the lot {limit_in_words(design)}"

    def assumption(self, design: PlanDesign) -> str:
        return "The units are taken as drawn at random from the lot, each only once."

    def cautions(self, design: PlanDesign) -> Iterator[str]:
        yield f"A pass speaks only of this lot of {design.basis.goal.lot_size}, and not of others made in the same way."
