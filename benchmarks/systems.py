"""The vectorised coverage study, and a system of 1000 components.

The data are made up. Times are in process, from the file's mapping to the answer, and each is the best of several.
"""

import resource
import runpy
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from rdt import services
from rdt.stats.systems import coverage, methods
from rdt.stats.systems.structure import Unit, vote
from rdt.stats.systems.system import Data, System


def best(job: Callable[[], float], times: int) -> tuple[float, float]:
    seconds = []
    for _ in range(times):
        start = time.perf_counter()
        answer = job()
        seconds.append(time.perf_counter() - start)
    return min(seconds), answer


def trials(count: int) -> list[tuple[int, int]]:
    return [(40 + number, number % 3) for number in range(count)]


def described(count: int) -> dict:
    parts = [f"parallel(c{n}, c{n + 1})" for n in range(0, count, 2)]
    components = {f"c{number}": {"trials": n, "failures": f} for number, (n, f) in enumerate(trials(count))}
    return {"structure": f"series({', '.join(parts)})", "components": components}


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
    services.calc_system(described(4), confidence=0.9)  # so that loading SciPy is not timed
    for count in (50, 1000):
        seconds, _ = best(lambda n=count: services.calc_system(described(n), confidence=0.9).reliability_bound, 1)
        print(f"{count} components in pairs, by the cut-set bound: {seconds:.2f} s.")
    seconds, _ = best(lambda: len(services.calc_compare(described(1000), confidence=0.9).items), 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"1000 components in pairs, by every method that applies: {seconds:.1f} s and {peak:.0f} MB at most.")
    romeu()


if __name__ == "__main__":
    main()
