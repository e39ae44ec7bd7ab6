"""A life test on one reading of its record, as in `v1.fixed_length`, whose lines it takes from there."""

import math
from dataclasses import replace

import numpy as np

from rdt.domain.basis import Shapes
from rdt.domain.numbers import MAX_UNITS
from rdt.domain.result_arrays import Mask
from rdt.domain.rules.by_columns.placing import Failures, Placed, reach
from rdt.domain.rules.v1.common import figures, prior_agreement
from rdt.domain.rules.v1.fixed_length import _Test
from rdt.domain.rules.v2.case import Tested
from rdt.domain.units import LONGEST
from rdt.domain.verdicts import Decision, Ground, Outcome, ToFinish
from rdt.stats.demonstration import Demonstration, Shown
from rdt.stats.gamma import Gamma
from rdt.stats.many_times import ManyTimes
from rdt.stats.search import reaches, smallest_count


class LifeTest(_Test):
    """A plan and its results, with the same counts as version 1 keeps."""

    def __init__(self, test: Tested, placed: Placed, failures: Failures) -> None:
        plan, results = test.plan, placed.results
        self._plan, self._placed = plan, placed
        self._counts, self._failed = results.units, results.is_failure
        self._times = results.good_until()
        """Each result's time on the plan's clock."""
        self._times[self._failed] = failures.taken_at
        self._times *= placed.scale
        self.shapes = Shapes(plan.basis, plan.schedule.af)
        self.units, self.time = plan.schedule.units or 0, plan.schedule.test_time or 0.0
        self.allowed = plan.schedule.allowed_failures
        self._is_fixed = bool(plan.request.units and plan.request.time)
        self.on_record, self.failures = int(self._counts.sum()), self.count(self._failed)
        self.awaited = max(0, max(self.units, test.campaign.units or 0) - self.on_record)
        self.early = int(self._counts[self._failed][failures.is_early].sum())
        self.running_short = self.count(placed.is_short & results.is_running)
        self.completed = self.on_record - self.count(placed.is_short)
        self.tau = self._time_of_failure(self.allowed + 1)
        self.credited = self._until(self.tau)
        self.outcome, self.ground = self.first_line(prior_only=False)

    def count(self, which: Mask) -> int:
        """The units of these results."""
        return int(self._counts.sum(where=which))

    def _until(self, time: float, which: Mask | slice = slice(None)) -> ManyTimes:
        times = self._times[which]
        return ManyTimes(times if time == math.inf else np.minimum(times, time), self._counts[which])

    def _time_of_failure(self, number: int) -> float:
        if self.failures < number:
            return math.inf
        times = self._times[self._failed]
        order = times.argsort()
        return float(times[order[np.searchsorted(self._counts[self._failed][order].cumsum(), number)]])

    def to_finish(self) -> ToFinish:
        """The least extension, and the fewest fresh units, that would pass."""
        goes_on = ~self._failed & (self._placed.results.is_running | ~self._placed.is_short)
        if not (self.awaited or goes_on.any()):
            goes_on = ~self._failed
        rest, extended = self._until(self.tau, ~goes_on), self._until(self.tau, goes_on)
        if self.awaited:
            extended = ManyTimes(np.append(extended.times, 0.0), np.append(extended.counts, self.awaited))
        time = math.inf
        if extended:
            time = self.shapes.most(lambda t: t.time_to_extend(extended, self.required(t) - t.total_exposure(rest)))
            if self.awaited or self.running_short:
                time = max(time, self.time)
            if extended.counts.sum() + self.failures >= self.units:
                time = min(time, self.time)

        def enough(fresh: int) -> bool:
            return self.is_reached(lambda test: test.total_exposure(self.credited) + fresh * test.exposure(self.time))

        by_line_4 = max(0, self.units - self.completed)
        fresh = smallest_count(enough, min(by_line_4, MAX_UNITS))
        return ToFinish(
            test_time=time if reaches(min(self.tau, LONGEST), time) else None,
            units_to_extend=int(extended.counts.sum(where=~reach(extended.times, time))),
            extra_units=max(by_line_4 if fresh is None else fresh, self.units - self.on_record),
        )

    def _on_the_clock(self, until: float) -> ManyTimes:
        """The times before each result's own acceleration factor."""
        with np.errstate(divide="ignore", invalid="ignore"):
            share = np.fmin(1.0, until / self._times)
        return ManyTimes(self._times / self._placed.scale * share, self._counts)

    def decision(self, outcome: Outcome, ground: Ground) -> Decision:
        """A conclusion with its figures, which describe all the data unless it is an accept."""
        everything = self.credited if self.tau == math.inf else self._until(math.inf)
        times, counted, until = everything, self.failures, math.inf
        if ground == "exposure_reached":
            times, counted, until = self.credited, min(self.failures, self.allowed), self.tau
        elif ground == "plan_completed":
            times, counted, until = ManyTimes(np.array([self.time]), np.array([self.completed])), self.early, self.time

        def show(test: Demonstration) -> Shown:
            if ground == "plan_completed":
                return test.shown_by_count(self.completed, self.time, counted)
            return test.shown_by(times, counted)

        shapes, basis = self.shapes, self._plan.basis
        shown, shape = shapes.worst_shown(show)
        worst, on_the_clock, unfailed = shapes.at(shape), self._on_the_clock(until), self._times[~self._failed]
        return Decision(
            **dict(figures(shown)),
            outcome=outcome,
            decided_by=ground,
            figures_are="decision" if outcome == "accept" else "description",
            failures=self.failures,
            units_on_record=self.on_record,
            units_awaited=self.awaited,
            all_data=figures(shapes.worst_shown(lambda t: t.shown_by(everything, self.failures))[0]),
            prior_share=worst.prior.share_after(worst.total_exposure(times)) if basis.evidence else 0.0,
            confidence_without_prior=shapes.least(lambda t: show(replace(t, prior=Gamma())).confidence),
            confidence_without_acceleration=shapes.least(
                lambda t: replace(t, af=1).shown_by(on_the_clock, counted).confidence
            ),
            prior_agreement=prior_agreement(worst.prior, worst.total_exposure(everything), self.failures),
            to_finish=self.to_finish() if ground in ("test_incomplete", "exposure_short") else None,
            units_running_short=self.running_short,
            units_pulled_early=self.on_record - self.completed - self.running_short,
            shortest_time=float(unfailed.min()) if unfailed.size else None,
            longest_time=float(unfailed.max()) if unfailed.size else None,
            deciding_failure_time=self.tau if self.failures > self.allowed else None,
            failures_at_final_inspection=self._placed.at_final_check,
            late_failures_without_last_good=0,
            credited_exposure=worst.total_exposure(self.credited),
            required_exposure=max(0.0, self.required(worst)),
            worst_shape=shape if basis.life_model.shape_range else None,
        )
