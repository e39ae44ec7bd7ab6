"""System bounds against the papers' tables, mpmath, brute force and simulation."""

import itertools
import math
import random

import mpmath
import numpy as np
import pytest
from scipy import optimize, stats

from rdt.errors import RefusedError
from rdt.services import calc_compare, calc_system
from rdt.stats.systems import convolution, equivalent_beta, methods
from rdt.stats.systems.circuit import Circuit
from rdt.stats.systems.structure import Network, Standby, Unit, vote
from rdt.stats.systems.system import Data, System
from tests.helpers import said, sampled

BRIDGE = "paths([c0, c3], [c1, c4], [c0, c2, c4], [c1, c2, c3])"


def described(structure, *components):
    names = [f"c{number}" for number in range(len(components))]
    whole = structure if "(" in structure else f"{structure}({', '.join(names)})"
    return {"structure": whole, "components": dict(zip(names, components, strict=True))}


def bound(method, structure, *components, confidence=0.9):
    return calc_system(described(structure, *components), confidence=confidence, method=method).reliability_bound


def beta(a, b):
    return {"beta": [a, b]}


def stopped(time, failures):
    return {"time": time, "failures": failures, "stopped": "failure"}


def clean(size):
    return {"trials": size, "failures": 0}


# Fertig (1972), Table 1: total times for 3, 4, 4, 2 and 2 failures, then his classical and Bayesian bounds, to two
# places. His Bayesian column was simulated. Run 7 is misprinted, and stands here as recomputed.
FERTIG = [
    (30.0, 30.0, 30.0, 30.0, 30.0, 0.60, 0.60),
    (72.7, 42.9, 142.3, 9.6, 28.0, 0.57, 0.63),
    (29.1, 61.9, 36.3, 27.9, 8.0, 0.48, 0.53),
    (55.3, 80.7, 44.6, 22.3, 9.0, 0.54, 0.59),
    (42.0, 65.5, 26.1, 7.8, 14.1, 0.45, 0.50),
    (43.7, 58.3, 84.6, 24.0, 19.5, 0.67, 0.69),
    (55.4, 20.4, 73.0, 22.6, 51.3, 0.616, 0.630),
    (43.6, 63.0, 25.1, 25.4, 31.1, 0.63, 0.64),
    (8.1, 37.4, 48.4, 7.0, 14.3, 0.33, 0.36),
    (41.3, 17.0, 110.3, 18.3, 17.2, 0.54, 0.55),
    (60.6, 59.4, 113.5, 18.9, 7.8, 0.51, 0.58),
]


@pytest.mark.parametrize("row", FERTIG)
def test_fertigs_table_1(row):
    data = list(map(stopped, row, (3, 4, 4, 2, 2)))
    assert bound("el-mawaziny", "series", *data) == pytest.approx(row[5], abs=0.0055)
    assert bound("fertig", "series", *data) == pytest.approx(row[6], abs=0.01)


# Abdel-Wahid (1984), Table 1: CF(m), CF(n) and the exact limit. Three cells of the first case are misprints: CF(m) at
# 95% is left out, and CF(n) at 95% and 97.5% stand as his own printed cumulants give them, not as 0.7800 and 0.7433.
@pytest.mark.parametrize(
    ("data", "confidence", "printed"),
    [
        ([beta(19, 1)] * 2, 0.9, (0.8148, 0.8153, 0.8149)),
        ([beta(19, 1)] * 2, 0.95, (None, 0.7794, 0.7791)),
        ([beta(19, 1)] * 2, 0.975, (0.7448, 0.7455, 0.7458)),
        ([beta(18, 2)] * 2, 0.9, (0.6966, 0.6970, 0.6967)),
        ([beta(18, 2)] * 2, 0.95, (0.6571, 0.6577, 0.6574)),
        ([beta(18, 2)] * 2, 0.975, (0.6218, 0.6223, 0.6223)),
        ([beta(20, 1)] * 4, 0.9, (0.7160, 0.7163, 0.7160)),
        ([beta(20, 1)] * 4, 0.95, (0.6784, 0.6789, 0.6786)),
        ([beta(20, 1)] * 4, 0.975, (0.6447, 0.6451, 0.6451)),
    ],
)
def test_the_thesis_table_1(data, confidence, printed):
    for method, value in zip(["cornish-fisher-log", "cornish-fisher", "bayes"], printed, strict=True):
        if value:
            assert bound(method, "series", *data, confidence=confidence) == pytest.approx(value, abs=1.5e-4), method


