"""The rule for plans that count failures in a total of time or trials, on one way of taking the failures' times."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

from rdt.domain.planning.design import Schedule
from rdt.domain.readings import Reading
from rdt.domain.rules.v1.counting import _decide, _Finding, _fixed_total, _sequential
from rdt.domain.rules.v1.order import Step, _own_progress
from rdt.domain.rules.v2.case import Tested
from rdt.domain.rules.v2.totals import TotalAt
from rdt.domain.verdicts import CampaignInput, Decision
from rdt.stats.search import reaches


@dataclass(frozen=True)
class Walk:
    """A test's way to a boundary. It accepts on the totals `to_accept`, and rejects on those `to_reject`."""

    test: Tested
    to_accept: TotalAt
    to_reject: TotalAt

    def _started_trials(self) -> float:
        """The trials before which no failure comes after the pass, because every unit that was started counts."""
        basis = self.test.plan.basis
        if not basis.is_pass_fail:
            return 0
        no_trial = (r.units for r in self.test.readings if r.status != "running" and not _own_progress(basis, r))
        return (self.test.campaign.units or 0) - sum(no_trial)

    def _fixed(self, plan: Schedule, total: float) -> _Finding:
        failures, allowed = self.test.failures, plan.allowed_failures
        if failures <= allowed:
            if reaches(total, plan.length):
                return _Finding("accept", "total_reached", total, failures)
            return _Finding("continue", "total_short", total, failures)
        needed = max(plan.length, self._started_trials())

        def comes_after_the_pass(at: float) -> bool:
            if self.test.placed.at_final_check:  # a failure that was found there is within the test
                return not reaches(needed, at)
            return reaches(at, needed)

        at = self.to_accept(allowed + 1)
        if comes_after_the_pass(at):
            earlier = bisect_left(range(1, allowed + 1), at, key=self.to_accept)
            return _Finding("accept", "total_reached", at, earlier)
        at = self.to_reject(allowed + 1)
        if comes_after_the_pass(at):
            return _Finding("continue", "total_short", total, failures)
        return _Finding("reject", "too_many_failures", at, allowed + 1)

    def _sequential(self, plan: Schedule, total: float) -> _Finding:
        failures, rows, started = self.test.failures, plan.boundaries, self._started_trials()
        last = len(rows) - 1
        for count in range(min(failures, last)):
            boundary = max(rows[count].accept_at or math.inf, started)
            if not reaches(boundary, self.to_accept(count + 1)):  # a failure just at the boundary comes first
                return _Finding("accept", "accept_boundary", boundary, count)
            limit = rows[count + 1].reject_at or -1
            if count + 1 == last:
                limit = max(limit, started)
            if reaches(limit, at := self.to_reject(count + 1)):
                return _Finding("reject", "reject_boundary", at, count + 1)
        if failures >= last:
            return _Finding("not_shown", "between_boundaries", total, failures)
        boundary = rows[failures].accept_at or math.inf
        if reaches(total, boundary):
            return _Finding("accept", "accept_boundary", max(boundary, min(started, total)), failures)
        return _Finding("continue", "between_boundaries", total, failures)

    def _finding(self, plan: Schedule, history: Sequence[Step]) -> _Finding:
        total, is_sequential = math.fsum(step.progress for step in history), plan.kind == "sequential"
        found = self._sequential(plan, total) if is_sequential else self._fixed(plan, total)
        # The order of times is asked about where it matters. That of trials is taken with the failures first.
        if found.outcome == "reject" and self.test.plan.basis.is_pass_fail and total > self._started_trials():
            by_dates = (_sequential if is_sequential else _fixed_total)(plan, history)
            return found._replace(order_was_assumed=by_dates.order_was_assumed)
        return found

    def rejects(self) -> bool:
        """Whether it ends in a reject, which does not depend on the total in all."""
        plan = self.test.plan.schedule
        return not plan.prior_only and self._finding(plan, ()).outcome == "reject"

    def decide(self, campaign: CampaignInput, readings: Sequence[Reading]) -> Decision:
        """The decision, with the figures of these placed readings."""
        return _decide(self._finding, self.test.plan, campaign, readings)
