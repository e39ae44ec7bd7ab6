"""A campaign's results on the plan's clock, with each failure at the time that the rule takes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from rdt.domain.planning.design import Schedule
from rdt.domain.readings import Reading
from rdt.stats.search import reaches


class Run(NamedTuple):
    """Units that share a time and a fate. A `late` failure came after the planned time."""

    time: float
    units: int
    fate: Literal["early", "late", "survived", "running"]
    clock: float
    """The time before the result's own acceleration factor was applied."""

    @property
    def failed(self) -> bool:
        """Whether these units count as failures."""
        return self.fate in ("early", "late")


@dataclass(frozen=True)
class Timeline:
    """The runs, and how many failures were placed by assumption."""

    runs: list[Run]
    at_final_inspection: int
    late_without_last_good: int


def timeline(plan: Schedule, readings: Sequence[Reading]) -> Timeline:
    """Place each result. A result with its own acceleration factor is rescaled to the plan's."""
    af = plan.af
    # A plan that the prior alone meets has no planned time, so nothing is late.
    planned, displayed = plan.test_time or float("inf"), plan.displayed_time or float("inf")
    longest_clock = max((each.good_until for each in readings), default=0.0)
    longest = max((each.good_until * ((each.af or af) / af) for each in readings), default=0.0)
    runs, at_final_inspection, late_without_last_good = [], 0, 0
    for reading in readings:
        scale = (reading.af or af) / af
        time = reading.good_until * scale
        fate: Literal["early", "late", "survived", "running"]
        if reading.is_failure:
            seen_good = (reading.previous_time or 0.0) * scale
            completed = reaches(seen_good, planned)
            fate = "early" if reaches(displayed, time) and not completed else "late"
            if fate == "late" and reading.last_good is None:
                if reading.good_until < longest_clock and time < longest:
                    late_without_last_good += reading.units
                elif completed:
                    time = seen_good
                else:
                    time, fate = planned, "early"
                    at_final_inspection += reading.units
        else:
            fate = "running" if reading.status == "running" else "survived"
        runs.append(Run(time, reading.units, fate, time / scale))
    return Timeline(runs, at_final_inspection, late_without_last_good)
