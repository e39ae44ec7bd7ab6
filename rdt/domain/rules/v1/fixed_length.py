"""The verdict rule for units that each run for one time, version 1; docs/verdicts.md states it in words.

Stored verdicts replay through this code. A change to what it decides is a new version, beside this one.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from rdt.domain.basis import Shapes
from rdt.domain.numbers import MAX_UNITS
from rdt.domain.readings import Reading
from rdt.domain.rules.v1.common import figures, in_campaign, prior_agreement
from rdt.domain.rules.v1.timeline import Run, timeline
from rdt.domain.units import LONGEST
from rdt.domain.verdicts import CampaignInput, Decision, Ground, Outcome, PlanInput, ToFinish
from rdt.stats.demonstration import Demonstration, Shown, Times
from rdt.stats.gamma import Gamma
from rdt.stats.search import reaches, smallest_count


def _units(runs: Iterable[Run]) -> int:
    return sum(run.units for run in runs)


def _times(runs: Iterable[Run], until: float = math.inf) -> Times:
    return [(min(run.time, until), run.units) for run in runs]


def _failure_time(runs: Sequence[Run], number: int) -> float:
    """When that failure came; infinity if it has not."""
    for run in sorted(run for run in runs if run.failed):
        number -= run.units
        if number <= 0:
            return run.time
    return math.inf


class _Test:
    """A plan and its results."""

    def __init__(self, plan: PlanInput, campaign: CampaignInput, runs: Sequence[Run]) -> None:
        self.runs = runs
        self.shapes = Shapes(plan.basis, plan.schedule.af)
        self.units, self.time = plan.schedule.units or 0, plan.schedule.test_time or 0.0
        self.allowed = plan.schedule.allowed_failures
        self._is_fixed = bool(plan.request.units and plan.request.time)
        self.on_record = _units(runs)
        self.awaited = max(0, max(self.units, campaign.units or 0) - self.on_record)
        self.short = [run for run in runs if not run.failed and not reaches(run.time, self.time)]
        self.running_short = _units(run for run in self.short if run.fate == "running")
        self.completed = self.on_record - _units(self.short)
        self.failures = _units(run for run in runs if run.failed)
        self.early = _units(run for run in runs if run.fate == "early")
        self.tau = _failure_time(runs, self.allowed + 1)
        self.credited = _times(runs, self.tau)

    def required(self, test: Demonstration) -> float:
        """The exposure that passes. Where failures are allowed, or the size was fixed, it is never below the plan's."""
        planned = self.units * test.exposure(self.time) if self.allowed or self._is_fixed else 0.0
        return max(test.exposure_needed(self.allowed), planned)

    def is_reached(self, exposure: Callable[[Demonstration], float]) -> bool:
        """Whether an exposure reaches the required one at every shape."""
        return reaches(self.shapes.least(lambda t: (t.prior.rate + exposure(t)) / (t.prior.rate + self.required(t))), 1)

    def first_line(self, *, prior_only: bool) -> tuple[Outcome, Ground]:
        """The first line of the rule that applies."""
        if prior_only:
            times = _times(self.runs)
            coverage = self.shapes.least(lambda test: test.coverage(test.total_exposure(times), self.failures))
            return "accept" if reaches(coverage, 1) else "reject", "prior_only"
        if self.early > self.allowed:
            return "reject", "failure_within_test"
        if self.awaited or self.running_short:
            return "continue", "test_incomplete"
        if self.is_reached(lambda test: test.total_exposure(self.credited)):
            return "accept", "exposure_reached"
        if self.completed >= self.units:
            return "accept", "plan_completed"
        return ("reject", "extension_failed") if self.failures > self.allowed else ("continue", "exposure_short")

    def to_finish(self) -> ToFinish:
        """The least extension, and the fewest fresh units, that would pass by line 3 or line 4."""

        def goes_on(run: Run) -> bool:
            return run.fate == "running" or (run.fate == "survived" and reaches(run.time, self.time))

        anyone = self.awaited or any(map(goes_on, self.runs))
        extended = [run for run in self.runs if (goes_on(run) if anyone else not run.failed)]
        rest = _times((run for run in self.runs if not (goes_on(run) if anyone else not run.failed)), self.tau)
        groups = [*_times(extended, self.tau), *[(0.0, self.awaited)] * bool(self.awaited)]
        time = math.inf
        if groups:
            time = self.shapes.most(lambda t: t.time_to_extend(groups, self.required(t) - t.total_exposure(rest)))
            if self.awaited or self.running_short:
                time = max(time, self.time)
            if sum(count for _, count in groups) + self.failures >= self.units:
                time = min(time, self.time)

        def enough(fresh: int) -> bool:
            return self.is_reached(lambda test: test.total_exposure([*self.credited, (self.time, fresh)]))

        by_line_4 = max(0, self.units - self.completed)
        fresh = smallest_count(enough, min(by_line_4, MAX_UNITS))
        return ToFinish(
            # No unit earns credit past the deciding failure, so an extension beyond it cannot help.
            test_time=time if reaches(min(self.tau, LONGEST), time) else None,
            units_to_extend=sum(count for so_far, count in groups if not reaches(so_far, time)),
            extra_units=max(by_line_4 if fresh is None else fresh, self.units - self.on_record),
        )


