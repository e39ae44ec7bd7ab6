"""The cut-set bound against brute force, and its promises. `benchmarks/cut_sets.py` has the long studies."""

import itertools
import runpy

import numpy as np
import pytest

from rdt.services import calc_system
from rdt.stats.systems import methods, structure
from rdt.stats.systems.cut_sets import CutSets
from rdt.stats.systems.structure import Network, Standby, Unit, vote
from rdt.stats.systems.system import Data, System
from tests.helpers import ROOT, said
from tests.stats.test_system_bounds import clean, described

STUDIES = runpy.run_path(str(ROOT / "benchmarks" / "cut_sets.py"))
NINE_AND_A_PAIR = f"series({', '.join(f'c{n}' for n in range(9))}, parallel(c9, c9))"


def numbered(node, kinds):
    """The same structure with a type for each unit. `kinds` gets their own types."""
    if isinstance(node, Unit):
        kinds.append(node.type)
        return Unit(len(kinds) - 1)
    parts = tuple(numbered(part, kinds) for part in node.parts)
    if isinstance(node, Standby):  # it fails with its unit and then its switch or, without one, its spares
        return vote(1, [numbered(node.unit, kinds), *parts])
    return Network(node.paths, parts) if isinstance(node, Network) else structure.Vote(node.needed, parts)


def minimal_cuts(node):
    """The types in each minimal cut set, by trying every set of units."""
    kinds = []
    circuit = System(numbered(node, kinds), ()).circuit
    states = np.array(list(itertools.product([0, 1], repeat=len(kinds))))
    fails = dict(zip(map(tuple, states), circuit.unreliability(states.T * 1e3) > 0.5, strict=True))
    return {
        frozenset(kinds[n] for n in np.flatnonzero(state))
        for state, has_failed in fails.items()
        if has_failed and not any(fails[(*state[:n], 0, *state[n + 1 :])] for n in np.flatnonzero(state))
    }


def observed(seed):
    study = STUDIES["random_study"](seed)
    return study.with_results(*(each[0] for each in study.simulate(0, 1))), study.confidence


def by_plain_sampling(system, confidence, size=200_000):
    rng, found = np.random.default_rng(5), []

    def draw(data, extra):
        if data.failures + extra == 0:
            return np.zeros(size)
        if data.kind == "life":
            return rng.gamma(data.failures + extra, 1 / data.amount, size)
        return -np.log(rng.beta(data.amount - data.failures + 1 - extra, data.failures + extra, size))

    drawn = [[draw(data, extra) for extra in (0, 1)] for data in system.data]
    for cut in minimal_cuts(system.node):
        hazards = np.array([each[kind in cut] for kind, each in enumerate(drawn)])
        found.append(np.quantile(system.circuit.unreliability(hazards), confidence))
    return max(found)


SMALL = [
    seed
    for seed in range(90)
    if len(list(structure.units((system := observed(seed)[0]).node))) <= 9
    and len(system.data) <= 5
    and all(each.failures < 0.1 * each.amount for each in system.data)
][:16]


@pytest.mark.parametrize("seed", SMALL)
def test_it_is_the_worst_quantile_over_the_cut_sets_or_else_buehlers(seed):
    system, confidence = observed(seed)
    without = System(system.node, tuple(Data(each.kind, each.amount, 0) for each in system.data))
    ceiling = 1 - methods.bound_by(without, "buehler", confidence).reliability
    found = methods.bound_by(system, "cut-set", confidence)
    assert 1 - found.reliability == pytest.approx(max(by_plain_sampling(system, confidence), ceiling), rel=0.04)


def test_its_error_covers_the_gap_to_each_cut_sets_own_exact_bound():
    node = vote(3, [Unit(0), vote(1, [Unit(1), Unit(2)]), vote(1, [Unit(3), Unit(3)])])
    for amounts, confidence in itertools.product(
        [(300, 15, 12, 20), (9e4, 40, 3e3, 8), (2, 5, 3, 4)], (0.6, 0.9, 0.999)
    ):
        data = [Data("life", amount, failures) for amount, failures in zip(amounts, (1, 2, 1, 3), strict=True)]
        each_cut = [
            System(node, tuple(Data("life", d.amount, d.failures - (n not in cut)) for n, d in enumerate(data)))
            for cut in ({0}, {1, 2}, {3})
        ]
        exact = max(methods.bound_by(each, "bayes", confidence) for each in each_cut)
        found = methods.bound_by(System(node, tuple(data)), "cut-set", confidence)
        assert abs(found.reliability - exact.reliability) <= found.error + exact.error
        assert found.error < 1e-3 * (1 - found.reliability)