# Abdel-Wahid (1984), Table 3: the chance that four Beta(20, 1) in series lie below R, by Edgeworth (m), Edgeworth (n),
# the saddlepoint and exactly. A bound at 1 less that chance must give R back. Edgeworth (n) at 0.6 and 0.7 stands
# as his eq. 2.3.3 gives it, not as the printed 0.00898 and 0.0764.
@pytest.mark.parametrize(
    ("reliability", "printed"),
    [
        (0.6, (0.0113, 0.01075, 0.00881, 0.00882)),
        (0.7, (0.0717, 0.0722, 0.0742, 0.0751)),
        (0.8, (0.3487, 0.3490, 0.3470, 0.3486)),
        (0.85, (0.5914, 0.5917, 0.5939, 0.5913)),
        (0.9, (0.8325, 0.8345, 0.8394, 0.8373)),
        (0.95, (0.9739, 0.9743, 0.9797, 0.9794)),
    ],
)
def test_the_thesis_table_3(reliability, printed):
    for method, chance in zip(["edgeworth-log", "edgeworth", "saddlepoint", "bayes"], printed, strict=True):
        found = bound(method, "series", *[beta(20, 1)] * 4, confidence=1 - chance)
        assert found == pytest.approx(reliability, abs=3e-4), method


def betas(*pairs):
    return tuple(Data("trials", a + b - 1, b - 1, stated=True) for a, b in pairs)


def flat(needed, *kinds):
    return vote(needed, [Unit(kind) for kind in kinds])


# Abdel-Wahid (1984), chapter 3: the equivalent alpha and beta by his first and second methods.
@pytest.mark.parametrize(
    ("node", "data", "first", "second"),
    [
        (flat(3, 0, 1, 2), betas((4, 2), (3, 2), (2, 2)), (1.2, 4.8), (1.714, 6.856)),
        (flat(3, 0, 1, 2), betas((11, 1), (6, 1), (6, 1)), (5.143, 2.493), (5.916, 2.868)),  # misprinted 6.03, 2.93
        (flat(4, 0, 0, 0, 0), betas((30, 2)), (6.1798, 1.8202), (6.8257, 2.01044)),
        (flat(3, 0, 1, 2), (*betas((11, 1), (20, 2)), Data("life", 40, 1, stated=True)), (11, 2.8683), None),
        (flat(1, 0, 1, 2, 3), betas((2, 6), (2, 5), (2, 4), (2, 3)), (11, 3), (9.1321, 2.4906)),
        (
            vote(2, [flat(2, 0, 1), flat(1, 2, 3)]),
            betas((6, 1), (4, 1), (3, 1), (2, 1)),
            (4, 2.36364),
            (4.3435, 2.5669),
        ),
        (flat(2, 0, 1, 2), betas((8, 2), (8, 2), (8, 2)), None, (16.9867, 1.9717)),
    ],
)
def test_the_thesis_equivalent_betas(node, data, first, second):
    for method, printed in [(equivalent_beta.by_reduction, first), (equivalent_beta.by_moments, second)]:
        if printed:
            found = method(System(node, data))
            assert (found.passes, found.failures) == pytest.approx(printed, rel=1e-3)


@pytest.mark.parametrize("confidence", [0.05, 0.9, 0.9999])
@pytest.mark.parametrize("data", [[(40, 1), (9, 1)], [(5, 30), (400, 2), (5.1, 1)], [(9000, 700), (80, 3), (2e4, 900)]])
def test_el_mawaziny_against_mpmath(data, confidence):
    rate = -math.log(bound("el-mawaziny", "series", *itertools.starmap(stopped, data), confidence=confidence))
    least = min(time for time, _ in data)

    def density(y):
        return mpmath.fprod(((least * (y - 1) + z) / z) ** (r - 1) for z, r in data) * mpmath.exp(
            rate * least * (1 - y)
        )

    below, above = mpmath.quad(density, [0, 0.5, 0.9, 1]), mpmath.quad(density, [1, 1.1, 2, 10, 100, mpmath.inf])
    assert float(below / (below + above)) == pytest.approx(confidence, abs=1e-9)


