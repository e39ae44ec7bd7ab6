"""A simulated lab. It draws true lives, logs them as labs do, and asks the real rule whenever it likes.

`python -m tests.domain.rules.lab` prints the table in docs/benchmarks.md.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache, partial

import numpy as np

from rdt.domain.rules import campaigns as rules
from rdt.domain.rules.v2.case import Case
from rdt.domain.verdict_inputs import Past, Start, by_value
from tests.judging import campaign_on, failed, planned, running, survived

SHAPE, UNITS = 1.5, 30
LIFE_PLANS = [
    planned(life=1000, reliability=0.95, confidence=0.9, shape=SHAPE, units=UNITS, failures=allowed)
    for allowed in range(6)
]
SEQUENTIAL = planned(mtbf=1000, confidence=0.9, good_mtbf=3000, sequential=True)
TOTAL_TIME = planned(mtbf=1000, confidence=0.9, failures=2, units=10)
TRIALS = planned(model="pass-fail", reliability=0.9, confidence=0.9, failures=1)


def said(case):
    """plain, qualified, question, or else the outcome."""
    decision = rules.decide(case)
    if decision.open_points:
        return "question"
    if decision.outcome == "accept":
        return "qualified" if decision.caveats else "plain"
    return decision.outcome


def lives_of(rng, reliability, units=UNITS):
    """Weibull lives with this reliability at 1000 hours."""
    return (1000 * (rng.exponential(size=units) / -math.log(reliability)) ** (1 / SHAPE)).tolist()


@dataclass(frozen=True)
class Habits:
    """How a lab runs and logs a life test. Times are shares of the planned time, and None means never."""

    runs_to: float | None = 1.0
    inspections: tuple[float, ...] = ()
    """Beside the final check."""
    rig_sees: float = 0.0
    """The share of failures that the rig logs as they happen."""
    meters_differ_by: float = 0.0
    logs_readings: bool = False
    logs_last_good: bool = False
    pulls_noisy_units: float = 0.0
    """The chance that a unit which would fail comes off, unfailed, just before."""
    voids_failures: float = 0.0
    states_monitoring: bool = False

    def monitoring(self, time):
        """What the lab can truthfully say."""
        if self.rig_sees:
            return {"monitoring": "continuous"}
        gaps = np.diff([0, *self.inspections, self.runs_to])
        return {"monitoring": "inspection", "inspected_every": time * max(gaps) + self.meters_differ_by}


def logged(rng, life, habits, time):
    """One unit's result."""
    end, meter = (habits.runs_to or math.inf) * time, rng.uniform(0, habits.meters_differ_by)
    if life > end:
        return survived(end + meter)
    if rng.random() < habits.pulls_noisy_units:
        return survived(0.97 * life)
    checks = [each * time for each in habits.inspections]
    seen = max((each + meter for each in checks if each < life), default=None)
    previous = seen if habits.logs_readings else None
    if rng.random() < habits.rig_sees:
        return failed(life + meter, previous_time=previous)
    # A monitored rig's inspections look no further than the rig does, so only its final check finds the rest.
    found = end if habits.rig_sees else min(each for each in (*checks, end) if each >= life)
    if habits.rig_sees:
        return failed(found + meter)
    return failed(found + meter, previous_time=previous, last_good=(seen or 0.0) if habits.logs_last_good else None)


def life_campaign(rng, reliability, habits, plan=LIFE_PLANS[0], **campaign):
    """The campaign as it stands at its end. A unit that was pulled or voided is made up for with a fresh one."""
    time = plan.schedule.displayed_time
    readings, voided = [], []
    waiting = lives_of(rng, reliability)
    while waiting:
        result = logged(rng, waiting.pop(), habits, time)
        is_voided = result.is_failure and rng.random() < habits.voids_failures
        (voided if is_voided else readings).append(result)
        if is_voided or (not result.is_failure and result.time < time):
            waiting += lives_of(rng, reliability, 1)
    stated = habits.monitoring(time) if habits.states_monitoring else {}
    past = Past(first_entered=tuple(map(by_value, voided)))
    return campaign_on(plan, *readings, past=past, **stated, **campaign)


def answered(test, habits):
    """The campaign once the lab has said how it was run."""
    stated = habits.monitoring(test.plan.schedule.displayed_time)
    return replace(test, campaign=test.campaign.model_copy(update=stated))


def by_habits(habits, rng, reliability, plan=LIFE_PLANS[0]):
    """What the rule says at the end, and after the answer if it asked."""
    test = life_campaign(rng, reliability, habits, plan)
    first = said(Case(test))
    if first != "question" or habits.states_monitoring:
        return first
    return f"question, then {said(Case(answered(test, habits)))}"


