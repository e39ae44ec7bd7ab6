"""The total time on test at each failure of an exponential life, or the trials at each failure of a pass/fail test.

Times are on the plan's clock. The readings are placed ones, so a failure is taken at its `good_until`.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

from rdt.domain.readings import Reading
from rdt.domain.rules.v1.order import _logged, steps
from rdt.domain.rules.v2.case import Tested
from rdt.domain.rules.v2.placing import scale_of

TotalAt = Callable[[int], float]
"""From the number of a failure, counting from 1, to the total when it came."""


class _Units(NamedTuple):
    """One unit, or several alike."""

    count_on_plan: float
    """How many, times the scale of any acceleration factor of their own."""
    time: float
    is_on_test: bool
    dated: list[tuple[str, float]]
    """The moment and the time of each reading that has a date."""


def _all_read_past(test: Tested, latest: Sequence[Reading]) -> float:
    """The time past which every unit still on test has been read, or else the one at which the last came off."""
    if test.campaign.closed:
        return math.inf
    if test.units_without_result:
        return 0.0
    running = [each.good_until for each in latest if each.status == "running"]
    return min(running, default=max((each.good_until for each in latest if each.status == "survived"), default=0.0))


def _units(test: Tested, readings: Sequence[Reading], moments: Sequence[str | None]) -> list[_Units]:
    rows: defaultdict[str | int, list[tuple[Reading, str | None]]] = defaultdict(list)
    for index, (each, moment) in enumerate(zip(readings, moments, strict=True)):
        rows[each.serial or index].append((each, moment))
    latest = [
        max((each for each, _ in own), key=lambda r: (r.time or 0, r.status != "failed", r.status != "running"))
        for own in rows.values()
    ]
    all_read_past, found = _all_read_past(test, latest), []
    for own, last in zip(rows.values(), latest, strict=True):
        # A failed unit may be back on test, until the others have been read again without it.
        may_be_repaired = last.status == "failed" and last.serial is not None and (last.time or 0) >= all_read_past
        found.append(
            _Units(
                last.units * scale_of(test.plan.schedule, last),
                max(each.good_until for each, _ in own),
                last.status == "running" or may_be_repaired,
                [(moment, each.good_until) for each, moment in own if moment],
            )
        )
    return found


def _failures(readings: Sequence[Reading], moments: Sequence[str | None]) -> Callable[[int], tuple[str | None, float]]:
    """From the number of a failure to its moment, and the longest time at which it or an earlier one came."""
    ordered = sorted(
        (moment or "", each.good_until, each.units)
        for each, moment in zip(readings, moments, strict=True)
        if each.is_failure
    )
    counts = list(accumulate(units for _, _, units in ordered))
    times = list(accumulate((time for _, time, _ in ordered), max))

    def failure(number: int) -> tuple[str | None, float]:
        index = bisect_left(counts, number)
        return ordered[index][0] or None, times[index]

    return failure


def by_dates(test: Tested, readings: Sequence[Reading]) -> TotalAt:
    """As version 1 orders results: by their dates and, where those do not tell, with the failures first."""
    plan = test.plan
    campaign = test.campaign
    started_together = campaign.side_by_side is not False and test.units_on_record <= (campaign.units or 0)
    totals: list[float] = []
    progress = 0.0
    for step in steps(plan.basis, plan.schedule, readings, side_by_side=started_together):
        totals += [progress + each for each in step.earliest(plan.schedule.allowed_failures + 1 - len(totals))]
        progress += step.progress
    return lambda number: totals[number - 1]


def _on_one_clock(test: Tested, readings: Sequence[Reading]) -> TotalAt:
    undated = [None] * len(readings)
    units, failure = _units(test, readings, undated), _failures(readings, undated)
    # A unit that replaced a failed one did not start with the others, and never ran beside it.
    stations = max(test.campaign.units or test.units_on_record, test.units_on_record - test.failures)
    fastest = max(scale_of(test.plan.schedule, each) for each in readings)

    def total_at(number: int) -> float:
        time = failure(number)[1]
        return min(math.fsum(each.count_on_plan * min(time, each.time) for each in units), stations * fastest * time)

    return cache(total_at)


def at_least(test: Tested, readings: Sequence[Reading]) -> TotalAt:
    """The total that the recorded hours show. Only this can give an accept."""
    if test.campaign.side_by_side and not test.plan.basis.is_pass_fail:
        return _on_one_clock(test, readings)
    return by_dates(test, readings)


def _time_at(unit: _Units, moment: str | None, time: float) -> float:
    """The failed unit's time, though no less than this unit's last reading and no more than its next."""
    last, following = 0.0, math.inf if unit.is_on_test else unit.time
    for when, reading in unit.dated if moment else ():
        if moment and when < moment:
            last = max(last, reading)
        elif moment and when > moment:
            following = min(following, reading)
    return max(last, min(time, following))


def at_most(test: Tested, readings: Sequence[Reading]) -> TotalAt:
    """The total if each started unit that had not come off had run as long as the one that failed."""
    moments: list[str | None] = [None] * len(readings)
    if not test.campaign.side_by_side:
        moments = [moment if each.date else None for each, moment in zip(readings, _logged(readings), strict=True)]
    units, failure = _units(test, readings, moments), _failures(readings, moments)
    least = at_least(test, readings)

    def total_at(number: int) -> float:
        moment, time = failure(number)
        on_record = math.fsum(each.count_on_plan * _time_at(each, moment, time) for each in units)
        return max(least(number), on_record + test.units_without_result * time)

    return cache(total_at)
