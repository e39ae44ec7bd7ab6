"""System bounds beside plain NumPy sampling, the vectorised coverage study, and a system of 1000 components.

The data are made up. Times are in process, from the file's mapping to the answer, and each is the best of several.
"""

import resource
import runpy
import time
from collections.abc import Callable
from pathlib import Path

import mpmath
import numpy as np

from rdt import services
from rdt.stats.systems import convolution, coverage, methods
from rdt.stats.systems.structure import Unit, vote
from rdt.stats.systems.system import Data, System

DRAWS = 10**6


def best(job: Callable[[], float], times: int) -> tuple[float, float]:
    seconds = []
    for _ in range(times):
        start = time.perf_counter()
        answer = job()
        seconds.append(time.perf_counter() - start)
    return min(seconds), answer


def trials(count: int) -> list[tuple[int, int]]:
    return [(40 + number, number % 3) for number in range(count)]


def described(count: int, in_pairs: bool) -> dict:
    parts = [f"parallel(c{n}, c{n + 1})" for n in range(0, count, 2)] if in_pairs else [f"c{n}" for n in range(count)]
    components = {f"c{number}": {"trials": n, "failures": f} for number, (n, f) in enumerate(trials(count))}
    return {"structure": f"series({', '.join(parts)})", "components": components}


def by_sampling(count: int, in_pairs: bool) -> float:
    rng, reliability = np.random.default_rng(1), np.ones(DRAWS)
    draws = (rng.beta(n - f, f + 1, DRAWS) for n, f in trials(count))
    for draw in draws:
        reliability *= 1 - (1 - draw) * (1 - next(draws)) if in_pairs else draw
    return float(np.quantile(reliability, 0.1))


def exact_series(near: float) -> float:
    mpmath.mp.dps = 40

    def transform(s):
        return mpmath.fprod(mpmath.beta(n - f + s, f + 1) / mpmath.beta(n - f, f + 1) for n, f in trials(10)) / s

    return float(mpmath.exp(-mpmath.findroot(lambda x: mpmath.invertlaplace(transform, x) - 0.9, -np.log(near))))


def finer_pairs() -> float:
    pairs = vote(25, [vote(1, [Unit(n), Unit(n + 1)]) for n in range(0, 50, 2)])
    return convolution.quantile(
        System(pairs, tuple(Data("trials", *each) for each in trials(50))), 0.9, 8192
    ).reliability


def beside_sampling(job: str, count: int, in_pairs: bool) -> None:
    system = described(count, in_pairs)
    ours, answer = best(lambda: services.calc_system(system, confidence=0.9, method="bayes").reliability_bound, 15)
    theirs, sampled = best(lambda: by_sampling(count, in_pairs), 3)
    exact = finer_pairs() if in_pairs else exact_series(answer)
    errors = f"{abs(answer - exact) / (1 - exact):.0e} against {abs(sampled - exact) / (1 - exact):.0e}"
    print(f"| {job} | {ours * 1e3:.1f} ms | {theirs * 1e3:.0f} ms | {theirs / ours:.0f} | {errors} |")


def romeu() -> None:
    example = runpy.run_path(str(Path(__file__).parent.parent / "examples" / "romeu.py"))
    settings = [
        (s, level, early) for s in example["SYSTEMS"] for level in example["CONFIDENCES"] for early in (False, True)
    ]
    design = System(vote(10, [Unit(n) for n in range(10)]), (Data("life", 1, 3, True),) * 10)

    def one_at_a_time() -> float:
        for (usual, last), level, early in settings:
            study = coverage.Study(design, tuple(-np.log([usual] * 9 + [last])), level, (), 1, early)
            for system in map(study.with_results, *study.simulate(0, 1000)):
                for name in example["METHODS"]:
                    methods.bound_by(system, name, level)
        return 0

    ours = best(lambda: len([example["study"](*each) for each in settings]), 2)[0]
    theirs = best(one_at_a_time, 1)[0]
    print(
        f"\nRomeu's 60 settings: {ours:.1f} s, against {theirs:.0f} s for each bound once a run: "
        f"{theirs / ours:.0f} times faster."
    )


def main() -> None:
    seconds, _ = best(lambda: len(services.calc_compare(described(1000, True), confidence=0.9).items), 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"1000 components in pairs, by every method that applies: {seconds:.1f} s and {peak:.0f} MB at most.\n")
    print("| Job | rdt | Sampling | Times faster | Error, as a share of the unreliability |\n|---|---|---|---|---|")
    beside_sampling("10 in series", 10, False)
    beside_sampling("25 parallel pairs in series", 50, True)
    romeu()


if __name__ == "__main__":
    main()
