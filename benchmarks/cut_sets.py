"""Attempts to break the cut-set bound, which has no proof. The systems are made up.

Usage: python benchmarks/cut_sets.py [simulate | enumerate | wide | weak | steady]
"""

import itertools
import math
import random
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
from scipy import stats

from rdt.stats.systems import coverage, methods, structure
from rdt.stats.systems.structure import Network, Node, Standby, Unit, Vote, vote
from rdt.stats.systems.system import Data, System

LEVELS = (0.6, 0.8, 0.9, 0.95, 0.99)
BRIDGE = tuple(map(frozenset, ([0, 3], [1, 4], [0, 2, 4], [1, 2, 3])))
A, B, C = map(Unit, range(3))


def _block(rng: random.Random, kinds: list[int], lives: set[int]) -> Node:
    if len(kinds) == 1:
        unit = Unit(kinds[0], rng.choice([1, 1, 1, 0.3, 3] if kinds[0] in lives else [1, 1, 1, 3]))
        forms = [unit] * 5 + [vote(1, [unit] * 2), vote(2, [unit] * 3)]
        return rng.choice([*forms, Standby(unit, 1)] if kinds[0] in lives else forms)
    if len(kinds) == 2 and kinds[0] in lives and rng.random() < 0.2:
        return Standby(Unit(kinds[0]), rng.choice([1, 2]), (Unit(kinds[1]),))
    singles = [_block(rng, [kind], lives) for kind in kinds]
    if len(kinds) == 5 and rng.random() < 0.4:
        return Network(BRIDGE, tuple(singles))
    if 3 <= len(kinds) <= 6 and rng.random() < 0.3:
        return vote(rng.randrange(2, len(kinds)), singles)
    cut = rng.randrange(1, len(kinds))
    shared = [kinds[0]] if rng.random() < 0.1 and cut > 1 and len(kinds) < 5 else []
    return vote(rng.choice([1, 2]), [_block(rng, kinds[:cut], lives), _block(rng, kinds[cut:] + shared, lives)])


def random_study(seed: int) -> coverage.Study:
    """A redundant system of 2 to 8 types, with its test sizes and true hazards."""
    rng = random.Random(seed)
    while True:
        size = rng.choice([2, 2, 3, 3, 4, 5, 6, 8])
        forms = rng.choice([["trials"], ["time"], ["trials", "time"], ["trials", "time", "failure"]])
        expected, spread = rng.choice([0.3, 0.6, 1, 2, 4, 15]), rng.choice([0, 0.5, 1.2])  # failures in a typical test
        least, unequal = rng.choice([5, 20, 100, 3000]), rng.choice([1, 3, 30])
        data, hazards = [], []
        for _ in range(size):
            form, amount = rng.choice(forms), round(least * unequal ** rng.random())
            hazards.append(min(1.2, expected * rng.lognormvariate(0, spread) / amount))
            failures = rng.choice([1, 2, 5]) if form == "failure" else 0
            data.append(Data("trials" if form == "trials" else "life", amount, failures, form == "failure"))
        lives = {kind for kind, each in enumerate(data) if each.kind == "life"}
        system = System(_block(rng, list(range(size)), lives), tuple(data))
        if system.series_weights is None:
            return coverage.Study(system, tuple(hazards), LEVELS[seed % 5], ("auto",), seed)


def simulated(seed: int, runs: int = 400) -> tuple[float, float, float, int]:
    """How many standard errors the coverage lies below the confidence; the confidence; the coverage; the seed."""
    study = random_study(seed)
    level, share = study.confidence, float((coverage.run(study, runs, 1, None) >= study.true_hazard).mean())
    return (level - share) / math.sqrt(level * (1 - level) / runs), level, share, seed


def simulate(systems: int = 600) -> None:
    with ProcessPoolExecutor() as pool:
        found = sorted(pool.map(simulated, range(systems), chunksize=5), reverse=True)
        again = list(pool.map(simulated, [each[3] for each in found[:6]], [4000] * 6))
    for level in LEVELS:
        errors, _, share, _ = next(each for each in found if each[1] == level)
        print(f"At {level:.0%}, the least coverage is {share:.1%}, which is {errors:.1f} standard errors short.")
    print("The six shortest, in 4000 runs:", ", ".join(f"{share:.1%} at {level:.0%}" for _, level, share, _ in again))


