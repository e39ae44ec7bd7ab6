"""The structure's notation and the file of a system: each fault is named and placed."""

import json
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rdt.errors import RefusedError
from rdt.services import calc_system
from tests.helpers import ROOT, said, write

EXAMPLE = (ROOT / "examples" / "pump_skid.toml").read_text()
PARTS = {
    "a": {"time": 50, "failures": 0},
    "b": {"trials": 50, "failures": 0},
    "c": {"units": 5, "time": 9, "shape": 0.5, "failures": 0},
}


def of(structure, **components):
    return calc_system({"structure": structure, "components": {**PARTS, **components}}, confidence=0.9)


@pytest.mark.parametrize(
    "content",
    [
        EXAMPLE.encode("utf-8-sig"),
        EXAMPLE.encode("utf-16"),
        EXAMPLE.replace("\n", "\r\n"),
        json.dumps(tomllib.loads(EXAMPLE)),
    ],
)
def test_ordinary_forms_of_the_file_read_alike(content):
    def read(text):
        return calc_system(write("system.txt", text), confidence=0.9, method="beta-moments").reliability_bound

    assert read(content) == read(EXAMPLE)


@pytest.mark.parametrize(
    ("structure", "place", "cause"),
    [
        ("seris(a, b)", 1, "Write series"),
        ("series(a, bb)", 11, "Did you mean b"),
        ("series(a b)", 10, "a comma"),
        ("series(a, b", 12, "a comma or )"),
        ("series(a,)", 10, "a component's key"),
        ("series(a), b", 10, "ends before this"),
        ("k_of_n(3, a, b)", 8, "k is 3"),
        ("k_of_n(0, a, b)", 8, "k is 0"),
        ("k_of_n(a, b)", 8, "how many"),
        ("standby(a, b)", 12, "switch=KEY"),
        ("standby(b)", 9, "use parallel"),
        ("standby(c)", 9, "shape of 1 or more"),
        ("standby(series(a, a))", 9, "one component"),
        ("paths([a, a])", 11, "twice on one path"),
        ("paths(a, b)", 7, "square brackets"),
        ("duty(a, -1)", 1, "out of range"),
        ("duty(a, 5 cycles)", 6, "no unit"),
        ("__import__('os')", 1, "no block"),
        ("series(" * 121 + "a" + ")" * 121, 841, "nested 120 deep"),
        ("series(" + "a," * 5000 + "a)", 10008, "5000 units"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_in_a_structure_is_pointed_at(structure, place, cause):
    with pytest.raises(RefusedError, match=f"at character {place}:") as refusal:
        of(structure)
    assert cause in str(refusal.value)


@given(
    st.lists(
        st.sampled_from([*"ab(),[]:=2 ", "series(", "k_of_n(1,", "standby(", "paths([", "duty(", "switch"]), max_size=12
    )
)
def test_any_structure_is_bounded_or_refused(pieces):
    try:
        found = of("".join(pieces))
    except RefusedError:
        return
    assert 0 < found.reliability_bound < 1


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"time": 5, "failure": 1}, "Write failures"),
        ({"time": 5}, "even if they are 0"),
        ({"failures": 0}, "time, trials, beta or gamma"),
        ({"trials": 5, "failures": 6}, "more than its 5 trials"),
        ({"trials": 5, "failures": 0, "time": 9}, "'time' does not belong"),
        ({"time": 5, "failures": 0, "shape": 2}, "Give units"),
        ({"time": 5, "failures": 0, "stopped": "failure"}, "ended at one"),
        ({"time": -5, "failures": 0}, "negative"),
        ({"time": float("nan"), "failures": 0}, "not a number"),
        ({"time": 5, "units": 1, "failed_at": [1, 2]}, "do not agree"),
        ({"beta": [1]}, "A:B"),
        ({"gamma": []}, "ALPHA:BETA"),
        (7, "must be a table"),
    ],
)
def test_a_fault_in_a_component_is_named(data, cause):
    with pytest.raises(RefusedError, match=f"In the component 'x'.*{cause}"):
        of("x", x=data)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("\n", "needs its structure"),
        ("structure = series(a)", "not valid TOML"),
        ('{"structure": "a", "components": {"a": {}, "a": {}}}', "given twice"),
        ('structure = "a"\nmision = 5', "Write mission"),
        ('structure = "a"\n[components]\na = {}\nA = {}', "given twice"),
    ],
)
def test_a_fault_in_the_file_is_named(content, cause):
    with pytest.raises(RefusedError, match=cause):
        calc_system(write("s.toml", content), confidence=0.9)


def test_a_component_that_the_structure_leaves_out_gets_a_warning():
    assert said(of("series(A, b)"), "c is not in the structure")
