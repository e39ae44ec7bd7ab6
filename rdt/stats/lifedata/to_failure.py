"""How a test to failure fares: n units run until failure r, and are judged by Lawless's conditional bound.

The bound is unchanged if every time is raised to a power, so the chance of passing depends only on the hazard h at
the design life, and not on the shape. In units of hazard the lives are standard exponentials, the design life is
h, and the test passes if the bound on the required B-life reaches that. That bound's distribution is simulated.
"""

from functools import lru_cache

import numpy as np
import scipy  # which loads scipy.special when it is first used

from rdt.stats.lifedata.sample import Array

_SEED = 19780401
_RUNS = 8000
_NODES = np.linspace(-7.0, 4.5, 24)  # in standard errors of ln(shape), about its estimate


def _log_lives(units: int, failures: int) -> Array:
    """As (run, failure), less the last of each run; and that last, in a final column."""
    uniform = ((np.random.PCG64(_SEED).random_raw((_RUNS, failures)) >> 11) + 0.5) / 2.0**53
    logs = np.log(np.cumsum(-np.log(uniform) / (units - np.arange(failures)), axis=1))
    return np.hstack([logs - logs[:, -1:], logs[:, -1:]])


@lru_cache(maxsize=32)
def _log_bounds(units: int, failures: int, required: float, confidence: float) -> Array:
    """Each run's bound on the life at which the hazard is the required one, as a logarithm, in rising order."""
    drawn = _log_lives(units, failures)
    x, last, left = drawn[:, :-1], drawn[:, -1], units - failures
    shape = failures / -x.sum(axis=1)
    for _ in range(12):  # near enough to the estimate to centre the nodes
        powers = np.exp(shape[:, None] * x)
        shape = np.sqrt(shape / ((powers * x).sum(axis=1) / (powers.sum(axis=1) + left) - x.mean(axis=1)))
    shapes = shape[:, None] * np.exp(_NODES / np.sqrt(failures - 1))
    exposures = np.stack([np.log(np.exp(each[:, None] * x).sum(axis=1) + left) for each in shapes.T], axis=1)
    weights = scipy.special.softmax(
        (failures - 1) * np.log(shapes) + shapes * x.sum(axis=1)[:, None] - failures * exposures, axis=1
    )
    # Given its shape, each node has a bound of its own, and that of the mixture lies among those.
    own = (np.log(required) + exposures - np.log(scipy.special.gammaincinv(failures, confidence))) / shapes
    low, high = np.arcsinh(own.min(axis=1)), np.arcsinh(own.max(axis=1))
    for _ in range(14):
        middle = (low + high) / 2
        limits = np.exp(np.minimum(np.log(required) + exposures - shapes * np.sinh(middle)[:, None], 50))
        is_shown = (weights * scipy.special.gammainc(failures, limits)).sum(axis=1) >= confidence
        low, high = np.where(is_shown, middle, low), np.where(is_shown, high, middle)
    return np.sort(np.sinh((low + high) / 2) + last)


def chance_of_passing(units: int, failures: int, required: float, confidence: float, hazard: float) -> float:
    """To about one percentage point. At the required hazard it is exactly 1 - confidence, which anchors the rest."""
    if abs(hazard - required) <= 1e-9 * required:
        return 1 - confidence
    bounds, below = _log_bounds(units, failures, required, confidence), (np.arange(_RUNS) + 0.5) / _RUNS
    at = np.interp(confidence, below, bounds) + np.log(max(hazard, 1e-300) / required)
    return float(1 - np.interp(at, bounds, below))


def expected_length(units: int, failures: int, hazard: float, shape: float) -> float:
    """The mean time of the last failure, in design lives."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    survived = scipy.special.betaincinv(units - failures + 1, failures, scipy.special.ndtr(np.clip(nodes, -8, 8)))
    lives = np.exp(np.minimum(np.log(np.maximum(-np.log(survived), 1e-300) / max(hazard, 1e-300)) / shape, 600))
    return float(weights @ lives / weights.sum())
