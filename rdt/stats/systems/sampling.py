"""The posterior by sampling, for structures that cannot be convolved.

Random numbers come straight from PCG64, whose stream NumPy keeps stable, so that a verdict replays.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np
from scipy import special

from rdt.stats.systems.circuit import Array
from rdt.stats.systems.system import Bound, Posterior, System

SEED = 20140903

REPLICATES = 16
STANDARD_ERRORS = 4.0
_LOGITS = np.sinh(np.linspace(-3.6, 3.6, 801))
TABLE_ERROR = 2e-5  # relative, of interpolating each hazard between those points


def _uniform(source: np.random.PCG64, count: int) -> Array:
    return np.asarray(((source.random_raw(count) >> 11) + 0.5) / 2.0**53, dtype=np.float64)


def _primes() -> Iterator[int]:
    return (n for n in range(2, 10**6) if all(n % factor for factor in range(2, math.isqrt(n) + 1)))


def _halton(source: np.random.PCG64, base: int, count: int) -> Array:
    """One coordinate of Halton's sequence, with each digit permuted at random and a random tail."""
    points, width = np.zeros(1), 1.0
    while len(points) < count:
        width /= base
        digits = np.argsort(_uniform(source, base))[: -(-count // len(points))]
        points = (digits[:, None] * width + points).ravel()
    return np.clip(points[:count] + width * _uniform(source, count), 1e-16, 1 - 1e-16)


@lru_cache(maxsize=2048)
def _table(posterior: Posterior) -> Array:
    """The hazard's logarithm at each of `_LOGITS`."""
    return np.log(np.maximum(posterior.hazard_at(special.expit(_LOGITS), special.expit(-_LOGITS)), 1e-300))


def _coordinates(system: System) -> list[tuple[int, int]]:
    """Each type with its base. Those that move the answer most get the first, which are the most even."""
    middle, upper = (np.exp([_table(each)[index] for each in system.posteriors]) for index in (400, 500))
    influence = system.circuit.gradient(middle[:, None])[1][:, 0] * (upper - middle)
    return list(zip(np.argsort(-influence.astype(np.float32), kind="stable").tolist(), _primes(), strict=False))


def paired_hazards(
    system: System, others: Sequence[Posterior | None], count: int, seed: int
) -> Iterator[tuple[Array, Array]]:
    """For each replicate, hazards as (type, point): from its posteriors, and at the same chances from the `others`."""
    source, order = np.random.PCG64(seed), _coordinates(system)
    for _ in range(REPLICATES):
        own, paired = np.zeros((2, len(others), count))
        for kind, base in order:
            logits = special.logit(_halton(source, base, count))
            own[kind] = np.exp(np.interp(logits, _LOGITS, _table(system.posteriors[kind])))
            if other := others[kind]:
                paired[kind] = np.exp(np.interp(logits, _LOGITS, _table(other)))
        yield own, paired


def _bound(system: System, confidence: float, draw: Callable[[np.random.PCG64, int, int], Array], quick: bool) -> Bound:
    size = len(system.data)
    count = max(512, min(1024 if quick else 32768, 20_000_000 // REPLICATES // (size + len(system.circuit.steps))))
    tables, order = [*map(_table, system.posteriors)], _coordinates(system)
    source, hazards, samples = np.random.PCG64(SEED), np.empty((size, count)), []
    for _ in range(REPLICATES):
        for kind, base in order:
            hazards[kind] = np.exp(np.interp(special.logit(draw(source, base, count)), _LOGITS, tables[kind]))
        samples.append(system.circuit.unreliability(hazards))
    pooled = np.array(samples)
    unreliability = float(np.quantile(pooled, confidence))
    # The replicates show how well the share below that is known; the sample turns the share into a value.
    spread = max(float((pooled <= unreliability).mean(axis=1).std(ddof=1)) / math.sqrt(REPLICATES), 1 / pooled.size)
    at_most = confidence + STANDARD_ERRORS * spread
    highest = float(np.quantile(pooled, at_most)) if at_most < 1 - 3 / pooled.size else 1.0
    return Bound.from_unreliability(unreliability, highest - unreliability + TABLE_ERROR * unreliability)


def quasi_monte_carlo(system: System, confidence: float, *, quick: bool) -> Bound:
    """By scrambled Halton points, in independent replicates that give the error."""
    return _bound(system, confidence, _halton, quick)


def monte_carlo(system: System, confidence: float, *, quick: bool) -> Bound:
    """By plain random points."""
    return _bound(system, confidence, lambda source, _, count: _uniform(source, count), quick)
