"""The case as it would stand without one choice that favours an accept. Each gives None if that choice was not made."""

from collections.abc import Sequence
from dataclasses import replace

from rdt.domain.monitoring import FIELDS
from rdt.domain.readings import Reading
from rdt.domain.rules.v1.order import _own_progress
from rdt.domain.rules.v2.case import Case, Tested, builds_differ
from rdt.domain.rules.v2.placing import scale_of
from rdt.stats.search import reaches


def as_first_entered(test: Tested) -> Tested:
    """A campaign with its voided and corrected failures as first entered, and those marked not relevant counted."""
    past = test.past
    if not past.first_entered and not any(each.not_relevant for each in test.readings):
        return test
    displaced = set(past.displaced)
    readings = [*(each for each in test.readings if each.number not in displaced), *map(Reading.of, past.first_entered)]
    return replace(test, readings=[r._replace(not_relevant=None) if r.not_relevant else r for r in readings])


def with_failures_restored(case: Case) -> Case | None:
    """The same for the campaign and its sisters."""
    tests = [case.own, *case.sisters]
    restored = [as_first_entered(each) for each in tests]
    if all(new is old for new, old in zip(restored, tests, strict=True)):
        return None
    return replace(case, own=restored[0], sisters=restored[1:])


def _without_replacements(test: Tested, short: Sequence[Reading]) -> list[Reading]:
    """A unit that replaced a failed one in a total-time test runs only what that one left of the planned time."""
    plan = test.plan.schedule
    latest = {r.serial or index: r for index, r in sorted(enumerate(test.readings), key=lambda pair: pair[1].time or 0)}
    left_by_failed = sum((r.time or 0) * scale_of(plan, r) * r.units for r in latest.values() if r.status == "failed")
    replacements = min(test.failures, test.units_on_record - (test.campaign.units or plan.units or 0))
    found = []
    for each in sorted(short, key=lambda each: -each.good_until * scale_of(plan, each)):
        missing = ((plan.test_time or 0) - each.good_until * scale_of(plan, each)) * each.units
        if each.units <= replacements and reaches(left_by_failed, missing):
            replacements, left_by_failed = replacements - each.units, left_by_failed - missing
        else:
            found.append(each)
    return found


def unexplained_removals(test: Tested) -> list[Reading]:
    """The units that came off unfailed before their planned time, or were voided then, for no unrelated cause."""
    plan, basis = test.plan.schedule, test.plan.basis
    off = [*(each for each in test.readings if each.status == "survived"), *map(Reading.of, test.past.withdrawn)]
    if test.campaign.closed:  # a unit that was left as running came off at its last reading
        latest = {
            each.serial: each for each in sorted(test.readings, key=lambda r: (r.time or 0, r.status != "running"))
        }
        off += [each for each in latest.values() if each.status == "running"]
    off = [each for each in off if not each.unrelated_removal]
    if basis.is_pass_fail:
        return [each for each in off if not _own_progress(basis, each)]
    short = [each for each in off if not reaches(each.good_until * scale_of(plan, each), plan.test_time or 0)]
    return _without_replacements(test, short) if short and plan.kind != "life" else short


def with_removals_failed(case: Case) -> Case | None:
    """Those units as failures, at the time that they came off."""
    removed = unexplained_removals(case.own)
    if not removed:
        return None
    replaced = set(removed)
    readings = [each for each in case.own.readings if each not in replaced]
    readings += [each._replace(status="failed", last_good=each.time) for each in removed]
    return replace(case, own=replace(case.own, readings=readings))


def at_a_higher_factor(case: Case) -> list[Reading]:
    """The results whose own acceleration factor is above the one that the campaign started with."""
    plan = (case.start and case.start.plan) or case.own.plan
    return [each for each in case.own.readings if each.af and each.af > plan.schedule.af]


def with_first_builds(case: Case) -> Case | None:
    """Each campaign on the build that was first recorded for it."""

    def first(test: Tested) -> Tested:
        was, now = test.past.first_build, test.campaign.build
        if was and (not now or builds_differ(was, now)):
            return replace(test, campaign=test.campaign.model_copy(update={"build": was}))
        return test

    tests = [case.own, *case.sisters]
    earlier = [first(each) for each in tests]
    if not case.sisters or all(new is old for new, old in zip(earlier, tests, strict=True)):
        return None
    return replace(case, own=earlier[0], sisters=earlier[1:])


def as_started(case: Case) -> Case | None:
    """The campaign under the plan, units, acceleration and monitoring that it started with, and the first builds."""
    case_then = with_first_builds(case) or case
    own, start = case_then.own, case.start
    if start and start.plan:
        own = replace(own, plan=start.plan)
    if start:
        stated = {name: getattr(start, name) for name in FIELDS}
        if (start.units or 0) > (own.campaign.units or 0):
            stated["units"] = start.units
        if any(value != getattr(own.campaign, name) for name, value in stated.items()):
            own = replace(own, campaign=own.campaign.model_copy(update=stated))
    if faster := set(at_a_higher_factor(case)):
        own = replace(own, readings=[each._replace(af=None) if each in faster else each for each in own.readings])
    return None if own is case.own and case_then is case else replace(case_then, own=own)
