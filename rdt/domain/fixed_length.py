"""The verdict rule for a fixed-length plan, version 1; docs/verdicts.md states it in words.

Stored verdicts replay through this code. A change to what it decides is a new version, beside this one.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from rdt.domain.numbers import MAX_UNITS
from rdt.domain.readings import Reading
from rdt.domain.timeline import Run, timeline
from rdt.domain.units import LONGEST
from rdt.domain.verdicts import CampaignInput, Decision, Figures, Ground, Outcome, PlanInput, ToFinish
from rdt.stats.demonstration import Demonstration, reaches
from rdt.stats.gamma import Gamma


def _exposure(test: Demonstration, runs: Sequence[Run], until: float = math.inf) -> float:
    return math.fsum(run.units * test.exposure(min(run.time, until)) for run in runs)


def _figures(test: Demonstration, exposure: float, failures: int) -> Figures:
    return Figures(
        confidence_achieved=test.confidence_after(exposure, failures),
        reliability_bound=test.bound_after(exposure, failures),
    )


def _prior_agreement(prior: Gamma, exposure: float, failures: int) -> float | None:
    """The chance under the prior of a failure count as extreme as this one, on its nearer side."""
    if prior.rate == 0 or exposure == 0:
        return None
    as_many = prior.chance_of_at_least(failures, exposure)
    return min(as_many, 1 - prior.chance_of_at_least(failures + 1, exposure))


def _to_finish(test: Demonstration, plan: PlanInput, runs: Sequence[Run], awaited: int, tau: float) -> ToFinish:
    planned = plan.test_time
    assert planned is not None

    def goes_on(run: Run) -> bool:
        return run.fate == "running" or (run.fate == "survived" and reaches(run.time, planned))

    extended, rest = [run for run in runs if goes_on(run)], [run for run in runs if not goes_on(run)]
    if not extended and not awaited:
        extended, rest = [run for run in runs if not run.failed], [run for run in runs if run.failed]
    groups = [(min(run.time, tau), run.units) for run in extended] + [(0.0, awaited)] * bool(awaited)
    time = math.inf
    if groups:
        time = test.time_to_extend(groups, test.exposure_needed() - _exposure(test, rest, tau))
        if awaited or any(run.fate == "running" for run in extended):
            time = max(time, planned)
    fresh = test.units_for(planned, MAX_UNITS, _exposure(test, runs, tau))
    return ToFinish(
        # No unit earns credit past the deciding failure, so an extension beyond it cannot help.
        test_time=time if reaches(min(tau, LONGEST), time) else None,
        units_to_extend=sum(count for so_far, count in groups if not reaches(so_far, time)),
        extra_units=None if fresh is None else max(fresh, plan.units - sum(run.units for run in runs)),
    )


def decide(plan: PlanInput, campaign: CampaignInput, readings: Sequence[Reading]) -> Decision:
    """Judge the results against the plan."""
    test = plan.basis.demonstration(plan.request.af)
    placed = timeline(plan, readings)
    runs = placed.runs
    planned = plan.test_time or 0.0
    on_record = sum(run.units for run in runs)
    awaited = max(0, max(plan.units, campaign.units) - on_record)
    short = [run for run in runs if not run.failed and not reaches(run.time, planned)]
    running_short = sum(run.units for run in short if run.fate == "running")
    failures = sum(run.units for run in runs if run.failed)
    tau = min((run.time for run in runs if run.failed), default=math.inf)
    total, credited = _exposure(test, runs), _exposure(test, runs, tau)

    outcome: Outcome
    ground: Ground
    if plan.test_time is None:
        outcome, ground = "accept" if test.is_met(total, failures) else "reject", "prior_only"
    elif any(run.fate == "early" for run in runs):
        outcome, ground = "reject", "failure_within_test"
    elif awaited or running_short:
        outcome, ground = "continue", "test_incomplete"
    elif test.is_met(credited):
        outcome, ground = "accept", "exposure_reached"
    elif on_record - sum(run.units for run in short) >= plan.units:
        outcome, ground = "accept", "plan_completed"
    elif failures:
        outcome, ground = "reject", "extension_failed"
    else:
        outcome, ground = "continue", "exposure_short"
    if campaign.rejected_at is not None and outcome != "reject":
        outcome, ground = "reject", "standing_reject"
    if campaign.closed and outcome == "continue":
        outcome = "not_shown"

    credited_only = ground in ("exposure_reached", "plan_completed")
    exposure, counted, until = (credited, 0, tau) if credited_only else (total, failures, math.inf)
    figures = _figures(test, exposure, counted)
    unaccelerated = math.fsum(
        run.units * test.life.exposure(run.clock * min(1.0, until / run.time)) for run in runs if run.time
    )
    return Decision(
        outcome=outcome,
        decided_by=ground,
        confidence_achieved=figures.confidence_achieved,
        reliability_bound=figures.reliability_bound,
        figures_are="decision" if credited_only or ground == "prior_only" else "description",
        failures=failures,
        units_on_record=on_record,
        units_awaited=awaited,
        units_running_short=running_short,
        units_pulled_early=sum(run.units for run in short) - running_short,
        shortest_time=min((run.time for run in runs if not run.failed), default=None),
        longest_time=max((run.time for run in runs if not run.failed), default=None),
        deciding_failure_time=tau if failures else None,
        failures_at_final_inspection=placed.at_final_inspection,
        late_failures_without_last_good=placed.late_without_last_good,
        credited_exposure=credited,
        required_exposure=max(0.0, test.exposure_needed()),
        all_data=_figures(test, total, failures),
        prior_share=test.prior.rate / (test.prior.rate + exposure) if test.prior.rate else 0.0,
        confidence_without_prior=replace(test, prior=Gamma()).confidence_after(exposure, counted),
        confidence_without_acceleration=test.confidence_after(unaccelerated, counted),
        prior_agreement=_prior_agreement(test.prior, total, failures),
        to_finish=_to_finish(test, plan, runs, awaited, tau) if outcome == "continue" else None,
    )
