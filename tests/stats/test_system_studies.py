"""The coverage study against Romeu's tables, the coverage of auto, and the allocation against brute force."""

import itertools
import math
import runpy

import pytest
from scipy import stats

from rdt.services import calc_coverage, calc_system
from rdt.stats.systems import allocation, methods
from rdt.stats.systems.structure import Unit, vote
from rdt.stats.systems.system import Data, System
from tests.helpers import ROOT, sampled

ROMEU = runpy.run_path(str(ROOT / "examples" / "romeu.py"))
RANDOM = runpy.run_path(str(ROOT / "benchmarks" / "system_coverage.py"))


# Romeu (1988), Tables 4 and 5, for Kraemer, El Mawaziny-Buehler, Grubbs and Mann-Grubbs. He made 1000 runs,
# which leaves his ranges uneven: 0.054, 0.037 and 0.036 stand side by side.
@pytest.mark.parametrize(
    ("system", "confidence", "early", "coverages", "ranges"),
    [
        ((0.99, 0.9), 0.9, False, (1, 0.774, 0.981, 0.903), (0.252, 0.101, 0.128, 0.130)),
        ((0.995, 0.995), 0.75, False, (1, 0.661, 0.982, 0.775), (0.102, 0.020, 0.027, 0.022)),
        ((0.99, 0.95), 0.5, True, (1, 0.362, 0.868, 0.516), (0.226, 0.037, 0.051, 0.047)),
        ((0.995, 0.97), 0.9, True, (1, 0.766, 0.987, 0.889), (0.201, 0.036, 0.049, 0.047)),
    ],
)
def test_romeus_tables(system, confidence, early, coverages, ranges):
    *his, exact = ROMEU["study"](system, confidence, early, runs=10_000).items
    for found, coverage, spread in zip(his, coverages, ranges, strict=True):
        assert found.coverage == pytest.approx(coverage, abs=0.002 + 3 * math.sqrt(coverage * (1 - coverage) / 1000))
        assert found.interquartile_range == pytest.approx(spread, rel=0.25)
    if not early:
        assert exact.coverage == pytest.approx(confidence, abs=3.5 * exact.standard_error)


@pytest.mark.parametrize("seed", sampled(range(12), every=3))
def test_auto_covers_random_systems(seed):
    assert RANDOM["shortfall"](seed, 100)[2] < 3


def test_a_studys_coverage_matches_the_exact_one():
    system = {"structure": "a", "components": {"a": {"trials": 30, "failures": 0}}}
    auto, clean = calc_coverage(system, confidence=0.9, true=["a=0.92"], methods=["auto", "buehler"], runs=20_000).items
    assert auto.coverage == pytest.approx(stats.binom.sf(0, 30, 0.08), abs=3.5 * auto.standard_error)
    assert (clean.coverage, clean.runs) == (0, round(20_000 * (1 - auto.coverage)))


def test_a_seed_gives_the_same_study_on_any_number_of_cores():
    system = {"structure": "parallel(a, b)", "components": {name: {"time": 20, "failures": 1} for name in "ab"}}
    seen = []
    one, three = (
        calc_coverage(system, confidence=0.9, runs=90, workers=n, progress=lambda *done: seen.append(done))
        for n in (1, 3)
    )
    assert one == three != calc_coverage(system, confidence=0.9, runs=90, seed=2)
    assert seen[-1] == (90, 90)


def flat(needed, *kinds):
    return vote(needed, [Unit(kind) for kind in kinds])


def test_a_clean_series_raises_each_type_to_the_same_level():
    system = System(flat(4, 0, 1, 2, 2), (Data("trials", 10, 0), Data("life", 99, 0), Data("life", 0, 0)))
    assert allocation.cheapest(system, "auto", 0.9, -math.log(0.95), [1, 1, 4], [1, 5, 9]) == (35, 0, 23)


@pytest.mark.parametrize("costs", sampled([(7, 1, 2), (1, 1, 1), (1, 3, 20)], every=3))
@pytest.mark.parametrize(
    ("node", "data", "method", "reliability"),
    [
        (flat(3, 0, 1, 2), [("life", 30, 2), ("trials", 12, 0), ("life", 20, 1)], "auto", 0.85),
        (flat(3, 0, 1, 2), [("trials", 30, 2), ("trials", 9, 0), ("trials", 20, 1)], "auto", 0.83),
        (flat(3, 0, 1, 2), [("life", 30, 1), ("life", 9, 0), ("life", 20, 0)], "bayes", 0.8),
        (flat(1, 0, 1, 2), [("trials", 2, 0), ("trials", 3, 0), ("life", 0, 0)], "auto", 0.998),
        (vote(2, [Unit(0), flat(1, 1, 2)]), [("life", 15, 0), ("trials", 6, 1), ("life", 5, 1)], "auto", 0.85),
    ],
)
def test_the_allocation_is_the_cheapest_by_brute_force(node, data, method, reliability, costs):
    system, hazard = System(node, tuple(itertools.starmap(Data, data))), -math.log(reliability)

    def meets(counts, quick=True):
        return methods.bound(system.with_more(counts), method, 0.9, quick=quick).meets(hazard)

    found = allocation.cheapest(system, method, 0.9, hazard, [1, 1, 1], costs)
    assert meets(found, quick=False)
    less = sum(count * cost for count, cost in zip(found, costs, strict=True)) - 1
    cheap, middle, dear = sorted(range(3), key=costs.__getitem__)
    for most in range(less // costs[dear] + 1):
        for some in range((less - most * costs[dear]) // costs[middle] + 1):
            counts = {
                dear: most,
                middle: some,
                cheap: (less - most * costs[dear] - some * costs[middle]) // costs[cheap],
            }
            assert not meets([counts[kind] for kind in range(3)]), (found, counts)


def test_auto_is_safe_where_mann_grubbs_covers_too_rarely():
    counts = [1, 30, 30, 2, 30]
    components = {f"c{n}": {"time": 1, "failures": count, "stopped": "failure"} for n, count in enumerate(counts)}
    system = {
        "structure": "series(c0, c1, c2, c3, c4, x)",
        "components": {**components, "x": {"time": 1e9, "failures": 0}},
    }
    true = {**dict.fromkeys(components, 0.999), "x": 1 - 1e-9}
    auto, plain = calc_coverage(system, confidence=0.99, true=true, methods=["auto", "mann-grubbs"], runs=30_000).items
    assert plain.coverage + 5 * plain.standard_error < 0.99 < auto.coverage + 3 * auto.standard_error
    assert [calc_system(system, confidence=level).method for level in (0.9, 0.95)] == [
        "mann-grubbs",
        "mann-grubbs-tail",
    ]
    assert calc_system(system, confidence=0.95, method="mann-grubbs").caveat
