"""What the two analyses share."""

from typing import Any

from rdt.domain.display import number, rounded
from rdt.stats.lifedata.sample import Sample

_FAR_BEYOND = 2


def counts(sample: Sample) -> dict[str, Any]:
    """The fields that count the units."""
    found = {"failures": sample.failures, "interval_failures": sample.intervals.units}
    found["survivors"] = sample.survivors.units
    return {name: int(value) if value.is_integer() else value for name, value in found.items()}


def outlasts_its_failures(sample: Sample) -> bool:
    """Whether a unit ran on past the last failure, so that the test cannot have stopped there."""
    last = max(sample.exact.times.max(initial=0), sample.intervals.ends.max(initial=0))
    return bool(sample.survivors.times.max(initial=0) > last)


def extrapolation(sample: Sample, life: float | None) -> list[str]:
    """A caution if the life lies far beyond the data."""
    times = (sample.exact.times, sample.survivors.times, sample.intervals.ends)
    longest = max(float(each.max(initial=0)) for each in times)
    if life is None or life <= _FAR_BEYOND * longest or not longest:
        return []
    return [
        f"The life {number(life)} is {rounded(life / longest)} times the longest time on record. What is shown there "
        "rests on the Weibull model, and a failure mode that begins later would not be seen."
    ]