def test_the_closed_forms_by_hand():
    lives = [{"time": 300, "failures": 2}, stopped(100, 1)]

    def fitted(terms):
        mean, variance = sum(terms), sum(term**2 for term in terms)
        return math.exp(-stats.gamma.ppf(0.9, mean**2 / variance, scale=variance / mean))

    mixed = bound("mann-grubbs", "series(c0, c1, c2, c2)", *lives, {"trials": 80, "failures": 2})
    assert mixed == pytest.approx(fitted([1 / 300, 1 / 300, 2 / 80, 2 / 79, 2 / 78]))
    assert bound("grubbs", "series", *lives) == pytest.approx(fitted([1 / 300] * 3 + [1 / 100]))
    assert bound("kraemer", "series", *lives) == pytest.approx(math.exp(-stats.chi2.ppf(0.9, 8) / 200))
    assert bound("el-mawaziny-buehler", "series", *lives) == pytest.approx(math.exp(-(2 + 1.2815516 * 2**0.5) / 300))
    passes = 25 * 0.96**2
    assert bound("auto", "series(c0, c0, c1)", {"trials": 50, "failures": 2}, clean(40)) == pytest.approx(
        stats.beta.ppf(0.1, passes, 26 - passes)
    )


@pytest.mark.parametrize("confidence", sampled([0.9, 0.01, 0.99999], every=2))
@pytest.mark.parametrize(
    "data",
    [
        [beta(19, 1), beta(0.5, 0.5), {"gamma": [0.2, 3]}],
        [beta(2e8, 30), {"gamma": [1, 1e7]}],
        [{"gamma": [60, 600]}, {"gamma": [1.5, 400]}, beta(900, 20)],
    ],
)
def test_a_series_posterior_against_mpmath(data, confidence):
    def transform(s):
        parts = [next(iter(each.items())) for each in data]
        return (
            mpmath.fprod(
                mpmath.beta(a + s, b) / mpmath.beta(a, b) if kind == "beta" else (1 + s / b) ** -a
                for kind, (a, b) in parts
            )
            / s
        )

    hazard = -math.log(bound("bayes", "series", *data, confidence=confidence))
    with mpmath.workdps(60):
        assert float(mpmath.invertlaplace(transform, hazard, method="dehoog")) == pytest.approx(confidence, abs=1e-8)


@pytest.mark.parametrize("confidence", [0.001, 0.5, 0.999999])
@pytest.mark.parametrize("seed", range(25))
def test_inversion_agrees_with_convolution_on_terms_of_very_different_sizes(seed, confidence):
    rng = random.Random(seed)
    data = betas(*((10 ** rng.uniform(0, 7), 10 ** rng.uniform(-1, 2.5)) for _ in range(3)))
    system = System(flat(rng.choice([1, 3]), 0, 1, 2), data)
    inverted, convolved = methods.bound(system, "bayes", confidence), convolution.quantile(system, confidence, 1024)
    assert inverted.hazard == pytest.approx(convolved.hazard, rel=5e-3)


def test_a_nesting_against_a_double_integral():
    found = calc_system(
        described("series(c0, parallel(c1, c2))", beta(30, 1), beta(8, 2), {"gamma": [1.5, 7]}), confidence=0.9
    )
    nodes, weights = np.polynomial.legendre.leggauss(1500)
    first, second = (
        stats.beta.ppf((nodes + 1) / 2, 2, 8),
        -np.expm1(-stats.gamma.ppf((nodes + 1) / 2, 1.5, scale=1 / 7)),
    )
    pair = 1 - np.outer(first, second)
    exact = optimize.brentq(lambda r: weights @ np.minimum(1, r / pair) ** 30 @ weights / 4 - 0.1, 0.5, 1)
    assert abs(found.reliability_bound - exact) <= found.numerical_error < 2e-6


def test_a_parallel_of_betas_against_its_closed_form():
    # With Beta(1, b) reliabilities, -ln(1 - R) is a gamma.
    assert bound("bayes", "parallel", *[beta(1, 2)] * 3) == pytest.approx(
        -math.expm1(-stats.gamma.ppf(0.1, 3) / 2), abs=1e-11
    )