def decide(plan: PlanInput, campaign: CampaignInput, readings: Sequence[Reading]) -> Decision:
    """Judge the results against the plan."""
    placed = timeline(plan.schedule, readings)
    runs = placed.runs
    run = _Test(plan, campaign, runs)
    outcome, ground = in_campaign(campaign, *run.first_line(prior_only=plan.schedule.prior_only))

    everything = _times(runs)
    times, counted = everything, run.failures
    if ground == "exposure_reached":
        times, counted = run.credited, min(run.failures, run.allowed)
    elif ground == "plan_completed":
        times, counted = [(run.time, run.completed)], run.early

    def show(test: Demonstration) -> Shown:
        if ground == "plan_completed":
            return test.shown_by_count(run.completed, run.time, counted)
        return test.shown_by(times, counted)

    shown, shape = run.shapes.worst_shown(show)
    all_data = (
        shown if times is everything else run.shapes.worst_shown(lambda t: t.shown_by(everything, run.failures))[0]
    )
    worst = run.shapes.at(shape)
    until = run.tau if ground == "exposure_reached" else run.time if ground == "plan_completed" else math.inf
    on_the_clock = [(each.clock * min(1.0, until / each.time), each.units) for each in runs if each.time]
    unfailed = [each.time for each in runs if not each.failed]
    return Decision(
        **dict(figures(shown)),
        outcome=outcome,
        decided_by=ground,
        figures_are="decision" if outcome == "accept" or ground == "prior_only" else "description",
        failures=run.failures,
        units_on_record=run.on_record,
        units_awaited=run.awaited,
        all_data=figures(all_data),
        prior_share=worst.prior.share_after(worst.total_exposure(times)) if plan.basis.evidence else 0.0,
        confidence_without_prior=run.shapes.least(lambda t: show(replace(t, prior=Gamma())).confidence),
        confidence_without_acceleration=run.shapes.least(
            lambda t: replace(t, af=1).shown_by(on_the_clock, counted).confidence
        ),
        prior_agreement=prior_agreement(worst.prior, worst.total_exposure(everything), run.failures),
        to_finish=run.to_finish() if outcome == "continue" else None,
        units_running_short=run.running_short,
        units_pulled_early=_units(run.short) - run.running_short,
        shortest_time=min(unfailed, default=None),
        longest_time=max(unfailed, default=None),
        deciding_failure_time=run.tau if run.failures > run.allowed else None,
        failures_at_final_inspection=placed.at_final_inspection,
        late_failures_without_last_good=placed.late_without_last_good,
        credited_exposure=worst.total_exposure(run.credited),
        required_exposure=max(0.0, run.required(worst)),
        worst_shape=shape if plan.basis.life_model.shape_range else None,
    )
