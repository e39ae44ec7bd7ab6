"""The four kinds of bound on a fitted Weibull, and which to use."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

from rdt.errors import RefusedError
from rdt.stats.lifedata import profile
from rdt.stats.lifedata.axes import Axis, axis_of, finite_exp
from rdt.stats.lifedata.quantities import Quantity, Reliability, Shape
from rdt.stats.lifedata.sample import Sample
from rdt.stats.lifedata.weibull import Fit

_NORMAL = NormalDist()


@dataclass(frozen=True)
class Method:
    """Its two limits, on ln shape and on an axis, are at a normal deviate. `timed_failures` is the least it needs."""

    summary: str
    log_shape_limit: Callable[[Fit, float], float]
    place_limit: Callable[[Fit, Axis, float], float]
    timed_failures: int = 0

    def obstacle(self, sample: Sample) -> str | None:
        """Why the method does not apply to these data, as a sentence; None if it does."""
        if self.timed_failures and sample.intervals.counts.size:
            return "These bounds need the time of each failure, and some are known only within an interval."
        if sample.failures < self.timed_failures:
            return f"These bounds need at least {'one failure' if self.timed_failures == 1 else 'two failures'}."
        return None


BOUNDS: dict[str, Method] = {
    "conditional": Method(
        "Lawless's conditional bounds, exact when the test stopped at a failure",
        lambda fit, deviate: fit.conditional.log_shape_limit(deviate),
        lambda fit, axis, deviate: fit.conditional.place_limit(axis, deviate),
        timed_failures=2,
    ),
    "likelihood": Method(
        "likelihood-ratio bounds, approximate, for any censoring",
        lambda fit, deviate: profile.log_shape_limit(fit.likelihood, fit.peak, deviate),
        lambda fit, axis, deviate: profile.place_limit(fit.likelihood, fit.peak, axis, deviate),
    ),
    "fisher": Method(
        "Fisher-matrix bounds, a normal approximation that needs many failures",
        lambda fit, deviate: math.log(fit.shape) + deviate * fit.peak.log_shape_error,
        lambda fit, axis, deviate: axis.place(fit.peak) + deviate * axis.standard_error(fit.peak),
    ),
    "bayes": Method(
        "Bayesian credible bounds under Jeffreys's prior",
        lambda fit, deviate: fit.posterior.log_shape_limit(deviate),
        lambda fit, axis, deviate: fit.posterior.place_limit(axis, deviate),
        timed_failures=1,
    ),
}


def default_bounds(sample: Sample) -> str:
    """The most trustworthy method that this kind of data allows (see benchmarks/fit_coverage.py).

    With one failure none holds its confidence. Likelihood bounds are then less bold than Bayesian ones near the end
    of the test, and unlike Fisher's they do not fall again at short lives.
    """
    return "likelihood" if BOUNDS["conditional"].obstacle(sample) else "conditional"


def limit(fit: Fit, method_name: str, quantity: Quantity, chance: float) -> float | None:
    """The value that the quantity lies below with confidence `chance`; None if no finite value does."""
    method, deviate = BOUNDS[method_name], _NORMAL.inv_cdf(chance)
    if obstacle := method.obstacle(fit.sample):
        raise RefusedError(obstacle)
    if isinstance(quantity, Shape):
        return finite_exp(method.log_shape_limit(fit, deviate))
    axis = axis_of(quantity, fit.likelihood.reference)
    return axis.value(method.place_limit(fit, axis, -deviate if isinstance(quantity, Reliability) else deviate))
