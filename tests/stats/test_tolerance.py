"""Tolerance stacks, against integration, closed forms, the thesis and simulation."""

import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from rdt.errors import RefusedError
from rdt.services import calc_tolerance
from rdt.stats.tolerance.methods import METHODS
from tests.helpers import ROOT

MIXED = [(10, 0.1, 0.25), (-4, 0.2, 0.3), (7.5, 0.05, 0.2), (2, 0.3, 0.15)]


@pytest.fixture(autouse=True)
def _digits():
    with mp.workdps(30):
        yield


def exact(*values):
    return [mp.mpf(str(value)) for value in values]


def one_above(sd, tolerance, x):
    x = max(-tolerance, min(x, tolerance))
    return (mp.ncdf(-x / sd) - mp.ncdf(-tolerance / sd)) / mp.erf(tolerance / sd / mp.sqrt(2))


def two_above(first, second, x):
    s1, t1, s2, t2, x = exact(*first, *second, x)
    corners = sorted({max(-t2, min(each, t2)) for each in (x - t1, x + t1, t2, 0)})
    corners = [each for each in corners if each >= x - t1]
    mass = mp.quad(lambda y: mp.npdf(y, 0, s2) * one_above(s1, t1, x - y), corners, method="gauss-legendre")
    return float(mass / mp.erf(t2 / s2 / mp.sqrt(2)))


def tilted_cumulants(width, tilt):
    """K and its first four derivatives for one standard part."""
    return [
        each * math.factorial(order)
        for order, each in enumerate(
            mp.taylor(
                lambda u: u**2 / 2 + mp.log((mp.ncdf(width - u) - mp.ncdf(-width - u)) / mp.erf(width / mp.sqrt(2))),
                tilt,
                4,
            )
        )
    ]


@pytest.mark.parametrize(
    ("width", "expected"),
    [(0.674498, 0.02823), (1.2815602, 0.15386), (1.6448745, 0.19524), (1.9599645, 0.21657), (2.5779564, 0.23481)],
)
def test_table_5_1(width, expected):
    """Abdel-Wahid 1984, Table 5.1, with its "exact" column recomputed by integration."""
    answer = calc_tolerance(parts=[(0, 1, width)] * 2, above=1)
    assert answer.probability == pytest.approx(expected, abs=5e-6)
    assert answer.probability == pytest.approx(two_above((1, width), (1, width), 1), rel=1e-10)
    assert list(answer.by_method.values()) == pytest.approx([expected] * 4, abs=0.0025)


@pytest.mark.parametrize(
    ("sd", "tolerance", "x"),
    [(1, 2, 0.3), (1, 2, -1.5), (1, 2, 1.999999999999), (1, 1e-9, 4e-10), (1, 1e9, 6), (1, 1e9, 30), (1e-20, 1, 2e-20)],
)
def test_one_part(sd, tolerance, x):
    answer = calc_tolerance(parts=[(0, sd, tolerance)], above=x)
    assert abs(answer.probability - one_above(*exact(sd, tolerance, x))) <= answer.numerical_error
    assert answer.numerical_error < 1e-9 * answer.probability


@pytest.mark.parametrize(
    ("first", "second", "x"),
    [
        ((1, 2), (0.5, 0.5), 1.5),
        ((1, 2), (0.5, 0.5), 2.4999),
        ((1, 0.001), (1, 0.001), 1e-7),
        ((1, 2), (1e-6, 3e-6), 1),
        ((1, 2), (1e-6, 3e-6), 2),
        ((1, 2), (1e-6, 3e-6), 2.000002),
        ((1, 50), (1e6, 1), 6.5),
    ],
)
def test_two_parts_are_within_the_stated_error(first, second, x):
    answer = calc_tolerance(parts=[(0, *first), (0, *second)], above=x)
    assert abs(answer.probability - two_above(first, second, x)) <= answer.numerical_error < 1e-7 * answer.probability


@pytest.mark.parametrize(("count", "x"), [(3, 1), (12, 10), (1000, 20), (1000, 110)])
def test_tight_tolerances_add_like_uniforms(count, x):
    top = Fraction(count - x, 2)
    irwin_hall = sum((-1) ** k * math.comb(count, k) * (top - k) ** count for k in range(int(top) + 1))
    answer = calc_tolerance(parts=[(0, 1e9, 1)] * count, above=x)
    assert answer.probability == pytest.approx(float(irwin_hall / math.factorial(count)), rel=1e-9, abs=0)