# Each structure with its reliability, written out by hand.
STRUCTURES = {
    "parallel(c0, c1, c2)": lambda r: 1 - (1 - r[0]) * (1 - r[1]) * (1 - r[2]),
    "parallel(series(c0, c1), parallel(c2, c2))": lambda r: 1 - (1 - r[0] * r[1]) * (1 - r[2]) ** 2,
    "series(c0, parallel(c0, c1), duty(c2, 3))": lambda r: r[0] * (1 - (1 - r[0]) * (1 - r[1])) * r[2] ** 3,
    "series(parallel(c0, c1), parallel(c0, c2))": lambda r: (
        (1 - (1 - r[0]) * (1 - r[1])) * (1 - (1 - r[0]) * (1 - r[2]))
    ),
    "k_of_n(2, c0, c1, c2)": lambda r: r[0] * r[1] + r[0] * r[2] + r[1] * r[2] - 2 * r[0] * r[1] * r[2],
    "parallel(c2, standby(c0, spares=2, switch=c1))": lambda r: (
        1 - (1 - r[2]) * (1 - r[0] * (1 - r[1] * np.log(r[0]) + (r[1] * np.log(r[0])) ** 2 / 2))
    ),
    "paths([c0:a, c1:a], [c0:b, c1:b], [c0:a, c2, c1:b], [c0:b, c2, c1:a])": lambda r: (
        r[2] * (1 - (1 - r[0]) ** 2) * (1 - (1 - r[1]) ** 2) + (1 - r[2]) * (1 - (1 - r[0] * r[1]) ** 2)
    ),
}


@pytest.mark.parametrize("structure", STRUCTURES)
def test_every_posterior_method_against_sampling(structure):
    system = described(structure, stopped(300, 9), {"trials": 200, "failures": 14}, {"time": 250, "failures": 8})
    rng, draws = np.random.default_rng(1), 10**6
    sample = STRUCTURES[structure](
        [np.exp(-rng.gamma(10, 1 / 300, draws)), rng.beta(186, 15, draws), np.exp(-rng.gamma(9, 1 / 250, draws))]
    )
    low, exact, high = np.quantile(sample, [0.0988, 0.1, 0.1012])
    for each in calc_compare(system, confidence=0.9).items:
        if each.method == "cut-set":  # it charges no more than the posterior does
            assert each.reliability_bound >= low - each.numerical_error
        elif each.caveat is None:
            assert low - each.numerical_error <= each.reliability_bound <= high + each.numerical_error, each
        else:
            assert 1 - each.reliability_bound == pytest.approx(1 - exact, rel=0.5 if "beta" in each.method else 0.15), (
                each
            )


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(4))
def test_buehler_against_brute_force(structure, seed):
    rng = random.Random(seed)
    sizes = [2 * 100 ** rng.random() for _ in range(3)]
    found = calc_system(described(structure, *({"time": size, "failures": 0} for size in sizes)), confidence=0.9)
    a, b = np.meshgrid(*[np.linspace(0, 1, 601)] * 2)
    shares = [a, (1 - a) * b, (1 - a) * (1 - b)]
    worst = 1 - STRUCTURES[structure]([0.1 ** (share / size) for share, size in zip(shares, sizes, strict=True)]).min()
    assert found.method == "buehler"
    assert worst * (1 - 1e-6) <= 1 - found.reliability_bound <= worst * (1 + 1e-4)
    assert found.numerical_error <= 0.01 * worst


def test_what_buehler_cannot_prove_is_in_its_error():
    found = calc_system(
        described("k_of_n(14, " + ", ".join(f"c{n}" for n in range(16)) + ")", *[clean(30)] * 16), confidence=0.9
    )
    assert 1 - found.reliability_bound == pytest.approx(stats.binom.sf(2, 16, 1 - 0.1 ** (1 / 480)))
    assert 0 < found.numerical_error < 0.2 * (1 - found.reliability_bound)


def test_ten_clean_components_prove_far_more_than_their_posterior():
    assert [bound(method, "series", *[clean(45)] * 10) for method in ("auto", "bayes")] == pytest.approx(
        [0.950, 0.729], abs=5e-4
    )