SMALL = {
    "`parallel(A, B)`": (vote(1, [A, B]), (12, 20)),
    "`series(A, parallel(B, B))`": (vote(2, [A, vote(1, [B, B])]), (20, 10)),
    "`series(parallel(A, A), parallel(B, B))`": (vote(2, [vote(1, [A, A]), vote(1, [B, B])]), (15, 15)),
    "`series(A, parallel(B, C))`": (vote(2, [A, vote(1, [B, C])]), (14, 7, 7)),
    "`parallel(A, series(B, C))`": (vote(1, [A, vote(2, [B, C])]), (8, 8, 8)),
    "`k_of_n(2, A, B, C)`": (vote(2, [A, B, C]), (8, 8, 8)),
}


def enumerated(node: Node, trials: tuple[int, ...], method: str, level: float) -> tuple[float, list[float]]:
    """The least coverage on a grid of true reliabilities, and each outcome's unreliability over the optimal one.

    The optimal bound is Buehler's, for the order in which the method itself puts the outcomes. The ratios are for those
    with one to three failures.
    """
    outcomes = list(itertools.product(*(range(each + 1) for each in trials)))
    systems = [System(node, tuple(map(Data, ["trials"] * 3, trials, each))) for each in outcomes]
    bounds = np.array([1 - methods.bound(each, method, level, quick=True).reliability for each in systems])
    axis = np.linspace(0, 0.9999, 400 if len(trials) == 2 else 70) ** 1.5
    points = np.stack(np.meshgrid(*[axis] * len(trials))).reshape(len(trials), -1)
    true = systems[0].circuit.unreliability(-np.log1p(-points))
    chances = [stats.binom.pmf(np.arange(n + 1)[:, None], n, each) for n, each in zip(trials, points, strict=True)]
    as_good, missed, ratios = np.zeros(len(true)), np.zeros(len(true)), []
    for _, tied in itertools.groupby(np.argsort(bounds), key=lambda place: round(bounds[place], 3)):
        places = list(tied)
        for place in places:
            chance = math.prod(each[failures] for each, failures in zip(chances, outcomes[place], strict=True))
            as_good += chance
            missed += np.where(true > bounds[place] * (1 + 1e-9), chance, 0)
        optimal = true[as_good > 1 - level].max(initial=0)
        ratios += [bounds[place] / optimal for place in places if 1 <= sum(outcomes[place]) <= 3]
    return 1 - missed.max(), ratios


def _row(name: str) -> str:
    node, trials = SMALL[name]
    found = {level: enumerated(node, trials, "auto", level) for level in LEVELS}
    ratios = [found[0.9][1], enumerated(node, trials, "bayes", 0.9)[1]]
    cells = [f"{np.median(each):.2f} ({max(each):.2f})" for each in ratios]
    least = ", ".join(f"{100 * each[0]:.1f}" for each in found.values())
    return f"| {name} | {', '.join(map(str, trials))} | {' | '.join(cells)} | {least} |"


def enumerate_small() -> None:
    with ProcessPoolExecutor() as pool:
        print(*pool.map(_row, SMALL), sep="\n")


def _partitions(total: int, most: int) -> list[tuple[int, ...]]:
    firsts = range(min(total, most), 0, -1)
    return [(first, *rest) for first in firsts for rest in _partitions(total - first, first)] if total else [()]


def least_when_alike(needed: int, parts: int, level: float, most_failures: int = 6) -> float:
    """The least coverage of k of n when all have one test and one hazard, summed over the patterns of failures."""
    node, expected = vote(needed, [*map(Unit, range(parts))]), np.arange(0.5, 9, 0.01)
    true = System(node, ()).circuit.unreliability(np.tile(expected / parts / 1000, (parts, 1)))
    missed = np.zeros(len(expected))
    for total in range(most_failures + 1):
        for pattern in (each for each in _partitions(total, total) if len(each) <= parts):
            ways = math.perm(parts, len(pattern)) / math.prod(math.factorial(pattern.count(n)) for n in set(pattern))
            ways *= math.factorial(total) / math.prod(map(math.factorial, pattern)) / parts**total
            data = tuple(Data("life", 1000, each) for each in (*pattern, *[0] * (parts - len(pattern))))
            bound = methods.bound(System(node, data), "auto", level, quick=not total)
            missed += np.where(true > 1 - bound.reliability + bound.error, ways * stats.poisson.pmf(total, expected), 0)
    return 1 - missed.max()


