"""Exponential and pass/fail results in the order in which they happened, as far as their dates tell it.

Progress is total time on the plan's clock, or trials. Where the order is unknown, failures come first.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, chain, islice, repeat

from rdt.domain.basis import Basis, completes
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


def _moments(readings: Sequence[Reading]) -> list[str]:
    """For each reading, a text that sorts in time order, and is the same where the order is unknown."""
    dates = [each.date or _LAST for each in readings]
    # A unit's failure came no later than any of its readings at that time or longer, whatever its own date says.
    earliest: dict[str, str] = {}
    for index in sorted(range(len(readings)), key=lambda i: (-readings[i].good_until, readings[i].is_failure)):
        if serial := readings[index].serial:
            if readings[index].is_failure and readings[index].date:
                dates[index] = min(dates[index], earliest.get(serial, _LAST))
            earliest[serial] = min(dates[index], earliest.get(serial, _LAST))
    if any(each.is_failure and not each.date for each in readings):
        return [_LAST] * len(readings)
    whole_days = {date for date in dates if len(date) == len("YYYY-MM-DD")}
    return [date[:10] if date[:10] in whole_days else date for date in dates]


def _own_progress(basis: Basis, reading: Reading) -> float:
    if not basis.is_pass_fail:
        return reading.good_until
    mission = basis.goal.life
    if reading.status == "survived":
        return float(completes(reading.time, mission))
    # A trial that the rig ended, or that is still running, is a pass only if it is known to have lasted the mission.
    lasted = reading.time is not None and mission is not None and completes(reading.good_until, mission)
    return float(reading.is_failure or lasted)


def steps(basis: Basis, af: float, readings: Sequence[Reading]) -> list[Step]:
    """The results in steps, earliest first. A serial's time is cumulative, and counts once."""
    together: defaultdict[str, list[Reading]] = defaultdict(list)
    for moment, reading in zip(_moments(readings), readings, strict=True):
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
            if reading.serial:
                step.by_unit.setdefault(reading.serial, []).append(max(0.0, own - at_start[reading.serial]) * scale)
            else:
                step.single.append((own * scale, reading.units))
        found.append(step)
    return found
