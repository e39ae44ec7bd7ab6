"""A bound on an acceleration factor that holds its confidence with few failures.

The likelihood ratio's signed root is normal only with many. So the test is repeated in simulation, from the life that
lies just at the limit, and the root's own quantile there takes the place of the normal deviate. The random numbers come
straight from PCG64, whose stream NumPy keeps stable, so that an analysis replays.
"""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rdt.stats.lifedata.families import Standard
from rdt.stats.lifedata.regression import Lives, Regression
from rdt.stats.lifedata.sample import Array

_RUNS = (400, 4000)  # in each round; the first only moves the limit to about where it will be
_MANY_FAILURES = 200  # from here on the normal deviate serves
_SEED = 19900603
_STEPS = 30
_ENDS = 8  # the most times at which the units of one level are taken to come off


class _Runs(NamedTuple):
    """Simulated tests. `x` is (run, slot, stress) and the others (run, slot); z, by the true life, stands for y."""

    x: Array
    z: Array
    failed: Array
    survived: Array


def _watched(found: Regression, lives: Lives) -> list[tuple[Array, float, int]]:
    """Groups of units: their levels, the z until which they are watched, and how many they are.

    A failed unit is watched as long as the longest survivor at its level or, where there is none, until it fails.
    """
    groups = []
    for levels in np.unique(lives.levels, axis=0):
        own = lives.rows((lives.levels == levels).all(axis=1))
        is_survivor = np.isinf(own.failed_by)
        longest = max(own.good_until.max(), own.failed_by[~is_survivor].max(initial=0))
        ends = np.where(is_survivor, own.good_until, longest if is_survivor.any() else np.inf)
        if len(np.unique(ends)) > _ENDS:
            marks = np.quantile(ends, np.arange(1, _ENDS + 1) / _ENDS, method="higher")
            ends = marks[np.searchsorted(marks, ends)]
        for end in np.unique(ends[ends > 0]):
            y = float(found.likelihood.family.y_of(np.array(end)))
            z = found.value(found.score(levels.tolist(), y)) if np.isfinite(end) else np.inf
            groups.append((levels, z, round(own.counts[ends == end].sum())))
    return [each for each in groups if each[2]]


def _simulate(found: Regression, lives: Lives, runs: int) -> _Runs:
    """Only the first failures of a group are drawn, as order statistics, so a large fleet costs no more."""
    standard, source, slots = found.likelihood.family.standard, np.random.PCG64(_SEED), []
    for levels, end, units in _watched(found, lives):
        x = (levels - found.likelihood.centres[:-1]) / found.likelihood.spreads[:-1]
        expected = units * np.exp(standard.log_below(np.array(min(end, 40.0))))
        size = min(units, int(expected + 5 * np.sqrt(expected) + 3))
        uniform = ((source.random_raw((runs, size)) >> 11) + 0.5) / 2.0**53
        hazards = np.cumsum(-np.log(uniform) / (units - np.arange(size)), axis=1)
        z = standard.quantile(np.minimum(-np.expm1(-hazards), 1 - 1e-16))
        failed = (z <= end).astype(float)
        left = units - failed.sum(axis=1, keepdims=True)
        last = np.full((runs, 1), min(end, z.max()))
        slots.append(
            _Runs(
                np.broadcast_to(x, (runs, size + 1, len(x))),
                np.hstack([np.minimum(z, end), last]),
                np.hstack([failed, 0 * left]),
                np.hstack([0 * failed, left]),
            )
        )
    return _Runs(*(np.concatenate(each, axis=1) for each in zip(*slots, strict=True)))


