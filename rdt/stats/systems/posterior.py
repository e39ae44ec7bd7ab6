"""A quantile of the system's posterior, by the most exact means that its structure allows."""

import math

import numpy as np

from rdt.stats.gamma import complement
from rdt.stats.systems import convolution, laplace, sampling, series, structure
from rdt.stats.systems.series import Runs
from rdt.stats.systems.system import Bound, System


def _by_inversion(system: System, confidence: float) -> Bound | None:
    """The posterior of a series, or of a parallel of betas; None for others, or if the inversion fails."""
    units = structure.flat_units(system.node, in_series=False)
    if system.series_weights is not None:
        total, error = series.posterior(Runs.of(system), confidence)
        found = Bound(float(total[0]))
    elif units and system.is_trials.all() and all(unit.weight == 1 for unit in units):
        _, failures, passes = np.array(system.posteriors, float).T[:, None, :]
        repeats = np.bincount([unit.type for unit in units]).astype(float)
        total, error = laplace.sum_quantile(system.is_trials, passes, failures, repeats, complement(confidence))
        found = Bound.from_unreliability(math.exp(-total[0]))
    else:
        return None
    return found._replace(error=float(error[0] * np.exp(-total[0]))) if error[0] <= 1e-4 * total[0] else None


def bound(system: System, confidence: float, quick: bool) -> Bound:
    """The bound that `bayes` gives."""
    if len(system.data) == 1:
        hazard = system.posteriors[0].hazard_at(np.array([confidence]), np.array([complement(confidence)]))
        if system.series_weights is not None:
            return Bound(float(hazard[0] * system.series_weights[0]))
        return Bound.from_unreliability(float(system.circuit.unreliability(hazard[None, :])[0]))
    if (inverted := _by_inversion(system, confidence)) is not None:
        return inverted
    if convolution.applies(system.node):
        return convolution.quantile(system, confidence, 128 if quick else 1024 if len(system.data) <= 8 else 256)
    return sampling.quasi_monte_carlo(system, confidence, quick=quick)
