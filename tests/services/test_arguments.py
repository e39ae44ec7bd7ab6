"""What the Python API makes of arguments that are not quite of the type it names."""

import io

import pytest

from rdt import services as s
from rdt.errors import RefusedError
from tests.helpers import write

pytestmark = pytest.mark.parametrize("backend", ["sqlite"])
GOAL = {"life": 1000, "reliability": 0.9, "confidence": 0.9, "shape": 2, "units": 5, "unit": "hours"}


def lives():
    return write("lives.csv", "time,status,rig\n310,F,a\n520,F,b\n830,F,c\n900,S,d\n")


@pytest.mark.parametrize("value", ["725", 725])
def test_a_lone_time_of_failure_is_one_failure(kwon, value):
    evidence = s.add_evidence(kwon, "E", product="PUMP", units=10, time=1500, failed_at=value, source="made up")
    assert [(each.time, each.count) for each in evidence.groups if each.failed] == [(725, 1)]


@pytest.mark.parametrize(
    ("call", "value"),
    [
        (lambda db, v: s.calc_plan(**GOAL, at=v), "0.99"),
        (lambda db, v: s.calc_plan(**GOAL, at=v), 0.99),
        (lambda db, v: s.calc_plan(**GOAL, prior_tests=v), "25:800"),
        (lambda db, v: s.calc_plan(**GOAL | {"life": "9000 cycles"}, rates=v), "60 cycles/hour"),
        (lambda db, v: s.get_plan(db, "PLAN-1", at=v), "0.99"),
        (lambda db, v: s.calc_fit(lives(), b_lives=v), "25"),
        (lambda db, v: s.calc_fit(lives(), ignore_columns=v), "rig"),
        (lambda db, v: s.calc_tolerance(parts=v, above=10.1), "10:0.1:0.2"),
        (lambda db, v: s.fit_product(db, "FAN", evidence=v), "RIG"),
        (lambda db, v: s.bound_product(db, "PUMP", life=9, confidence=0.9, campaigns=v), "DV-1"),
        (lambda db, v: s.allocate_system(db, "S", costs=v), "FAN=2"),
        (lambda db, v: s.system_coverage(db, "S", methods=v, true=["FAN=0.9"], runs=20, workers=1), "bayes"),
    ],
)
def test_a_lone_value_is_a_list_of_one(full, call, value):
    assert call(full, value) == call(full, [value])


@pytest.mark.parametrize("file", [[100, 200], io.StringIO("time\n100\n"), 7])
def test_what_is_no_file_is_refused(backend, file):
    with pytest.raises(RefusedError, match="Give a path, or a binary stream"):
        s.calc_fit(file)


def test_a_word_is_known_however_its_parts_are_joined(full):
    assert [len(s.list_verdicts(full, method=each).items) for each in ("Fixed Length", "mann_grubbs")] == [2, 0]
    assert s.list_verdicts(full, outcome="not shown").items == ()
