"""Romeu's study (1988) for any system: simulate its tests, and see how often each method's bound is true."""

import multiprocessing
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from rdt.errors import RefusedError
from rdt.stats.systems import methods
from rdt.stats.systems.circuit import Array
from rdt.stats.systems.series import Runs
from rdt.stats.systems.system import Bound, System

_CELLS_A_BATCH = 10_000
_SLOW_BATCH = 20
_WORTH_SHARING = 3.0  # seconds of work left; starting the workers takes about one


@dataclass(frozen=True)
class Study:
    """A system whose data give the test sizes, and the hazards that its types truly have.

    A test that stopped at a failure runs to that many failures again. One that stopped at a time keeps its exposure,
    with failed units replaced. With `stop_one_early`, the type whose first failure comes last stops there.
    """

    system: System
    hazards: tuple[float, ...]
    confidence: float
    methods: tuple[str, ...]
    seed: int
    stop_one_early: bool = False

    @property
    def true_hazard(self) -> float:
        """The system's."""
        return Bound.from_unreliability(
            float(self.system.circuit.unreliability(np.array(self.hazards)[:, None])[0])
        ).hazard

    def simulate(self, batch: int, size: int) -> tuple[Array, Array]:
        """The amounts and failures of one batch of runs. It depends on the seed and the batch's number alone."""
        rng = np.random.default_rng([self.seed, batch])
        amounts, failures, first = (np.zeros((size, len(self.hazards))) for _ in range(3))
        for kind, (data, hazard) in enumerate(zip(self.system.data, self.hazards, strict=True)):
            amounts[:, kind] = data.amount
            if data.kind == "trials":
                amounts[:, kind] = round(data.amount)
                failures[:, kind] = rng.binomial(round(data.amount), -np.expm1(-hazard), size)
            elif data.stopped_at_failure:
                failures[:, kind], first[:, kind] = (
                    (count := max(1, round(data.failures))),
                    rng.exponential(1 / hazard, size),
                )
                amounts[:, kind] = first[:, kind] + rng.gamma(count - 1, 1 / hazard, size)
            else:
                failures[:, kind] = rng.poisson(min(hazard * data.amount, 1e15), size)
        if self.stop_one_early:
            last = np.arange(size), first.argmax(axis=1)
            amounts[last], failures[last] = first[last], 1
        return amounts, failures

    def with_results(self, amounts: Array, failures: Array) -> System:
        """The system as one run left it."""
        data = (
            replace(d, amount=a, failures=f)
            for d, a, f in zip(self.system.data, amounts.tolist(), failures.tolist(), strict=True)
        )
        return System(self.system.node, tuple(data))


@lru_cache(maxsize=20_000)  # counted results come up again and again
def _one(system: System, name: str, confidence: float) -> float:
    if name != methods.AUTO and name not in methods.applicable(system):
        return np.nan
    try:
        method = methods.chosen(system, name, confidence) if name == methods.AUTO else name
        return methods.bound_by(system, method, confidence, quick=True).hazard
    except RefusedError:  # an expansion that breaks down
        return np.nan


def _bounds(study: Study, name: str, amounts: Array, failures: Array) -> Array:
    """Each run's hazard bound, or NaN where the method does not apply."""
    found = np.full(len(amounts), np.nan)
    is_clean = ~failures.any(axis=1)
    for runs in filter(np.any, (is_clean, ~is_clean)):  # which methods apply turns on this alone, in a series
        sample = study.with_results(amounts[runs][0], failures[runs][0])
        method = methods.chosen(sample, name, study.confidence) if name == methods.AUTO else name
        formula = methods.METHODS[method].on_series
        if formula is None or study.system.series_weights is None:
            systems = map(study.with_results, amounts[runs], failures[runs])
            found[runs] = [_one(each, name, study.confidence) for each in systems]
        elif method in methods.applicable(sample):
            found[runs] = formula(Runs(study.system, amounts[runs], failures[runs]), study.confidence)
    return found


def _batch(study: Study, job: tuple[int, int]) -> Array:
    amounts, failures = study.simulate(*job)
    return np.array([_bounds(study, name, amounts, failures) for name in study.methods])


def _batches(study: Study, jobs: Sequence[tuple[int, int]], workers: int | None) -> Iterator[Array]:
    """The batches in order. Unless told how many workers to use, it starts them once the work proves long."""
    work = partial(_batch, study)
    cores, took = workers or os.cpu_count() or 1, 0.0
    for done, job in enumerate(jobs):
        if cores > 1 and (workers or (done > 1 and took * (len(jobs) - done) > _WORTH_SHARING)):
            pool = ProcessPoolExecutor(min(cores, 61), multiprocessing.get_context("spawn"))
            try:
                yield from pool.map(work, jobs[done:])
            finally:
                pool.shutdown(cancel_futures=True)
            return
        start = time.perf_counter()
        result = work(job)
        took = time.perf_counter() - start
        yield result


def run(study: Study, runs: int, workers: int | None, progress: Callable[[int, int], None] | None) -> Array:
    """The hazard bounds as (method, run); NaN where a method does not apply. Any number of workers gives the same."""
    # The batches depend on the structure and not on the methods, so that every method meets the same runs.
    is_series = study.system.series_weights is not None
    size = max(1, min(500, _CELLS_A_BATCH // len(study.hazards))) if is_series else _SLOW_BATCH
    jobs = [(number, min(size, runs - start)) for number, start in enumerate(range(0, runs, size))]
    found = []
    for (number, _), bounds in zip(jobs, _batches(study, jobs, workers), strict=True):
        found.append(bounds)
        if progress:
            progress(min(runs, (number + 1) * size), runs)
    return np.concatenate(found, axis=1)
