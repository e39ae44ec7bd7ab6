"""What the analyses share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rdt.domain.display import number, rounded

if TYPE_CHECKING:
    from rdt.stats.lifedata.sample import Sample

TITLES = {"weibull": "Weibull", "loglogistic": "log-logistic"} | {
    name: name for name in ("lognormal", "normal", "exponential")
}
DOUBTFUL = 0.05
"""A check with a smaller p is reported as failed."""
ALIKE = 2.0
"""Models whose AIC differ by less cannot be told apart."""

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


def extrapolation(sample: Sample, life: float | None, model: str = "Weibull") -> list[str]:
    """A caution if the life lies far beyond the data."""
    times = (sample.exact.times, sample.survivors.times, sample.intervals.ends)
    longest = max(float(each.max(initial=0)) for each in times)
    if life is None or life <= _FAR_BEYOND * longest or not longest:
        return []
    return [
        f"The life {number(life)} is {rounded(life / longest)} times the longest time on record. What is shown there "
        f"rests on the {model} model, and a failure mode that begins later would not be seen."
    ]


def chance_of_such_a_gain(gain: float, parameters: int) -> float:
    """The likelihood-ratio test of so many further parameters, which raise the log-likelihood by this much."""
    from scipy.special import chdtrc

    return float(chdtrc(parameters, 2 * max(gain, 0.0)))


def p_in_words(chance: float) -> str:
    """Such as `p = 0.034`."""
    return "p < 0.001" if chance < 0.001 else f"p = {chance:.2g}"
