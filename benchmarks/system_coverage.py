"""The simulated coverage of `auto` on random systems: series and redundant, lives and trials, stopped either way.

Usage: python benchmarks/system_coverage.py [SYSTEMS [RUNS]]
"""

import math
import random
import sys

from rdt import services


def _block(rng: random.Random, names: list[str], lives: list[str]) -> str:
    if len(names) == 1:
        name = names[0]
        forms = [name] * 4 + [f"parallel({name}, {name})", f"k_of_n(2, {name}, {name}, {name})"]
        return rng.choice(forms + [f"standby({name})"] * (name in lives))
    if len(names) == 5 and rng.random() < 0.4:
        return "paths([{0}, {3}], [{1}, {4}], [{0}, {2}, {4}], [{1}, {2}, {3}])".format(*names)
    if len(names) == 3 and rng.random() < 0.3:
        return f"k_of_n(2, {', '.join(names)})"
    cut = rng.randrange(1, len(names))
    return f"{rng.choice(['series', 'parallel'])}({_block(rng, names[:cut], lives)}, {_block(rng, names[cut:], lives)})"


def random_case(seed: int) -> tuple[dict, dict, float]:
    """A system with its test sizes, its components' true reliabilities, and a confidence."""
    rng = random.Random(seed)
    is_series = seed % 2 == 0
    names = [f"c{number}" for number in range(rng.randint(2, 10 if is_series else 5))]
    kinds = rng.choice([["trials"], ["time"], ["failure"], ["trials", "time"], ["trials", "time", "failure"]])
    expected = rng.choice([0.1, 0.3, 1, 3])  # failures in a typical test, so that many runs have none
    components, true = {}, {}
    for name in names:
        kind, size = rng.choice(kinds), round(10 * 30 ** rng.random())
        true[name] = math.exp(-min(0.7, expected * rng.lognormvariate(0, 0.8) / size))
        components[name] = {
            "trials": {"trials": size, "failures": 0},
            "time": {"time": size, "failures": 0},
            "failure": {"time": size, "failures": rng.choice([1, 1, 2, 3, 5, 30]), "stopped": "failure"},
        }[kind]
    lives = [name for name in names if "time" in components[name]]
    series = f"series({', '.join(names + rng.choices(names, k=rng.randrange(3)))})"
    structure = series if is_series else _block(rng, names, lives)
    return {"structure": structure, "components": components}, true, rng.choice([0.8, 0.9, 0.95, 0.99])


def shortfall(seed: int, runs: int) -> tuple[float, float, float]:
    """The confidence, the coverage, and how many standard errors that lies below it."""
    system, true, confidence = random_case(seed)
    runs *= 10 if seed % 2 == 0 else 1  # a series is quick
    (found,) = services.calc_coverage(
        system, confidence=confidence, true=true, methods=["auto"], runs=runs, seed=seed
    ).items
    return confidence, found.coverage, (confidence - found.coverage) / math.sqrt(confidence * (1 - confidence) / runs)


def main(systems: int = 240, runs: int = 400) -> None:
    found = sorted(((*shortfall(seed, runs), seed) for seed in range(systems)), key=lambda each: -each[2])
    print(f"{systems} systems; {sum(each[2] > 3 for each in found)} more than 3 standard errors short. The shortest:")
    for confidence, coverage, errors, seed in found[:5]:
        print(
            f"  seed {seed}: {coverage:.4f} at {confidence}, {errors:.1f} standard errors short: "
            f"{random_case(seed)[0]['structure']}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
