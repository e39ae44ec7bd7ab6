"""A rig's log can have a million readings, of which only those around a failure can change an outcome."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import replace

from rdt.domain.readings import Reading
from rdt.domain.rules.v2.case import Tested

DENSE = 2000
"""A unit with more readings than this is thinned to about half as many."""


def _worth_keeping(own: list[Reading], test: Tested, failures: list[Reading]) -> list[Reading]:
    """An even spread of one unit's readings, with the last and those next to each failure, by time and by date."""
    own = sorted(own, key=lambda each: (each.time or 0.0, each.date or ""))
    times, dates = [each.time or 0.0 for each in own], [each.date or "" for each in own]
    places = [len(own)]
    for each in failures:
        logged = each.time or 0.0
        taken_at = (logged, each.good_until, logged - (test.campaign.inspected_every or 0.0))
        places += [*(bisect_left(times, time) for time in taken_at), bisect_left(dates, each.date or "")]
    near = {place + step for place in places for step in (-2, -1, 0, 1)}
    every = 2 * len(own) // DENSE
    return [each for place, each in enumerate(own) if place % every == 0 or place in near]


def thinned(test: Tested) -> Tested:
    """The same campaign, with fewer readings of each unit that was read very often. That can only add doubt."""
    if len(test.readings) <= DENSE:
        return test
    of_unit: defaultdict[str | None, list[Reading]] = defaultdict(list)
    for each in test.readings:
        if each.status == "running":
            of_unit[each.serial].append(each)
    dense = {serial: own for serial, own in of_unit.items() if len(own) > DENSE}
    if not dense:
        return test
    rest = [each for each in test.readings if each.status != "running" or each.serial not in dense]
    failures = [each for each in rest if each.status == "failed"]
    kept = [each for own in dense.values() for each in _worth_keeping(own, test, failures)]
    return replace(test, readings=[*rest, *kept])
