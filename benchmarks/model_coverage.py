"""The simulated coverage of the default bounds of fits other than a plain Weibull's, at 90%. The data are made up.

Usage: python benchmarks/model_coverage.py factors|lives [RUNS]
"""

import math
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from rdt.domain.lifedata import curves, stresses
from rdt.domain.lifedata.answers import FitRequest, StressTerm
from rdt.domain.lifedata.observed import Observed
from rdt.domain.lifedata.several import combined
from rdt.errors import RefusedError
from rdt.stats.lifedata import calibration
from rdt.stats.lifedata.families import FAMILIES
from rdt.stats.lifedata.regression import Lives

CONFIDENCE, SIGMA, ENERGY = 0.9, 0.5, 0.7
HEAT = StressTerm(column="temperature", relation="arrhenius")
USE, LEVELS = 313.15, (358.15, 378.15, 398.15)
NO_LABELS = np.empty(0, np.str_)


def request(model: str, **more: object) -> FitRequest:
    return FitRequest(life=None, confidence=CONFIDENCE, bounds=None, b_lives=(), model=model, **more)


def draw(rng: np.random.Generator, model: str, mu: np.ndarray, sigma: float = SIGMA) -> np.ndarray:
    y = mu + sigma * FAMILIES[model].standard.quantile(rng.random(mu.shape))
    return np.exp(y) if FAMILIES[model].is_of_logs else y


def observed(lives: np.ndarray, ends: np.ndarray, levels: np.ndarray | None = None) -> Observed:
    levels = np.empty((len(lives), 0)) if levels is None else levels[:, None]
    rows = np.minimum(lives, ends), np.where(lives <= ends, lives, np.inf), np.ones(len(lives))
    return Observed(Lives(*rows, levels), NO_LABELS)


def mu_at(levels: np.ndarray) -> np.ndarray:
    return ENERGY * (stresses.linear_in(HEAT, levels) - stresses.linear_in(HEAT, USE))


def across_stresses(rng: np.random.Generator, model: str, units: int, share: float, *, one_end: bool) -> Observed:
    """So many units at each level, until that share of each has failed or, with `one_end`, of the middle one."""
    levels = np.repeat(LEVELS, units)
    z = math.inf if share == 1 else float(FAMILIES[model].standard.quantile(share))
    ends = np.exp(mu_at(np.full(len(levels), LEVELS[1]) if one_end else levels) + SIGMA * z)
    return observed(draw(rng, model, mu_at(levels)), ends, levels)


def factor(design: Callable[..., Observed], model: str, rng: np.random.Generator) -> tuple[float, ...]:
    """Whether the calibrated bound on the factor is true, whether the plain one is, and the failures."""
    data, asked = design(rng, model), request(model, stresses=(HEAT,), use=(USE,))
    found, lives = curves.regressed(data, asked), curves.linear_lives(data, asked)
    change = np.array([stresses.linear_in(HEAT, USE) - stresses.linear_in(HEAT, LEVELS[-1])])
    deviates = calibration.deviate(found, lives, change, 1 - CONFIDENCE), -1.2815515655446004
    is_true = (found.limit(found.difference(change), each) <= ENERGY * change[0] for each in deviates)
    return *is_true, found.likelihood.failures


def b10(model: str, failures: int, rng: np.random.Generator, **more: object) -> tuple[float, ...]:
    """One population of 40 units, stopped when so many are expected to have failed."""
    family, sigma = FAMILIES[model], FAMILIES[model].sigma or SIGMA
    true, end = (family.time_at(10 + sigma * float(family.standard.quantile(each))) for each in (0.1, failures / 40))
    data = observed(draw(rng, model, np.full(40, 10.0), sigma), np.full(40, end))
    return ((curves.curves_of(data, request(model, **more))(()).life(0.1, 1 - CONFIDENCE) or 0) <= true,)


def b10_in_use(failures: int, rng: np.random.Generator) -> tuple[float, ...]:
    data = across_stresses(rng, "weibull", 14, failures / 42, one_end=False)
    found = curves.curves_of(data, request("weibull", stresses=(HEAT,), use=(USE,)))((USE,))
    return ((found.life(0.1, 1 - CONFIDENCE) or 0) <= (-math.log(0.9)) ** SIGMA,)


def two_modes(failures: int, rng: np.random.Generator) -> tuple[float, ...]:
    """Shapes of 0.8 and 4, with equal hazards by the end. The bound is on the reliability at 70% of that."""
    hazard = -math.log1p(-failures / 40) / 2
    each = np.array([(rng.exponential(size=40) / hazard) ** (1 / shape) for shape in (0.8, 4)])
    data = observed(each.min(axis=0), np.ones(40))._replace(labels=each.argmin(axis=0).astype(np.str_))
    most = combined(data, request("weibull"), data.names(of_failures=True) or ["0"]).hazard(0.7, CONFIDENCE)
    return ((most or math.inf) >= hazard * (0.7**0.8 + 0.7**4),)


def shares(trial: Callable[[np.random.Generator], tuple[float, ...]], runs: int) -> np.ndarray:
    """The mean of each figure, over the runs that have an estimate."""
    rng, found = np.random.default_rng(19), []
    while len(found) < runs:
        try:
            found.append(trial(rng))
        except RefusedError:
            continue
    return np.mean(found, axis=0)


DESIGNS = {
    "2 units at each level, all failed": partial(across_stresses, units=2, share=1, one_end=False),
    "10 at each, each level stopped at its B17 life": partial(across_stresses, units=10, share=1 / 6, one_end=False),
    "4 at each, all stopped at one time": partial(across_stresses, units=4, share=0.5, one_end=True),
    "10 at each, each stopped at its B40 life": partial(across_stresses, units=10, share=0.4, one_end=False),
    "20 at each, all stopped at one time": partial(across_stresses, units=20, share=0.45, one_end=True),
}


def factors(runs: int) -> None:
    cases = [*((name, "weibull") for name in DESIGNS), (list(DESIGNS)[2], "lognormal")]
    with ProcessPoolExecutor() as pool:
        found = pool.map(partial(shares, runs=runs), [partial(factor, DESIGNS[name], model) for name, model in cases])
        for (name, model), (calibrated, plain, failures) in zip(cases, found, strict=True):
            print(f"| {name} | {model} | {failures:.0f} | {100 * calibrated:.1f} | {100 * plain:.1f} |", flush=True)


def lives(runs: int) -> None:
    trials: dict[str, Callable[..., tuple[float, ...]]] = {
        model: partial(b10, model) for model in ("lognormal", "loglogistic", "normal", "exponential")
    }
    trials |= {
        "A fixed shape": partial(b10, "weibull", shape=1 / SIGMA),
        "Across stresses": b10_in_use,
        "Two modes": two_modes,
    }
    with ProcessPoolExecutor() as pool:
        for name, trial in trials.items():
            found = pool.map(partial(shares, runs=runs), [partial(trial, failures) for failures in (5, 12, 30)])
            print(f"| {name} | {' | '.join(f'{100 * each[0]:.1f}' for each in found)} |", flush=True)


if __name__ == "__main__":
    {"factors": factors, "lives": lives}[sys.argv[1]](int(sys.argv[2]) if sys.argv[2:] else 2000)