def test_a_circuits_value_and_gradient_against_enumeration():
    paths = tuple(map(frozenset, [(0, 3), (1, 4), (0, 2, 4), (1, 2, 3)]))
    node = vote(2, [Network(paths, tuple(map(Unit, range(5)))), Unit(5, 2.0), Standby(Unit(6), 3, (Unit(0),)), Unit(5)])
    hazards = np.random.default_rng(2).uniform(0.1, 1, 7)

    def unreliability(h):
        r = np.exp(-h)
        states = itertools.product([0, 1], repeat=5)
        bridge = sum(
            np.where(up, r[:5], 1 - r[:5]).prod() for up in states if any(all(up[i] for i in path) for path in paths)
        )
        parts = np.array(
            [bridge, r[5] ** 2, r[6] * sum((r[0] * h[6]) ** j / math.factorial(j) for j in range(4)), r[5]]
        )
        return sum(np.where(up, parts, 1 - parts).prod() for up in itertools.product([0, 1], repeat=4) if sum(up) < 2)

    value, slope = Circuit(node).gradient(hazards[:, None])
    assert value[0] == pytest.approx(unreliability(hazards), rel=1e-12)
    assert slope[:, 0] == pytest.approx(optimize.approx_fprime(hazards, unreliability), abs=1e-6)


@pytest.mark.parametrize(
    ("structure", "data", "method"),
    [
        ("series", [clean(9), beta(9, 1)], "cut-set"),
        (BRIDGE, [clean(9)] * 5, "buehler"),
        ("series", [stopped(9, 1), stopped(9, 2)], "el-mawaziny"),
        ("series", [clean(9), {"trials": 9, "failures": 1}], "lindstrom-madden"),
        ("series", [stopped(9, 1), {"time": 9, "failures": 0}], "mann-grubbs"),
        ("parallel", [stopped(9, 1), clean(9)], "cut-set"),
    ],
)
def test_auto_chooses_by_the_kind_of_data(structure, data, method):
    assert calc_system(described(structure, *data), confidence=0.9).method == method


def test_a_method_that_does_not_fit_names_those_that_do():
    with pytest.raises(RefusedError, match=r"is for a series of lives.*These fit: buehler, cut-set, bayes"):
        bound("grubbs", "parallel", clean(9), clean(9))


@pytest.mark.parametrize("nothing", [{}, clean(0), {"trials": 3, "failures": 3}])
def test_a_component_that_shows_nothing_counts_as_failed(nothing):
    assert {
        each.reliability_bound for each in calc_compare(described("series", clean(22), nothing), confidence=0.9).items
    } == {0}
    spared = calc_system(described("parallel", clean(22), nothing), confidence=0.9)
    assert spared.reliability_bound == pytest.approx(0.1 ** (1 / 22))
    assert said(spared, "counted as failed: c1")
    assert bound("auto", BRIDGE, *[clean(20)] * 2, nothing, *[clean(20)] * 2) == pytest.approx(
        bound("auto", "parallel", clean(20), clean(20))
    )


def test_shapes_duties_and_units():
    system = {
        "structure": "series(duty(fan, 50%), duty(relay, 20 cycles), valve)",
        "mission": "2 days",
        "components": {
            "fan": {"units": 10, "time": "96 h", "shape": 2, "failures": 0},
            "relay": {"time": 9000, "unit": "cycles", "failures": 0},
            "valve": {"trials": 900, "failures": 0, "duty": 3},
        },
    }
    found = calc_system(system, confidence=0.9, method="bayes")
    assert {each.key: each.amount for each in found.components} == pytest.approx(
        {"fan": 160, "relay": 450, "valve": 900}
    )
    assert [each.key for each in found.components] == ["fan", "valve", "relay"]
    assert found.reliability_bound == pytest.approx(bound("bayes", "series", clean(160), clean(450), clean(300)))


def test_a_system_of_2000_components_and_one_100_deep():
    assert bound("auto", "series", *map(clean, range(50, 2050))) == pytest.approx(0.1 ** (1 / 50))
    deep = "c0"
    for level in range(100):
        deep = f"{'series' if level % 2 else 'parallel'}({deep}, c{level + 1})"
    found = [bound(method, deep, *[{"trials": 50, "failures": 1}] * 101) for method in ("bayes", "monte-carlo")]
    assert found[0] == pytest.approx(found[1], abs=2e-3)
