"""The maximum-likelihood Weibull for exact, censored and grouped data, or the reason why there is none."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rdt.errors import RefusedError
from rdt.stats.lifedata.axes import LifeAxis
from rdt.stats.lifedata.exposure import log_ratios, total
from rdt.stats.lifedata.likelihood import LOG_SHAPES, Likelihood, Point, latest_working
from rdt.stats.lifedata.posterior import Posterior
from rdt.stats.lifedata.roots import UnconvergedError
from rdt.stats.lifedata.sample import Sample


class NoEstimateError(RefusedError):
    """The data have no finite and unique estimate. The message is one sentence that says why."""


@dataclass(frozen=True, eq=False)
class Fit:
    """The estimate, with the work that its bounds share. `log_likelihood` is in the sample's unit of time."""

    sample: Sample = field(repr=False)
    shape: float
    scale: float
    log_likelihood: float
    likelihood: Likelihood = field(repr=False)
    peak: Point = field(repr=False)

    @cached_property
    def posterior(self) -> Posterior:
        """Under Jeffreys's prior. It needs a failure, and no intervals."""
        return Posterior(self.likelihood, self.peak, prior_power=0)

    @cached_property
    def conditional(self) -> Posterior:
        """The one whose quantiles are conditional confidence limits. It needs two failures, and no intervals."""
        return Posterior(self.likelihood, self.peak, prior_power=-1)


def _failed_were_older(sample: Sample, reference: float) -> bool:
    """With one look at each unit, L rises from shape 0 just if the failed have the greater mean of ln t."""
    failed, survivors = sample.intervals, sample.survivors
    aged = survivors.times > 0
    failed_logs, counts = log_ratios(failed.ends, reference), survivors.counts[aged]
    survived_mean = total(counts, log_ratios(survivors.times[aged], reference)) / float(counts.sum())
    rounding = 1e-12 * total(failed.counts, np.abs(failed_logs)) / failed.units
    return total(failed.counts, failed_logs) / failed.units > survived_mean + rounding


def obstacle(sample: Sample) -> str | None:
    """L is concave, so it has a peak unless it never falls towards shape infinity or towards shape 0."""
    exact, intervals = sample.exact, sample.intervals
    if not sample.failures:
        return "There are no failures, so the shape cannot be estimated."
    if exact.times.size and exact.times[0] == 0:
        return "A failure at time 0 fits no Weibull life, so the shape cannot be estimated."
    working = latest_working(sample)
    first_failed = float(exact.times[0]) if exact.times.size else math.inf
    if intervals.ends.size:
        first_failed = min(first_failed, float(intervals.ends.min()))
    seen_once = not exact.times.size and not intervals.starts.any()
    if not working:
        return "Every unit had already failed when it was first inspected, so the shape cannot be estimated."
    if seen_once and first_failed == working == intervals.ends.max() and not _survived_before(sample, working):
        return "Every unit was inspected at the same single time, which every shape fits equally well."
    if working <= first_failed and not intervals.counts.size:
        return "Every failure is at the largest time on record, so the estimate of the shape is infinite."
    if working <= first_failed:
        return (
            "All the failures could have come at one moment that no unit is known to have outlived, "
            "so the shape has no finite estimate."
        )
    if seen_once and not _failed_were_older(sample, working):
        return "The share found failed does not rise with the time of inspection, so the shape has no estimate above 0."
    return None


def _survived_before(sample: Sample, time: float) -> bool:
    times = sample.survivors.times
    return bool(((times > 0) & (times < time)).any())


def fit(sample: Sample) -> Fit:
    """The shape and scale that make the data most likely."""
    if why := obstacle(sample):
        raise NoEstimateError(why)
    likelihood = Likelihood(sample)
    try:
        peak = likelihood.peak()
        if not math.exp(LOG_SHAPES[0]) < peak.shape < math.exp(LOG_SHAPES[1]):
            raise UnconvergedError
    except UnconvergedError as error:
        raise NoEstimateError("The search for the shape did not converge on these data.") from error
    axis = LifeAxis(0.0, likelihood.reference)
    scale = axis.value(axis.place(peak))
    if scale is None or scale < 1e-300:
        raise NoEstimateError("The estimate of the shape is so near 0 that the scale is beyond the range of numbers.")
    sum_of_log_times = likelihood.sum_of_logs + likelihood.exact_failures * math.log(likelihood.reference)
    return Fit(sample, peak.shape, scale, peak.value - sum_of_log_times, likelihood, peak)
