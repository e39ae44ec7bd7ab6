"""What the tests share that count failures in a total of time or of trials."""

import math
from collections.abc import Sequence

from rdt.domain.basis import Basis
from rdt.domain.display import plural
from rdt.domain.kinds.kind import Kind, RuleInWords, length_in_words, too_many_in_words
from rdt.domain.planning.design import PlanDesign, Schedule
from rdt.domain.readings import Reading
from rdt.domain.rules.v1.order import steps
from rdt.stats.demonstration import Shown


class Counted(Kind):
    """It does not matter which unit adds to the total."""

    rule = ("fixed-total", 3)

    def narrowest_pass(self, basis: Basis, plan: Schedule) -> tuple[Shown, float]:
        failures = 0 if plan.prior_only else plan.allowed_failures
        return basis.counting(plan.af).shown_by_total(plan.length, failures), 1.0

    def prior_share(self, basis: Basis, plan: Schedule, shape: float) -> float:
        test = basis.counting(plan.af)
        return test.prior.share_after(test.exposure(plan.length))

    def rule_in_words(self, design: PlanDesign) -> RuleInWords:
        failures = f"at most {plural(design.allowed_failures, 'failure')}" if design.allowed_failures else "no failure"
        return RuleInWords(
            f"the test completes {length_in_words(design, design.basis.unit)} with {failures}",
            f"Reject on {too_many_in_words(design)} before the planned total is reached. Otherwise accept once it is "
            "reached and each unit that was started has a result. A reject stands, whatever is tested afterwards.",
        )

    def share_run(self, design: PlanDesign, readings: Sequence[Reading], started: int) -> float | None:
        history = steps(design.basis, design, readings, side_by_side=False)
        return math.fsum(step.progress for step in history) / design.length
