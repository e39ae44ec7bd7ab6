"""Version 3 agrees with version 2, and its new kinds hold the risks that their plans state."""

import math
import random

import pytest

from rdt.domain import modes
from rdt.domain.rules.campaigns import RULES
from rdt.domain.rules.v2.case import Case
from tests.domain.rules.other_kinds import PRACTICES, good_product, share_accepted
from tests.domain.rules.test_properties import PLANS, any_record
from tests.judging import campaign_on

RUNS = 300


@pytest.mark.parametrize("name", PLANS)
def test_it_decides_as_version_2_on_all_that_version_2_knows(name):
    pick, plan = random.Random(name), PLANS[name]
    for _ in range(60):
        own, sister = (any_record(pick, plan) for _ in range(2))
        case = Case(
            campaign_on(plan, *own[1], **own[0]),
            [campaign_on(plan, *sister[1], key="S", **sister[0])][: pick.randrange(2)],
        )
        assert RULES["fixed-length", 3](case) == RULES["fixed-length", 2](case)


@pytest.mark.parametrize("name", PRACTICES)
def test_a_product_just_at_the_requirement_passes_no_more_often_than_stated(name):
    stated, practice = PRACTICES[name]
    assert stated <= 0.1 + 1e-9
    assert 0 < share_accepted(practice, RUNS) <= stated + 2.5 * math.sqrt(stated * (1 - stated) / RUNS)


def test_the_expected_product_passes_as_often_as_its_producers_risk_allows():
    assert share_accepted(good_product, RUNS) == pytest.approx(0.9, abs=0.045)


@pytest.mark.parametrize(
    "mode",
    [None, "Bearing", "bearings", "front bearing wear", "beraing", "unknown", "TBD", "pending FA", "seal?", "n/a", "-"],
)
def test_a_failure_that_may_be_of_the_mode_counts(mode):
    assert modes.counts(mode, ("bearing",))


@pytest.mark.parametrize(
    ("mode", "wanted"),
    [("seal", "bearing"), ("mode 2", "mode 1"), ("inner ring", "outer ring"), ("B", "A"), ("gearing", "bearing")],
)
def test_a_failure_of_another_mode_does_not(mode, wanted):
    assert not modes.counts(mode, (wanted,))