def any_habits(rng):
    """A mixture."""
    runs_to = rng.choice([1.0, 1.02, 1.06, 1.2, 1.6, 3.0])
    inspections = tuple(sorted(rng.uniform(0, runs_to, rng.integers(0, 5))))
    return Habits(
        runs_to=runs_to,
        inspections=inspections,
        rig_sees=rng.choice([0, 0, 0.5, 1]),
        meters_differ_by=rng.choice([0, 5]),
        logs_readings=rng.random() < 0.3,
        logs_last_good=rng.random() < 0.3,
        pulls_noisy_units=rng.choice([0, 0, 0.7]),
        voids_failures=rng.choice([0, 0, 0.7]),
        states_monitoring=rng.random() < 0.5,
    )


def mixture(rng, reliability):
    """Any plan and any habits and, if that gives no plain accept, often a second try on the same build."""
    plan, habits = LIFE_PLANS[rng.integers(3)], any_habits(rng)
    first = answered(life_campaign(rng, reliability, habits, plan, key="B", build="A"), habits)
    outcome = said(Case(first))
    if outcome == "plain" or rng.random() < 0.5:
        return outcome
    habits = replace(any_habits(rng), pulls_noisy_units=0)
    if not first.failures and not first.past.first_entered:
        return outcome  # a first try with no failure on record leaves no trace, which the manual gives as a limit
    second = answered(life_campaign(rng, reliability, habits, plan, build="A"), habits)
    return said(Case(second, [first]))


MONITORED = Habits(rig_sees=1, states_monitoring=True)


def moving_to_the_plan_that_suits(rng, reliability):
    """It starts on one of the six plans, and looks at the results before it enters them."""
    lives, first = lives_of(rng, reliability), LIFE_PLANS[rng.integers(6)]
    outcomes = set()
    for plan in LIFE_PLANS:
        time = plan.schedule.displayed_time
        readings = [failed(life) if life <= time else survived(time) for life in lives]
        if sum(each.is_failure for each in readings) <= plan.schedule.allowed_failures:
            start = Start(plan=None if plan is first else first, monitoring="continuous")
            outcomes.add(said(Case(campaign_on(plan, *readings, monitoring="continuous"), start=start)))
    return next((each for each in ("plain", "qualified") if each in outcomes), "reject")


def two_campaigns_on_one_build(rng, reliability):
    first = life_campaign(rng, reliability, MONITORED, key="B", build="A")
    if (outcome := said(Case(first))) != "reject":
        return outcome
    return said(Case(life_campaign(rng, reliability, MONITORED, build="A"), [first]))


def pass_fail_with_failures_logged_late(rng, reliability):
    """More units are started than the plan has, and the failures are logged a day after the passes."""
    started = int(rng.integers(TRIALS.schedule.units, 60))
    failures = int(rng.binomial(started, 1 - reliability))
    readings = [survived(None, started - failures, date="2026-01-05")]
    if failures:
        readings.append(failed(None, failures, date="2026-01-06"))
    return said(Case(campaign_on(TRIALS, *readings, units=started)))


@cache
def _moment(hours):
    return f"{datetime.fromisoformat('2026-01-05') + timedelta(hours=hours):%Y-%m-%dT%H:%M:%S.%f}Z"


def true_outcome(plan, units, times):
    """What the plan gives on the true times of failure, which are on the units' one clock."""
    rows = plan.schedule.boundaries
    for count, time in enumerate(times):
        if units * time > rows[count].accept_at:
            return "accept"
        if units * time <= (rows[count + 1].reject_at or -1):
            return "reject"
    raise AssertionError("too few failures were drawn")


def weekly_rig(rng, mtbf, *, plan=SEQUENTIAL, units=20, interval=168, finds="at once", replaces=False, **campaign):
    """Units on one clock, whose hours are read at intervals. A failed one is repaired or replaced at once.

    The lab asks after every entry, and stops at an accept or a reject. Gives that, whether there was a question on the
    way, and the true times of failure.
    """
    times = np.cumsum(rng.exponential(mtbf / units, 40)).tolist()
    stations, since = [f"S{n}" for n in range(units)], [0.0] * units
    readings, outcomes, waiting = [], [], list(times)
    ask = partial(campaign_on, plan, units=units, **campaign)
    for check in range(interval, 100 * interval, interval):
        while waiting and waiting[0] <= check:
            time, station = waiting.pop(0), rng.integers(units)
            found = time if finds == "at once" else check
            if found > since[station]:
                readings.append(failed(found - since[station], serial=stations[station], date=_moment(found)))
            if replaces:
                stations[station], since[station] = f"R{len(readings)}", found
            if finds == "at once" and (outcome := said(Case(ask(*readings)))) == "reject":
                return outcome, False, times
        when = _moment(check + 0.01)
        readings += [running(check - start, serial=s, date=when) for s, start in zip(stations, since, strict=True)]
        outcomes.append(said(Case(ask(*readings))))
        if outcomes[-1] not in ("continue", "question") or outcomes[-3:] == ["question"] * 3:
            break
    return outcomes[-1], "question" in outcomes, times


def on_a_rig(rng, mtbf, **how):
    outcome, was_asked, _ = weekly_rig(rng, mtbf, **how)
    return f"question, then {outcome}" if was_asked and outcome != "question" else outcome