def test_a_thousand_loose_tolerances_add_like_normals():
    sds = np.random.default_rng(1).uniform(0.1, 3, 1000)
    answer = calc_tolerance(parts=[(0, sd, 1e3) for sd in sds], above=6 * math.hypot(*sds))
    assert list(answer.by_method.values()) == pytest.approx([special.ndtr(-6)] * 4, rel=1e-9, abs=0)


def test_simulation():
    rng, draws = np.random.default_rng(2), 400_000
    sums = sum(m + s * special.ndtri(rng.uniform(*special.ndtr([-t / s, t / s]), draws)) for m, s, t in MIXED)
    answer = calc_tolerance(parts=MIXED, below=15.2, above=15.9)
    assert answer.probability == pytest.approx(np.mean((sums < 15.2) | (sums > 15.9)), abs=0.002)
    assert (answer.mean, answer.lowest, answer.highest) == (15.5, 14.6, 16.4)
    assert answer.sd == pytest.approx(sums.std(), rel=0.005)


def test_the_expansions_follow_their_formulas():
    _, _, k2, _, k4 = (3 * each for each in tilted_cumulants(1.5, 0))
    sd, kurtosis, z = float(mp.sqrt(k2)), float(k4 / k2**2), 1.9
    parts, correction = [(0, 1, 1.5)] * 3, kurtosis / 24 * (z**3 - 3 * z)
    edgeworth = calc_tolerance(parts=parts, above=z * sd, method="edgeworth")
    assert edgeworth.probability == pytest.approx(float(mp.ncdf(-z) + mp.npdf(z) * correction), rel=1e-10)
    cornish_fisher = calc_tolerance(parts=parts, chance=float(mp.ncdf(-z)), method="cornish-fisher")
    assert cornish_fisher.limit == pytest.approx(sd * (z + correction), rel=1e-10)

    k0, x, k2, k3, k4 = (3 * each for each in tilted_cumulants(1.5, 2))
    terms = [1, 0, 0, float(k3 / k2**1.5 / 6), float(k4 / k2**2 / 24), 0, float(k3**2 / k2**3 / 72)]
    density = np.polynomial.HermiteE(terms)
    tail = mp.exp(k0 - 2 * x) * mp.quad(lambda y: mp.exp(-2 * mp.sqrt(k2) * y) * mp.npdf(y) * density(y), [0, 3, 12])
    saddlepoint = calc_tolerance(parts=parts, above=float(x), method="saddlepoint")
    assert saddlepoint.probability == pytest.approx(float(tail), rel=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("chance", [1e-9, 0.01, 0.5, 0.9])
def test_the_two_directions_agree(method, chance):
    parts = MIXED * 30
    limit = calc_tolerance(parts=parts, chance=chance, method=method).limit
    assert calc_tolerance(parts=parts, above=limit, method=method).probability == pytest.approx(chance, rel=1e-7, abs=0)


@pytest.mark.parametrize("chance", [1e-12, 1e-9, 0.2, 0.999999])
def test_a_limit_is_within_its_stated_error(chance):
    answer = calc_tolerance(parts=[(0, 1, 2)], chance=chance)
    limit = -mp.sqrt(2) * mp.erfinv((2 * exact(chance)[0] - 1) * mp.erf(mp.sqrt(2)))
    assert abs(answer.limit - limit) <= answer.numerical_error < 1e-9


@pytest.mark.parametrize(("x", "expected"), [(16.4, 0), (1e30, 0), (15.5, 0.5), (14.6, 1), (-3, 1)])
def test_the_mean_and_the_worst_case_are_exact(x, expected):
    assert set(calc_tolerance(parts=MIXED, above=x).by_method.values()) == {expected}
    assert set(calc_tolerance(parts=MIXED, below=x).by_method.values()) == {1 - expected}


def test_just_beside_the_mean():
    assert list(calc_tolerance(parts=MIXED, above=15.5 + 1e-12).by_method.values()) == pytest.approx([0.5] * 4)


def test_a_huge_mean_keeps_a_tiny_spread():
    parts = ["1e15:1e-6:2e-6", "-3:1e-6:2e-6"]
    answer = calc_tolerance(parts=parts, above="999999999999997.000001")
    assert answer.probability == pytest.approx(two_above((1, 2), (1, 2), 1), rel=1e-10)
    assert "too few digits" in calc_tolerance(parts=parts, chance=0.1).warnings[0]


SPREADS = st.floats(-8, 8).map(lambda power: 10**power)
STACKS = st.lists(st.tuples(st.just(0), SPREADS, SPREADS), min_size=1, max_size=5)


@settings(max_examples=60)
@given(STACKS, st.floats(-1.1, 1.1), st.floats(0, 0.5))
def test_chances_are_possible_symmetric_and_falling(parts, share, more):
    reach = sum(min(tolerance, 8 * sd) for _, sd, tolerance in parts)
    answer = calc_tolerance(parts=parts, above=share * reach)
    further = calc_tolerance(parts=parts, above=(share + more) * reach)
    assert all(0 <= each <= 1 for each in answer.by_method.values())
    assert answer.by_method == calc_tolerance(parts=parts, below=-share * reach).by_method
    assert further.probability <= answer.probability + answer.numerical_error + further.numerical_error


@settings(max_examples=25)
@given(STACKS, st.floats(-12, -0.01))
def test_limits_lie_within_the_worst_case(parts, power):
    answer = calc_tolerance(parts=parts, chance=10**power)
    assert all(answer.lowest <= each <= answer.highest for each in answer.by_method.values())
    low, high = (answer.limit + side * answer.numerical_error for side in (-2, 2))
    assert calc_tolerance(parts=parts, above=high).probability <= 10**power
    assert calc_tolerance(parts=parts, above=low).probability >= 10**power


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ({"above": 1.8, "method": "edgeworth"}, "clipped to a possible chance"),
        ({"above": 1.8, "method": "cornish-fisher"}, "not monotone"),
        ({"chance": 1e-9, "method": "cornish-fisher"}, "not monotone"),
        ({"above": 1.1, "method": "edgeworth"}, "far from the convolution"),
    ],
)
def test_an_expansion_that_breaks_down_warns(question, words):
    parts = [(0, 10, 1), (0, 0.1, 1)]
    assert words in calc_tolerance(parts=parts, **question).warnings[0]
    assert calc_tolerance(parts=parts, **question | {"method": "convolution"}).warnings == ()


