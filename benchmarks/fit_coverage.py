"""The simulated coverage of the bounds on a fitted Weibull, at a nominal 90%.

Usage: python benchmarks/fit_coverage.py [RUNS]

Each cell is the coverage of the lower bound on reliability at the true B10 life and at B1, of the upper bound at B1,
and of the two-sided interval for the shape. Samples with no estimate, or that a method cannot take, are left out.
"""

import math
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from rdt.stats.lifedata.bounds import BOUNDS, limit
from rdt.stats.lifedata.quantities import Reliability, Shape
from rdt.stats.lifedata.sample import Sample
from rdt.stats.lifedata.weibull import Fit, NoEstimateError, fit

# Every method is unchanged by a power or a multiple of time, so lives of shape 1 and scale 1 stand for all.
Draw = Callable[[np.random.Generator], Sample]


def life(fraction_failed: float) -> float:
    return -math.log1p(-fraction_failed)


def stopped(lives: np.ndarray, end: float) -> Sample:
    return Sample.of(np.minimum(lives, end), np.where(lives <= end, lives, np.inf), np.ones(lives.size))


def at_failure(failures: int, rng: np.random.Generator) -> Sample:
    lives = np.sort(rng.exponential(size=20))
    return stopped(lives, lives[failures - 1])


def at_time(fraction_failed: float, rng: np.random.Generator) -> Sample:
    return stopped(rng.exponential(size=20), life(fraction_failed))


def single_failure(fraction_failed: float, rng: np.random.Generator) -> Sample:
    while (sample := at_time(fraction_failed, rng)).failures != 1:
        pass
    return sample


def inspected(fraction_failed: float, rng: np.random.Generator) -> Sample:
    looks = np.array([0, *(life(fraction_failed) * (np.arange(1, 5) / 4) ** 2), np.inf])
    after = np.searchsorted(looks, rng.exponential(size=20))
    return Sample.of(looks[after - 1], looks[after], np.ones(20))


CASES: dict[str, Draw] = {
    **{f"stopped at failure {failures}": partial(at_failure, failures) for failures in (3, 5, 10)},
    **{f"stopped at B{percent}": partial(at_time, percent / 100) for percent in (15, 25, 50)},
    **{f"stopped at B{percent}, 1 failed": partial(single_failure, percent / 100) for percent in (5, 15)},
    **{f"4 inspections to B{percent}": partial(inspected, percent / 100) for percent in (25, 50, 90)},
}


def covered(fitted: Fit, method: str) -> list[bool]:
    hits = [limit(fitted, method, Reliability(life(failed)), 0.1) <= 1 - failed for failed in (0.1, 0.01)]
    hits.append(limit(fitted, method, Reliability(life(0.01)), 0.9) >= 0.99)
    low, high = (limit(fitted, method, Shape(), chance) for chance in (0.05, 0.95))
    return [*hits, low <= 1 and (high is None or high >= 1)]


def main(runs: int) -> None:
    print(f"20 units, {runs} runs: standard error {30 / math.sqrt(runs):.1f} points")
    print("Cells: lower B10, lower B1, upper B1, shape")
    print(f"{'':25}" + "".join(f"{method:>20}" for method in BOUNDS))
    for seed, (name, draw) in enumerate(CASES.items()):
        rng, hits = np.random.default_rng(seed), defaultdict(list)
        for _ in range(runs):
            try:
                fitted = fit(draw(rng))
            except NoEstimateError:
                continue
            for method in BOUNDS:
                if not BOUNDS[method].obstacle(fitted.sample):
                    hits[method].append(covered(fitted, method))
        shares = {method: "".join(f"{100 * x:4.0f}" for x in np.mean(rows, axis=0)) for method, rows in hits.items()}
        print(f"{name:25}" + "".join(f"{shares.get(method, '-'):>20}" for method in BOUNDS), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1500)