def test_a_series_has_the_exact_tail_and_a_parallel_the_posterior():
    data = (Data("trials", 45, 1), Data("life", 30, 0), Data("life", 80, 3, stopped_at_failure=True))
    for needed, method in ((3, "mann-grubbs-tail"), (1, "bayes")):
        system = System(vote(needed, [*map(Unit, range(3))]), data)
        assert methods.bound_by(system, "cut-set", 0.99).hazard == pytest.approx(
            methods.bound_by(system, method, 0.99).hazard
        )


def test_a_lesser_cut_set_that_rises_within_one_cell_does_not_upset_it():
    system = System(vote(2, [vote(1, [Unit(0)] * 2), Unit(1, 3)]), (Data("trials", 5042, 1), Data("trials", 3200, 0)))
    assert methods.bound_by(system, "cut-set", 0.99).hazard == pytest.approx(3 * np.log(100) / 3200, rel=1e-3)


def test_doubling_the_part_that_failed_has_no_cliff_and_the_clean_parts_limit_it():
    found = calc_system(described(NINE_AND_A_PAIR, *[clean(45)] * 9, {"trials": 45, "failures": 1}), confidence=0.9)
    assert (found.method, round(found.reliability_bound, 3)) == ("cut-set", 0.949)
    assert found.components[-1].key == "c9"
    assert sum(each.share for each in found.components) == pytest.approx(1)


def test_many_clean_parts_do_not_hide_the_one_that_fails():
    found = calc_system(described(NINE_AND_A_PAIR, {"trials": 100, "failures": 10}, *[clean(45)] * 9), confidence=0.9)
    assert found.components[0].key == "c0"
    assert found.components[0].share > 0.5


def test_a_block_with_too_many_cut_sets_is_charged_whole_and_says_so():
    wide = f"k_of_n(27, {', '.join(f'c{n}' for n in range(30))})"
    system = described(wide, {"trials": 45, "failures": 1}, *[clean(45)] * 29)
    found = calc_system(system, confidence=0.9)
    assert said(found, "too many to take in turn")
    assert found.reliability_bound == calc_system(system, confidence=0.9, method="bayes").reliability_bound


@pytest.mark.parametrize("seed", SMALL)
def test_every_minimal_cut_set_is_charged_unless_another_is_surely_worse(seed):
    system, _ = observed(seed)
    found, wanted = set(CutSets(system).of(system.node)), minimal_cuts(system.node)
    assert found <= wanted
    assert max(map(len, found)) == max(map(len, wanted))


@pytest.mark.parametrize("seed", range(9))
def test_a_clean_trial_a_failure_and_a_doubled_part_move_it_the_right_way(seed):
    trial, failure, doubled = STUDIES["changes"](seed)
    assert max(trial, failure) <= 1e-6
    assert doubled <= 0.05


def test_it_covers_when_enumerated_and_is_tighter_than_bayes():
    node, _ = STUDIES["SMALL"]["`series(A, parallel(B, B))`"]
    least, ratios = STUDIES["enumerated"](node, (9, 6), "auto", 0.9)
    assert least >= 0.9 - 1e-3
    assert max(ratios) < max(STUDIES["enumerated"](node, (9, 6), "bayes", 0.9)[1])


def test_a_wide_vote_covers_at_a_high_confidence():
    assert STUDIES["least_when_alike"](9, 10, 0.99, most_failures=2) >= 0.99 - 1e-4


def test_a_parallel_of_weak_lives_covers_where_the_posterior_does_not():
    coverages = [STUDIES["with_weak_parts"](1, 8, "life", 2.5, method, 100) for method in ("bayes", "auto")]
    assert coverages[0] < 0.8 < 0.88 < coverages[1]


@pytest.mark.parametrize("seed", range(5))
def test_it_covers_in_simulation(seed):
    assert STUDIES["simulated"](seed, 100)[0] < 3