def test_a_limit_past_the_worst_case_is_clipped():
    answer = calc_tolerance(parts=[(0, 1, 2)], chance=1e-4, method="edgeworth")
    assert answer.limit == 2
    assert "clipped to the worst case" in answer.warnings[0]


def test_the_command_takes_negative_numbers(rdt):
    line = "calc tolerance --part -5:1:1.9599645 --part 3:1:1.9599645"
    assert rdt(f"{line} --above -1 --json").json["probability"] == pytest.approx(0.2165663, abs=1e-7)
    assert rdt(f"{line} --chance 21.65663% --json").json["limit"] == pytest.approx(-1, abs=1e-6)
    assert rdt(f"{line} --below -3 --above -1").out.startswith(
        "The chance that the stack of 2 parts is below -3 or above -1 is 43.31%"
    )


def test_a_limit_is_not_rounded_into_the_worst_case(rdt):
    assert "above 1.99999998232 with" in rdt("calc tolerance --part 0:1:2 --chance 1e-9").out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--above 1", "--part"),
        ("--part 0:1 --above 1", "MEAN:SD:TOLERANCE"),
        ("--part 0:1:2 --part 0:0:2 --above 1", "part 2's sd must be above 0"),
        ("--part 0:1:-2 --above 1", "tolerance must be above 0"),
        ("--part 0:1e-99:2 --above 1", "out of range"),
        ("--part nan:1:2 --above 1", "not a number"),
        ("--part 0:1:2 --above 1e999", "out of range"),
        ("--part 0:1:2", "Give --above"),
        ("--part 0:1:2 --above 0 --chance 0.1", "Drop --above"),
        ("--part 0:1:2 --above -1 --below 1", "lower limit as --below"),
        ("--part 0:1:2 --chance 0", "at least 1e-12"),
        ("--part 0:1:2 --chance 1", "below 1"),
        ("--part 0:1:2 --above 1 --method exact", "convolution, edgeworth"),
    ],
)
def test_refusals(rdt, line, words):
    output = rdt(f"calc tolerance {line}")
    assert output.code == 2
    assert output.out == ""
    assert words in output.err


def test_a_stack_needs_parts():
    with pytest.raises(RefusedError, match="list of parts"):
        calc_tolerance(parts=[], above=1)


def test_the_manual_lists_every_method():
    page = (ROOT / "docs" / "tolerance.md").read_text()
    assert all(f"| `{name}` |" in page for name in METHODS)
