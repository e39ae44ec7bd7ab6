"""The verdict rules for plans that count failures in a total of time or trials, version 1.

Stored verdicts replay through this code. A change to what it decides is a new version, beside this one.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rdt.domain.numbers import MAX_UNITS
from rdt.domain.planning.design import Schedule
from rdt.domain.readings import Reading
from rdt.domain.rules.v1.common import figures, in_campaign, prior_agreement
from rdt.domain.rules.v1.order import Step, steps
from rdt.domain.verdicts import CampaignInput, Decision, Ground, Outcome, PlanInput, ToFinish
from rdt.stats.search import reaches, smallest_count


class _Finding(NamedTuple):
    """An outcome, with the progress and the failures at which it was reached."""

    outcome: Outcome
    ground: Ground
    progress: float
    failures: int
    order_was_assumed: bool = False


def _fixed_total(plan: Schedule, history: Sequence[Step]) -> _Finding:
    progress, failures = 0.0, 0
    for step in history:
        if failures + step.failures > plan.allowed_failures:
            if reaches(progress, plan.length):
                break
            spare = plan.allowed_failures - failures
            if reaches(known_good := progress + step.earliest(spare + 1)[spare], plan.length):
                return _Finding("accept", "total_reached", known_good, plan.allowed_failures)
            would_have_passed = reaches(progress + step.progress, plan.length) and step.has_unfailed
            return _Finding("reject", "too_many_failures", progress, failures + step.failures, would_have_passed)
        progress, failures = progress + step.progress, failures + step.failures
    if reaches(progress, plan.length):
        return _Finding("accept", "total_reached", progress, failures)
    return _Finding("continue", "total_short", progress, failures)


def _sequential(plan: Schedule, history: Sequence[Step]) -> _Finding:
    accept = [row.accept_at or math.inf for row in plan.boundaries]
    progress, failures = 0.0, 0
    for step in history:
        for offset in step.earliest(len(accept) - 1 - failures):
            at = progress + offset
            if not reaches(accept[failures], at):  # a failure just at the boundary comes first
                return _Finding("accept", "accept_boundary", accept[failures], failures)
            failures += 1
            if reaches(plan.boundaries[failures].reject_at or -1, at):
                return _Finding("reject", "reject_boundary", at, failures, step.has_unfailed)
        progress += step.progress
        if reaches(progress, accept[failures]):
            return _Finding("accept", "accept_boundary", accept[failures], failures)
    return _Finding("continue", "between_boundaries", progress, failures)


def _to_finish(plan: PlanInput, readings: Sequence[Reading], found: _Finding, awaited: int) -> ToFinish:
    schedule = plan.schedule
    target = schedule.boundaries[found.failures].accept_at or 0 if schedule.boundaries else schedule.length
    missing = max(0.0, target - found.progress)
    if plan.basis.is_pass_fail:
        return ToFinish(extra_units=max(round(missing), awaited))
    each = schedule.test_time
    fresh = each and smallest_count(lambda count: reaches(found.progress + count * each, target), MAX_UNITS)
    latest = {r.serial or index: r for index, r in sorted(enumerate(readings), key=lambda pair: pair[1].good_until)}
    unfailed = [r for r in latest.values() if not r.is_failure]
    going = [r for r in unfailed if r.status == "running"] or unfailed
    groups = [(r.good_until * (r.af or schedule.af) / schedule.af, r.units) for r in going]
    groups += [(0.0, awaited or schedule.units or 0)] * bool(awaited or (schedule.units and not readings))
    time = None
    if groups:
        test = plan.basis.demonstration(schedule.af)
        time = test.time_to_extend(groups, test.total_exposure(groups) + test.exposure(missing))
    return ToFinish(
        test_time=time,
        units_to_extend=sum(count for so_far, count in groups if not reaches(so_far, time or 0)),
        extra_units=None if fresh is None else int(fresh),
        extra_total_time=missing,
    )


def _decide(
    walk: Callable[[Schedule, Sequence[Step]], _Finding],
    plan: PlanInput,
    campaign: CampaignInput,
    readings: Sequence[Reading],
) -> Decision:
    schedule, basis = plan.schedule, plan.basis
    on_record = len({r.serial for r in readings if r.serial}) + sum(r.units for r in readings if not r.serial)
    history = steps(basis, schedule, readings, side_by_side=on_record <= (campaign.units or 0))
    total, failures = math.fsum(step.progress for step in history), sum(step.failures for step in history)
    test = basis.counting(schedule.af)
    unfinished = sum(r.units for r in readings if r.status == "running") if basis.is_pass_fail else 0
    awaited = max(0, campaign.units - on_record + unfinished) if campaign.units else 0
    if schedule.prior_only:
        found = _Finding(
            "accept" if test.is_met(test.exposure(total), failures) else "reject", "prior_only", total, failures
        )
    else:
        found = walk(schedule, history)
        if awaited and found.outcome == "accept":
            found = found._replace(outcome="continue", ground="test_incomplete")
    outcome, ground = in_campaign(campaign, found.outcome, found.ground)
    is_decision = ground in ("total_reached", "prior_only")
    progress, counted = (found.progress, found.failures) if outcome == "accept" else (total, failures)
    clock = math.fsum(step.clock for step in history) * (progress / total if total else 0)
    return Decision(
        **dict(figures(test.shown_by_total(progress, counted))),
        outcome=outcome,
        decided_by=ground,
        figures_are="decision" if is_decision else "description",
        failures=failures,
        units_on_record=on_record,
        units_awaited=awaited,
        all_data=figures(test.shown_by_total(total, failures)),
        prior_share=test.prior.share_after(test.exposure(progress)),
        confidence_without_prior=basis.classical().counting(schedule.af).shown_by_total(progress, counted).confidence,
        confidence_without_acceleration=basis.counting(1.0).shown_by_total(clock, counted).confidence,
        prior_agreement=prior_agreement(test.prior, test.exposure(total), failures),
        to_finish=_to_finish(plan, readings, found, awaited) if outcome == "continue" else None,
        total=total,
        total_when_decided=found.progress,
        failures_when_decided=found.failures,
        order_was_assumed=found.order_was_assumed,
    )


def decide_fixed_total(plan: PlanInput, campaign: CampaignInput, readings: Sequence[Reading]) -> Decision:
    """Accept once the total is reached with no more than the allowed failures; reject at one more."""
    return _decide(_fixed_total, plan, campaign, readings)


def decide_sequential(plan: PlanInput, campaign: CampaignInput, readings: Sequence[Reading]) -> Decision:
    """The first boundary that the results crossed decides."""
    return _decide(_sequential, plan, campaign, readings)
