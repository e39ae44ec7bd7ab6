"""Exponential and pass/fail results in the order in which they happened, as far as their dates tell it.

Progress is total time on the plan's clock, or trials. Where the order is unknown, failures come first.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, chain, islice, repeat

from rdt.domain.basis import Basis, completes
from rdt.domain.planning.design import Schedule
from rdt.domain.readings import Reading

_LAST = "~"  # sorts after every date


@dataclass
class Step:
    """Results whose order among themselves is unknown."""

    progress: float = 0.0
    clock: float = 0.0
    """The progress before any acceleration factor."""
    failures: int = 0
    has_unfailed: bool = False
    single: list[tuple[float, int]] = field(default_factory=list)
    """(own progress, count) of failures without a serial."""
    by_unit: dict[str, list[float]] = field(default_factory=dict)
    """For each serial, its own progress within this step at each of its failures."""

    def earliest(self, most: int) -> list[float]:
        """The least progress within the step at which its first, second, ... failure can have come."""
        alone = sorted([*self.single, *((own[0], 1) for own in self.by_unit.values() if len(own) == 1)])
        each = islice(chain.from_iterable(repeat(own, count) for own, count in alone), most)
        least = list(accumulate(each, initial=0.0))
        for own in self.by_unit.values():
            if len(own) > 1:  # its failures come in their own order, so try every share of the first k
                shares = [0.0, *own[:most]]
                least = [
                    min(least[k - j] + shares[j] for j in range(max(0, k - len(least) + 1), min(k + 1, len(shares))))
                    for k in range(min(most + 1, len(least) + len(shares) - 1))
                ]
        return least[1:]


def _logged(readings: Sequence[Reading]) -> list[str]:
    """Each reading's date, as a text that sorts in time order. A day with one untimed result is one moment."""
    whole_days = {each.date for each in readings if each.date and len(each.date) == len("YYYY-MM-DD")}
    return [
        _LAST if each.date is None else each.date[:10] if each.date[:10] in whole_days else each.date
        for each in readings
    ]


def _doubts(readings: Sequence[Reading], moments: Sequence[str], *, side_by_side: bool) -> Iterator[tuple[str, str]]:
    """For each failure, the first and last moment at which it may have happened. A lab logs it only when found."""
    own: defaultdict[str | None, list[tuple[float, str]]] = defaultdict(list)
    for each, moment in zip(readings, moments, strict=True):
        own[each.serial].append((each.good_until, moment))
    longest = sorted(
        ((r.time, m) for r, m in zip(readings, moments, strict=True) if r.time and not r.is_failure), reverse=True
    )
    first_to_pass = list(accumulate((moment for _, moment in longest), min))
    for each, moment in zip(readings, moments, strict=True):
        if not each.is_failure:
            continue
        same_unit = own[each.serial] if each.serial else []
        first = min([moment, *(when for time, when in same_unit if time > each.good_until)])
        if each.date is None:
            first = ""
        elif each.good_until < (each.time or 0):  # at some time since it was last seen working
            first = min(
                first,
                max([when + " " for time, when in same_unit if time <= each.good_until and when < moment], default=""),
            )
        if side_by_side and each.time is not None:  # before any of the others had run as long
            as_long = bisect_right(longest, -each.good_until, key=lambda pair: -pair[0])
            first = min([first, *first_to_pass[as_long - 1 : as_long]])
        yield first, moment


def _moments(readings: Sequence[Reading], *, side_by_side: bool) -> list[str]:
    """For each reading, a text that sorts in time order, and is the same where the order is unknown."""
    moments = _logged(readings)
    reaches_back: dict[str, str] = {}
    for first, last in _doubts(readings, moments, side_by_side=side_by_side):
        reaches_back[last] = min(first, reaches_back.get(last, first))
    merged, end, start = {}, "", _LAST + _LAST
    for moment in sorted(set(moments), reverse=True):
        if moment < start:
            end, start = moment, moment
        merged[moment], start = end, min(start, reaches_back.get(moment, moment))
    return [merged[moment] for moment in moments]


def _own_progress(basis: Basis, reading: Reading) -> float:
    if not basis.is_pass_fail:
        return reading.good_until
    mission = basis.goal.life
    if reading.status == "survived":
        return float(completes(reading.time, mission))
    # A trial that the rig ended, or that is still running, is a pass only if it is known to have lasted the mission.
    lasted = reading.time is not None and mission is not None and completes(reading.good_until, mission)
    return float(reading.is_failure or lasted)


def steps(basis: Basis, plan: Schedule, readings: Sequence[Reading], *, side_by_side: bool) -> list[Step]:
    """The results in steps, earliest first. A serial's time is cumulative, and counts once.

    Units that were started `side_by_side` share a clock.
    """
    af = plan.af
    together: defaultdict[str, list[Reading]] = defaultdict(list)
    for moment, reading in zip(_moments(readings, side_by_side=side_by_side), readings, strict=True):
        together[moment].append(reading)
    found = []
    reached: dict[str, float] = {}
    for moment in sorted(together):
        step, at_start = Step(), {each.serial: reached.get(each.serial or "", 0.0) for each in together[moment]}
        for reading in sorted(together[moment], key=lambda each: each.good_until):
            own, scale = _own_progress(basis, reading), 1.0 if basis.is_pass_fail else (reading.af or af) / af
            gain = own * reading.units
            if reading.serial:
                gain = max(0.0, own - reached.get(reading.serial, 0.0))
                reached[reading.serial] = reached.get(reading.serial, 0.0) + gain
            step.clock += gain
            step.progress += gain * scale
            if not reading.is_failure:
                step.has_unfailed = step.has_unfailed or gain > 0
                continue
            step.failures += reading.units
            if plan.kind != "sequential":  # only the time that it is known to have worked shows a total reached
                own = (
                    0.0 if basis.is_pass_fail else (reading.previous_time or 0.0) if reading.last_good is None else own
                )
            if reading.serial:
                before = step.by_unit.setdefault(reading.serial, [])
                before.append(max([0.0, (own - at_start[reading.serial]) * scale, *before[-1:]]))
            else:
                step.single.append((own * scale, reading.units))
        found.append(step)
    return found