def wide() -> None:
    sizes = [(6, 7), (9, 10), (21, 22), (10, 12)]
    jobs = [(*size, level) for size in sizes for level in LEVELS[2:]]
    with ProcessPoolExecutor() as pool:
        for job, least in zip(jobs, pool.map(least_when_alike, *zip(*jobs, strict=True)), strict=True):
            print(f"{job[0]} of {job[1]} at {job[2]:.0%}: {least:.2%}")


def with_weak_parts(needed: int, parts: int, kind: str, hazard: float, method: str, runs: int = 1000) -> float:
    """The coverage at 90% of k of n like types, each of which has about 8 failures."""
    amount = 8 / hazard if kind == "life" else round(8 / -math.expm1(-hazard))
    system = System(vote(needed, [*map(Unit, range(parts))]), (Data(kind, amount, 0),) * parts)
    study = coverage.Study(system, (hazard,) * parts, 0.9, (method,), 1)
    return float((coverage.run(study, runs, 1, None) >= study.true_hazard).mean())


def weak() -> None:
    designs = [(1, 2, "life"), (1, 3, "life"), (1, 8, "life"), (4, 5, "life"), (4, 5, "trials")]
    with ProcessPoolExecutor() as pool:
        for design, method in [*((each, "auto") for each in designs), (designs[2], "bayes")]:
            jobs = [(*design, hazard, method) for hazard in (0.3, 0.6, 1.2, 2.5)]
            print(*design, method, *(f"{each:.1%}" for each in pool.map(with_weak_parts, *zip(*jobs, strict=True))))


def _doubled(node: Node, unit: Unit) -> Node:
    if isinstance(node, Unit):
        return vote(1, [node, node]) if node == unit else node
    parts = [_doubled(part, unit) for part in node.parts]
    return vote(node.needed, parts) if isinstance(node, Vote) else replace(node, parts=tuple(parts))


def changes(seed: int) -> tuple[float, float, float]:
    """By what share the unreliability goes the wrong way, past the errors: with a clean trial, a failure, a double."""
    study, rng = random_study(seed), random.Random(seed)
    if seed % 3 == 0:  # a series, which doubling hands to another method
        size = len(study.system.data)
        study = replace(study, system=System(vote(size, [*map(Unit, range(size))]), study.system.data))
    system = study.with_results(*(each[0] for each in study.simulate(0, 1)))
    kind = rng.randrange(len(system.data))
    own = system.data[kind]

    def excess(better: System, worse: System) -> float:
        high, low = (methods.bound(each, "auto", study.confidence) for each in (better, worse))
        return (math.expm1(-low.hazard) - math.expm1(-high.hazard) - high.error - low.error) / -math.expm1(-low.hazard)

    def with_data(data: Data) -> System:
        return System(system.node, (*system.data[:kind], data, *system.data[kind + 1 :]))

    failed = replace(own, failures=min(own.failures + 1, own.amount) if own.kind == "trials" else own.failures + 1)
    doubled = System(_doubled(system.node, rng.choice(list(structure.units(system.node)))), system.data)
    return (
        excess(with_data(replace(own, amount=own.amount + 1)), system),
        excess(system, with_data(failed)),
        0 if any(each.stopped_at_failure for each in system.data) else excess(doubled, system),
    )


def steady(systems: int = 600) -> None:
    with ProcessPoolExecutor() as pool:
        found = np.array(list(pool.map(changes, range(systems), chunksize=10)))
    for name, each in zip(("One more clean trial", "One more failure", "Doubling a part"), found.T, strict=True):
        print(f"{name}: {(each > 1e-6).sum()} went the wrong way, at worst by {each.max():.2%} (seed {each.argmax()}).")


if __name__ == "__main__":
    studies = {"simulate": simulate, "enumerate": enumerate_small, "wide": wide, "weak": weak, "steady": steady}
    for name in sys.argv[1:] or studies:
        studies[name]()
