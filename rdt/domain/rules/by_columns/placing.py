"""When each failure is taken to have happened, as in `v2.placing` and `v1.timeline`."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from rdt.domain.result_arrays import Arrays, Mask, arrays_of, filled
from rdt.domain.rules.v2.case import Tested
from rdt.domain.rules.v2.placing import _SAME_CHECK, FINAL_CHECK
from rdt.stats.lifedata.sample import Array
from rdt.stats.search import TIE


def reach(values: Array | float, targets: Array | float) -> Mask:
    """`reaches`, for each value."""
    return cast(Mask, values >= targets * (1 - TIE))


@dataclass(frozen=True)
class Failures:
    """On one reading of the record: each failure's time on its own meter, and whether that is within the test."""

    taken_at: Array
    is_early: Mask


@dataclass(frozen=True)
class Placed:
    """`scale` turns each result's time into time on the plan's clock.

    `harsh` and `kind` have a row for each failure.
    """

    results: Arrays
    scale: Array
    is_short: Mask
    harsh: Failures
    kind: Failures
    at_final_check: int

    def in_doubt(self) -> Mask:
        """Whether the two readings take a failure at different times."""
        return cast(Mask, self.harsh.taken_at != self.kind.taken_at)


def _have_one_near(others: Array, times: Array) -> Mask:
    if not others.size:
        return np.zeros(times.size, dtype=bool)
    others = np.sort(others)
    place = np.searchsorted(others, times)
    below, above = others[np.maximum(place - 1, 0)], others[np.minimum(place, others.size - 1)]
    return (abs(times - below) <= _SAME_CHECK * below) | (abs(times - above) <= _SAME_CHECK * above)


def _span(test: Tested, results: Arrays, scale: Array, seen: Array, logged: Array) -> tuple[Array, Array]:
    """The earliest and the latest time at which the campaign's monitoring lets each failure be taken."""
    campaign = test.campaign
    if campaign.inspected_every:
        time = np.maximum(seen, logged - campaign.inspected_every)
        return time, time
    if campaign.monitoring == "inspection":
        return seen, np.where(seen > 0, seen, logged)
    if campaign.monitoring == "continuous":
        came_off = results.time[results.is_survivor]
        on_meters = _have_one_near(came_off, logged)
        on_plan = _have_one_near(came_off * scale[results.is_survivor], logged * scale[results.is_failure])
        return np.where(on_meters | on_plan, seen, logged), logged
    return seen, logged


def _scale(test: Tested) -> Array:
    af, factors = test.plan.schedule.af, arrays_of(test.readings).af
    if np.isnan(factors).all():
        return np.broadcast_to(1.0, factors.size)  # which takes no memory
    return filled(factors, af) / af


def short_of_the_time(test: Tested) -> Mask:
    """The units that have not failed, and have not run the planned time."""
    results = arrays_of(test.readings)
    return ~results.is_failure & ~reach(results.good_until() * _scale(test), test.plan.schedule.test_time or 0.0)


def place(test: Tested) -> Placed:
    """Place the failures of a life test, in which each unit has one result."""
    plan, results = test.plan.schedule, arrays_of(test.readings)
    planned, displayed, failed = plan.test_time or 0.0, plan.displayed_time or 0.0, results.is_failure
    every_scale = _scale(test)
    scale, logged, last_good = every_scale[failed], results.time[failed], results.last_good[failed]
    seen, is_given = filled(results.previous_time[failed], 0.0), ~np.isnan(last_good)
    by_final_check = ~is_given & ~reach(seen * scale, planned) & reach(displayed * (1 + FINAL_CHECK), logged * scale)
    worked_then = np.where(is_given, last_good < logged, ~by_final_check)

    def taken(time: Array) -> Failures:
        time = np.where(by_final_check, np.minimum(time, planned / scale), time)
        time = np.where(is_given, last_good, time)
        has_completed = worked_then & reach(time * scale, planned)
        return Failures(time, reach(displayed, time * scale) & ~has_completed)

    harsh, kind = map(taken, _span(test, results, every_scale, seen, logged))
    at_final_check = results.units[failed][by_final_check & reach(logged, planned / scale)].sum()
    return Placed(results, every_scale, short_of_the_time(test), harsh, kind, int(at_final_check))