def _peaks(standard: Standard, runs: _Runs, x: Array, *, is_fixed: bool) -> tuple[Array, Array]:
    """Each run's highest log-likelihood, with mu linear in `x`, and its coefficients. NaN where there is no peak."""
    design = np.concatenate([-np.ones((*runs.z.shape, 1)), -x, runs.z[:, :, None]], axis=2)
    failures, size = runs.failed.sum(axis=1), design.shape[2] - is_fixed
    theta = np.tile(np.eye(design.shape[2])[-1], (len(design), 1))
    step, best, peaks = np.zeros_like(theta), np.full(len(design), -np.inf), np.full(len(design), np.nan)
    going = np.arange(len(design))
    for _ in range(_STEPS):
        own, trial = design[going], theta[going] + step[going]
        z, k = (own @ trial[:, :, None])[:, :, 0], trial[:, -1]
        pairs = zip(standard.failed_at(z), standard.survived(z), strict=True)
        values, slopes, bends = (runs.failed[going] * one + runs.survived[going] * other for one, other in pairs)
        value = values.sum(axis=1) + failures[going] * np.log(k)
        is_better = value >= best[going] - 1e-9
        step[going[~is_better]] /= 2
        better, own, k = going[is_better], own[is_better], k[is_better]
        theta[better], best[better] = trial[is_better], value[is_better]
        gradient = (slopes[is_better, None, :] @ own)[:, 0]
        information = own.transpose(0, 2, 1) @ (bends[is_better, :, None] * own) + 1e-12 * np.eye(design.shape[2])
        gradient[:, -1] += failures[better] / k
        information[:, -1, -1] += failures[better] / k**2
        step[better, :size] = np.linalg.solve(information[:, :size, :size], gradient[:, :size, None])[:, :, 0]
        gain = (step[better] * gradient).sum(axis=1)
        peaks[better[gain < 1e-6]] = (best[better] + gain / 2)[gain < 1e-6]
        if not len(going := going[np.isnan(peaks[going])]):
            break
    return peaks, (theta + step)[:, 1:-1]


def _quantile_of_roots(found: Regression, lives: Lives, change: Array, chance: float, runs: int) -> float:
    """Where `found` is the true life."""
    with np.errstate(all="ignore"):
        tests = _simulate(found, lives, runs)
        # As with the data themselves, a run counts only if its failures tell the stresses' effects.
        at_failures = np.concatenate([tests.failed[:, :, None], tests.failed[:, :, None] * tests.x], axis=2)
        is_usable = (
            np.linalg.matrix_rank(at_failures.transpose(0, 2, 1) @ at_failures, tol=1e-9) == at_failures.shape[2]
        )
        tests = _Runs(*(each[is_usable] for each in tests))
        direction = change / found.likelihood.spreads[:-1]
        across = np.linalg.svd(direction[None, :])[2][1:].T
        standard, is_fixed = found.likelihood.family.standard, bool(found.held)
        free, slopes = _peaks(standard, tests, tests.x, is_fixed=is_fixed)
        at_the_truth = _peaks(standard, tests, tests.x @ across, is_fixed=is_fixed)[0]
        roots = -np.sign(slopes @ direction) * np.sqrt(2 * np.maximum(free - at_the_truth, 0))
    roots = roots[np.isfinite(roots)]
    if len(roots) < runs / 20:
        return 2 * NormalDist().inv_cdf(chance)
    if (
        min(chance, 1 - chance) * len(roots) < 10
    ):  # too far out for so few runs, so the last that they show is scaled up
        side = 10 / len(roots) if chance < 0.5 else 1 - 10 / len(roots)
        return float(np.quantile(roots, side)) * NormalDist().inv_cdf(chance) / NormalDist().inv_cdf(side)
    return float(np.quantile(roots, chance))


def deviate(found: Regression, lives: Lives, change: Array, chance: float) -> float:
    """The signed root at which to take the limit, with this chance below it, on what mu gains by a change of stress."""
    gain, root = found.difference(change), NormalDist().inv_cdf(chance)
    for runs in _RUNS if found.likelihood.failures < _MANY_FAILURES else ():
        if not np.isfinite(limit := found.limit(gain, root)):
            break
        root = _quantile_of_roots(found.best_with(gain, limit), lives, change, chance, runs)
    return root
