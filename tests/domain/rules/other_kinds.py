"""Measured values, finite lots, failure modes and tests that are judged as they were run, through the real rule.

`python -m tests.domain.rules.other_kinds` prints the table in docs/benchmarks.md.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from rdt.domain.readings import Reading
from rdt.domain.rules import campaigns as rules
from rdt.domain.rules.v2.case import Case
from tests.judging import campaign_on, failed, planned, survived

MEASURED = {"reliability": 0.95, "confidence": 0.9}
ONE_LIMIT = planned(**MEASURED, lower=0, units=15)
TWO_LIMITS = planned(**MEASURED, lower=0, upper=10, units=15)
LOGNORMAL = planned(**MEASURED, upper=1, distribution="lognormal", units=15)
EXPECTED = planned(**MEASURED, lower=0, upper=10, expected="4.5:1.4", producer_risk=0.1)
LOT = planned(reliability=0.9, confidence=0.9, lot_size=60, failures=1)
LIFE = {"life": 1000, "reliability": 0.9, "confidence": 0.9}
BY_MODE = planned(**LIFE, shape=2, units=10)


def with_goal(plan, **changes):
    return plan.model_copy(update={"basis": replace(plan.basis, goal=replace(plan.basis.goal, **changes))})


def as_run(plan):
    return plan.model_copy(
        update={"schedule": type(plan.schedule)(kind="as_run"), "request": type(plan.request)(as_run=True)}
    )


def is_accepted(plan, readings, **campaign):
    return rules.decide(Case(campaign_on(plan, *readings, **campaign))).outcome == "accept"


def values(plan, mean, sd, rng, scale=float):
    drawn = rng.normal(mean, sd, plan.schedule.units)
    return is_accepted(plan, [Reading(None, "survived", value=scale(each)) for each in drawn.tolist()])


def lot(rng):
    bad = int(rng.hypergeometric(6, 54, LOT.schedule.units))
    rows = [Reading(None, "failed", bad), Reading(None, "survived", LOT.schedule.units - bad)]
    return is_accepted(LOT, [each for each in rows if each.units])


def lives(rng, units, shape):
    return (1000 * (rng.exponential(size=units) / -math.log(0.9)) ** (1 / shape)).tolist()


def two_modes(rng):
    """The other mode is as likely as the one that counts. The lab runs on, to make up for the units that it takes."""
    end, rows = 1.1 * BY_MODE.schedule.displayed_time, []
    for own, other in zip(lives(rng, 10, 2), lives(rng, 10, 2), strict=True):
        first = min(own, other)
        mode = "bearing" if own < other else "seal"
        rows.append(survived(end) if first > end else failed(first, last_good=first)._replace(mode=mode))
    return is_accepted(with_goal(BY_MODE, modes=("bearing",)), rows)


WEIBULL_AS_RUN = as_run(BY_MODE)
TRIALS_AS_RUN = as_run(planned(model="pass-fail", reliability=0.9, confidence=0.9))


def finished_life_test(units, end, rng):
    rows = [survived(end) if life > end else failed(life, last_good=life) for life in lives(rng, units, 2)]
    return is_accepted(WEIBULL_AS_RUN, rows, units=units, protocol="TP-1", closed=True)


def finished_trials(rng):
    bad = int(rng.binomial(65, 0.1))
    rows = [Reading(None, "failed", bad), Reading(None, "survived", 65 - bad)]
    return is_accepted(TRIALS_AS_RUN, [each for each in rows if each.units], units=65, protocol="TP-1", closed=True)


def to_failure(units, failures, shape):
    plan = planned(**LIFE, units=units, to_failure=failures)

    def run(rng):
        times = sorted(lives(rng, units, shape))[:failures]
        rows = [*map(failed, times), *[survived(times[-1])] * (units - failures)]
        return is_accepted(plan, rows, monitoring="continuous")

    return run


Z = float(ndtri(0.95))
PRACTICES = {
    "One limit, 15 values": (ONE_LIMIT.consumer_risk, partial(values, ONE_LIMIT, Z, 1)),
    "Two limits, a product near one of them": (TWO_LIMITS.consumer_risk, partial(values, TWO_LIMITS, 0.5 * Z, 0.5)),
    "Two limits, a product midway": (TWO_LIMITS.consumer_risk, partial(values, TWO_LIMITS, 5, 5 / float(ndtri(0.975)))),
    "Lognormal, an upper limit": (LOGNORMAL.consumer_risk, partial(values, LOGNORMAL, -Z, 1, scale=math.exp)),
    "A lot of 60 with 6 bad, one failure allowed": (LOT.consumer_risk, lot),
    "One mode of two, run on by 10%": (BY_MODE.consumer_risk, two_modes),
    "As run: 3 units to 2.8 lives": (0.1, partial(finished_life_test, 3, 2800)),
    "As run: 100 units to one life": (0.1, partial(finished_life_test, 100, 1000)),
    "As run: 65 trials": (0.1, finished_trials),
}
"""For a product just at the requirement: the risk that the plan states, and one run."""

good_product = partial(values, EXPECTED, 4.5, 1.4)


def share_accepted(practice, runs):
    rng = np.random.default_rng(17)
    return sum(practice(rng) for _ in range(runs)) / runs


if __name__ == "__main__":
    for name, (stated, practice) in PRACTICES.items():
        print(f"| {name} | {100 * stated:.1f} | {100 * share_accepted(practice, 10_000):.1f} |")
    for size in ((6, 3, 0.5), (10, 6, 2), (30, 5, 8)):
        accepted = share_accepted(to_failure(*size), 4000)
        print("| To failure: {} units, until failure {}, at shape {} |".format(*size), f"10.0 | {100 * accepted:.1f} |")
    print(f"The good product, with {EXPECTED.schedule.units} units: {100 * share_accepted(good_product, 10_000):.1f}")