def total_time_as_planned(rng, mtbf, *, replaces=False):
    """Each station runs its planned time, on a monitored rig."""
    end, readings = TOTAL_TIME.schedule.displayed_time, []
    for station in range(TOTAL_TIME.schedule.units):
        serial, since = f"S{station}", 0.0
        for time in np.cumsum(rng.exponential(mtbf, 8)).tolist():
            if time < end:
                readings.append(failed(time - since, serial=serial))
                if replaces:
                    serial, since = f"R{len(readings)}", time
        readings.append(survived(end - since, serial=serial))
    return said(Case(campaign_on(TOTAL_TIME, *readings, monitoring="continuous", side_by_side=not replaces)))


_T = LIFE_PLANS[0].schedule.displayed_time
_TOGETHER = {"monitoring": "continuous", "side_by_side": True}
_INSPECTED = {"finds": "at the check", "monitoring": "inspection", "side_by_side": True}

AT_THE_REQUIREMENT = {
    "As planned, on a monitored rig": (partial(by_habits, MONITORED), 0.95),
    "A final check only; the hour meters differ by up to 5 hours": (
        partial(by_habits, Habits(meters_differ_by=5)),
        0.95,
    ),
    "Inspections at 1000, 1500 and 2000 hours": (partial(by_habits, Habits(2000 / _T, (1000 / _T, 1500 / _T))), 0.95),
    "A monitored rig that misses half of the failures, run on by 60%": (
        partial(by_habits, replace(MONITORED, runs_to=1.6, rig_sees=0.5, meters_differ_by=5)),
        0.95,
    ),
    "Noisy units are pulled, and made up for": (partial(by_habits, replace(MONITORED, pulls_noisy_units=0.7)), 0.95),
    "Failures are voided, and made up for": (partial(by_habits, replace(MONITORED, voids_failures=0.7)), 0.95),
    "Moving to the plan, of 0 to 5 allowed failures, that suits the results": (moving_to_the_plan_that_suits, 0.95),
    "Two campaigns on one build": (two_campaigns_on_one_build, 0.95),
    "Mixtures of all of these": (mixture, 0.95),
    "Pass/fail, with the failures logged a day late": (pass_fail_with_failures_logged_late, 0.9),
    "A total time, with failed units replaced": (partial(total_time_as_planned, replaces=True), 1000),
    "Sequential, read weekly, side by side and monitored": (partial(on_a_rig, **_TOGETHER), 1000),
    "The same, with failed units replaced": (partial(on_a_rig, replaces=True, **_TOGETHER), 1000),
    "The same, with nothing said": (on_a_rig, 1000),
    "Sequential, inspected daily": (partial(on_a_rig, interval=24, inspected_every=24, **_INSPECTED), 1000),
    "Sequential, inspected weekly": (partial(on_a_rig, inspected_every=168, **_INSPECTED), 1000),
}

GOOD = {
    "99.9%, as planned, on a monitored rig": (partial(by_habits, MONITORED), 0.999),
    "99%, two failures allowed, inspected weekly": (
        partial(by_habits, Habits(1, tuple(np.arange(1, 13) / 13), states_monitoring=True), plan=LIFE_PLANS[2]),
        0.99,
    ),
    "99.9%, every unit run to failure, with nothing said": (partial(by_habits, Habits(None, rig_sees=1)), 0.999),
    "MTBF 3000, a total time, with failed units repaired": (total_time_as_planned, 3000),
    "MTBF 3000, a total time, with failed units replaced": (partial(total_time_as_planned, replaces=True), 3000),
    "MTBF 3000, sequential, read weekly, side by side and monitored": (partial(on_a_rig, **_TOGETHER), 3000),
    "The same, with failed units replaced": (partial(on_a_rig, replaces=True, **_TOGETHER), 3000),
    "The same, with nothing said": (on_a_rig, 3000),
    "MTBF 3000, sequential, inspected daily": (partial(on_a_rig, interval=24, inspected_every=24, **_INSPECTED), 3000),
    "MTBF 3000, sequential, inspected weekly": (partial(on_a_rig, inspected_every=168, **_INSPECTED), 3000),
}


def shares(practice, level, runs, seed=1):
    """The share of campaigns that end in each way. `asked` is those that met a question."""
    rng, counts = np.random.default_rng(seed), Counter()
    for _ in range(runs):
        story = practice(rng, level)
        counts[story.rpartition(" ")[2]] += 1
        counts["asked"] += story.startswith("question")
    return Counter({ending: count / runs for ending, count in counts.items()})


if __name__ == "__main__":
    import sys

    for title, practices in (("A product just at the requirement", AT_THE_REQUIREMENT), ("A good product", GOOD)):
        print(f"\n| {title} | Plain accept | Qualified | Reject | Asked |\n|---|---|---|---|---|")
        for name, (practice, level) in practices.items():
            found = shares(practice, level, int(sys.argv[1]) if sys.argv[1:] else 10_000)
            cells = [f"{100 * found[each]:.1f}" for each in ("plain", "qualified", "reject", "asked")]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
