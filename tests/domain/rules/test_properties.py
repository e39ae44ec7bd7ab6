"""Worse results never give a better verdict, and the order of the rows never matters."""

import random

import pytest

from rdt.domain.readings import Reading
from rdt.domain.rules import campaigns as rules
from rdt.domain.rules.v2.case import Case
from tests.helpers import sampled
from tests.judging import campaign_on, planned

GOAL = {"life": 1000, "reliability": 0.7, "confidence": 0.8}
PLANS = {
    "life": planned(**GOAL, shape=2, units=4),
    "a failure allowed": planned(**GOAL, shape=1.5, units=5, failures=1),
    "a prior": planned(**GOAL, shape=1.5, units=4, prior_tests=[(3, 1000)]),
    "a mean life": planned(mttf=1000, confidence=0.8, shape=2, units=4),
    "a total time": planned(mtbf=1000, confidence=0.8, units=4, failures=1),
    "sequential": planned(mtbf=1000, confidence=0.8, good_mtbf=4000, producer_risk=0.2, sequential=True),
    "trials": planned(model="pass-fail", reliability=0.5, confidence=0.8, failures=1),
}
SHARES = (0.3, 0.8, 1, 1.004, 1.03, 1.06, 1.2, 1.5, 2, 2.01, 4)
DAYS = (None, "2026-01-05", "2026-01-06", "2026-01-07")


def planned_time(plan):
    return plan.schedule.displayed_time or 800


def any_record(pick, plan):
    """A campaign's options and results, of which a good share are a plain accept or just short of one."""
    time, is_timed = planned_time(plan), not plan.basis.is_pass_fail
    options = {"units": plan.schedule.units or 4, "side_by_side": pick.random() < 0.5}
    options |= pick.choice([{}, {"monitoring": "continuous"}, {"monitoring": "inspection"}])
    if options.get("monitoring") == "inspection" and pick.random() < 0.5:
        options["inspected_every"] = time * pick.choice([0.02, 0.3])
    readings = []
    for unit in range(options["units"] + pick.choice([0, 0, 1, 2])):
        status = pick.choice(["survived", "survived", "survived", "running", "failed"])
        until = time * pick.choice(SHARES if pick.random() < 0.3 else SHARES[2:])
        reading = Reading(until if is_timed else None, status, serial=f"S{unit}", date=pick.choice(DAYS))
        if status == "failed" and is_timed and pick.random() < 0.5:
            seen = until * pick.choice([0.5, 0.9])
            reading = reading._replace(**{pick.choice(["last_good", "previous_time"]): seen})
        readings.append(reading)
    return options, readings


def made_worse(pick, plan, old):
    """The same failure earlier, or a unit that reached the planned time as a failure no later; or None."""
    if old.time is None:
        return old._replace(status="failed") if old.status == "survived" else None
    time = min(old.time, planned_time(plan) * pick.choice(SHARES))
    if not old.is_failure:
        return old._replace(status="failed", time=time) if old.time >= planned_time(plan) else None
    seen = {name: min(value, 0.99 * time) for name in ("last_good", "previous_time") if (value := getattr(old, name))}
    return old._replace(time=time, **seen)


def final_checks(readings):
    """The failures that a monitored rig's final check may have found: those logged when unfailed units came off."""
    off = [each.time for each in readings if each.status == "survived" and each.time]
    return {r.serial for r in readings if r.is_failure and any(abs(r.time - time) <= 0.01 * time for time in off)}


def decided(plan, options, readings):
    return rules.decide(Case(campaign_on(plan, *readings, **options)))


@pytest.mark.parametrize("name", PLANS)
def test_an_earlier_or_a_further_failure_never_turns_another_outcome_into_a_plain_accept(name):
    plan, pick, tried = PLANS[name], random.Random(name), 0
    for _ in (runs := sampled(range(900), every=3)):
        options, readings = any_record(pick, plan)
        if decided(plan, options, readings).outcome == "accept":
            continue
        for place, old in enumerate(readings):
            if (new := made_worse(pick, plan, old)) is None:
                continue
            worse = [*readings[:place], new, *readings[place + 1 :]]
            # A failure that leaves the final check says that the rig saw it happen, which is news and not only worse.
            if options.get("monitoring") == "continuous" and final_checks(readings) - final_checks(worse):
                continue
            tried += 1
            after = decided(plan, options, worse)
            assert after.outcome != "accept" or after.caveats, (options, readings, worse)
    assert tried > len(runs) / 3


@pytest.mark.parametrize("name", PLANS)
def test_the_order_of_the_results_does_not_matter_to_the_rule(name):
    plan, pick = PLANS[name], random.Random(name)
    for _ in range(100):
        options, readings = any_record(pick, plan)
        numbered = [each._replace(number=place) for place, each in enumerate(readings, 1)]
        first, again = decided(plan, options, numbered), decided(plan, options, pick.sample(numbered, len(numbered)))
        assert (again.outcome, again.decided_by, again.caveats) == (first.outcome, first.decided_by, first.caveats)
        assert again.open_points == first.open_points
        assert again.confidence_achieved == pytest.approx(first.confidence_achieved)


@pytest.mark.parametrize("name", PLANS)
def test_a_question_always_says_what_it_is_about(name):
    plan, pick = PLANS[name], random.Random(name)
    for _ in range(200):
        decision = decided(plan, *any_record(pick, plan))
        assert bool(decision.open_points) == (decision.decided_by == "needs_information")
