"""When each failure is taken to have happened. A lab logs a failure when it finds it, which may be much later."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from rdt.domain.basis import completes
from rdt.domain.planning.design import Schedule
from rdt.domain.readings import Reading
from rdt.domain.verdicts import CampaignInput, PlanInput
from rdt.stats.search import reaches

FINAL_CHECK = 0.05  # a failure logged no more than this share after the planned time was found at the final check
_SAME_CHECK = 0.01  # and one logged this near a time at which unfailed units came off may have been


@dataclass(frozen=True)
class Placed:
    """The results twice, row for row, each failure with the time at which it is taken as its `last_good`.

    `harsh` has the earliest time that the record allows, and `kind` the latest. A failure has a `previous_time` only
    if the unit is known to have worked at the time at which it is taken.
    """

    harsh: Sequence[Reading]
    kind: Sequence[Reading]
    at_final_check: int = 0
    """The failures that were logged at the planned time or just after it, and are taken as within it."""

    def in_doubt(self) -> list[tuple[Reading, Reading]]:
        """The failures that the two take at different times."""
        if self.harsh is self.kind:
            return []
        return [pair for pair in zip(self.harsh, self.kind, strict=True) if pair[0].last_good != pair[1].last_good]


def scale_of(plan: Schedule, reading: Reading) -> float:
    """What turns a result's time into time on the plan's clock, if it has its own acceleration factor."""
    return (reading.af or plan.af) / plan.af


def is_within(plan: Schedule, failure: Reading) -> bool:
    """Whether a placed failure came within the time that the plan gives each unit."""
    if plan.test_time is None or plan.displayed_time is None:
        return False
    scale = scale_of(plan, failure)
    has_completed = reaches((failure.previous_time or 0.0) * scale, plan.test_time)
    return reaches(plan.displayed_time, failure.good_until * scale) and not has_completed


def _has_one_near(times: Sequence[float], time: float) -> bool:
    place = bisect_left(times, time)
    return any(abs(time - each) <= _SAME_CHECK * each for each in times[max(0, place - 1) : place + 1])


class _Record:
    """What a campaign's other results say of one of its failures."""

    def __init__(self, plan: Schedule, campaign: CampaignInput, readings: Sequence[Reading]) -> None:
        self._plan, self._campaign = plan, campaign
        failed = {each.serial for each in readings if each.is_failure and each.serial}
        self._of_unit: defaultdict[str | None, list[tuple[float, bool]]] = defaultdict(list)
        for each in readings:
            if each.serial in failed:
                self._of_unit[each.serial].append((each.time or 0.0, not each.is_failure))
        for own in self._of_unit.values():
            own.sort()
        came_off = [each for each in readings if each.status == "survived" and campaign.monitoring == "continuous"]
        self._off_on_meters = sorted({each.time or 0.0 for each in came_off})
        self._off_on_plan = sorted({(each.time or 0.0) * scale_of(plan, each) for each in came_off})

    def last_seen_working(self, failure: Reading) -> tuple[float, bool]:
        """That time, and whether it is an unfailed reading's. A repaired unit also worked after its last failure."""
        own = self._of_unit.get(failure.serial, [])
        earlier = bisect_left(own, (failure.time or 0.0, False))
        previous = failure.previous_time or 0.0
        return max([(previous, previous > 0), *own[max(0, earlier - 1) : earlier]])

    def _may_be_a_final_check(self, failure: Reading) -> bool:
        logged = failure.time or 0.0
        on_plan = logged * scale_of(self._plan, failure)
        return _has_one_near(self._off_on_meters, logged) or _has_one_near(self._off_on_plan, on_plan)

    def span(self, failure: Reading) -> tuple[float, float]:
        """The earliest and the latest time at which the campaign's monitoring lets a failure be taken."""
        campaign, logged = self._campaign, failure.time or 0.0
        seen, was_read = self.last_seen_working(failure)
        if campaign.inspected_every:
            # Not rounded down to a multiple of the interval, because hour meters overshoot.
            time = max(seen, logged - campaign.inspected_every)
            return time, time
        if campaign.monitoring == "inspection" and was_read:
            return seen, seen
        if campaign.monitoring == "continuous" and not self._may_be_a_final_check(failure):
            return logged, logged
        return seen, logged

    def found_by_final_check(self, failure: Reading) -> bool:
        """Whether it was logged no later than that, in a unit that is not known to have completed the test."""
        plan, scale = self._plan, scale_of(self._plan, failure)
        if plan.test_time is None or plan.displayed_time is None:
            return False
        has_completed = reaches(self.last_seen_working(failure)[0] * scale, plan.test_time)
        return not has_completed and reaches(plan.displayed_time * (1 + FINAL_CHECK), (failure.time or 0.0) * scale)


def _taken_at(failure: Reading, time: float, *, worked_then: bool) -> Reading:
    return failure._replace(last_good=time, previous_time=time if worked_then else None)


def _as_a_trial(plan: PlanInput, reading: Reading) -> Reading:
    """A unit that is known to have lasted the mission passed its trial, whatever came after."""
    mission, seen = plan.basis.goal.life, max(reading.last_good or 0.0, reading.previous_time or 0.0)
    if reading.is_failure and mission and 0 < seen < (reading.time or 0.0) and completes(seen, mission):
        return reading._replace(status="survived", time=seen, last_good=None)
    return reading


def place(plan: PlanInput, campaign: CampaignInput, readings: Sequence[Reading]) -> Placed:
    """Place each failure. A pass/fail trial's counts unless the unit had lasted the mission."""
    failures = [index for index, each in enumerate(readings) if each.is_failure]
    if not failures:
        return Placed(readings, readings)
    if plan.basis.is_pass_fail:
        trials = [_as_a_trial(plan, each) for each in readings]
        return Placed(trials, trials)
    schedule, record = plan.schedule, _Record(plan.schedule, campaign, readings)
    harsh, kind, at_final_check = list(readings), list(readings), 0
    for index in failures:
        failure = readings[index]
        logged = failure.time or 0.0
        if failure.last_good is not None:
            worked_then = failure.last_good < logged
            harsh[index] = kind[index] = _taken_at(failure, failure.last_good, worked_then=worked_then)
            continue
        earliest, latest = record.span(failure)
        if record.found_by_final_check(failure):
            planned = (schedule.test_time or 0.0) / scale_of(schedule, failure)
            harsh[index] = _taken_at(failure, min(earliest, planned), worked_then=False)
            kind[index] = _taken_at(failure, min(latest, planned), worked_then=False)
            if reaches(logged, planned):
                at_final_check += failure.units
        else:
            harsh[index] = _taken_at(failure, earliest, worked_then=True)
            kind[index] = _taken_at(failure, latest, worked_then=True)
    return Placed(harsh, harsh if kind == harsh else kind, at_final_check)
