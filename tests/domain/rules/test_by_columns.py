"""The quick way through a large life test gives what version 3 gives row by row, in figures and in words."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from rdt.domain.judging import caveat_words, tallies
from rdt.domain.judging.disclosure import disclose
from rdt.domain.judging.explanation import explain
from rdt.domain.judging.questions import questions
from rdt.domain.judging.replay import differences
from rdt.domain.readings import Reading, as_block
from rdt.domain.result_columns import ResultColumns
from rdt.domain.rules import campaigns as rules
from rdt.domain.rules.by_columns import rule as by_columns
from rdt.domain.rules.v2.case import Case
from rdt.domain.verdict_inputs import Circumstances, Past, ResultsInput, Start, by_value
from tests.helpers import THOROUGH
from tests.judging import campaign_on, failed, planned, survived

GOAL = {"life": 1000, "reliability": 0.7, "confidence": 0.8}
PLANS = {
    "no failure": planned(**GOAL, shape=2, units=4),
    "failures allowed": planned(**GOAL, shape=1.5, units=7, failures=2),
    "shorter than the life": planned(**GOAL, shape=1.5, units=9),
    "a prior, accelerated": planned(**GOAL, shape=1.5, units=4, af=3, prior_tests=[(2, 1000)]),
    "a mean life": planned(mttf=1000, confidence=0.8, shape=0.7, units=4),
    "a range of shapes": planned(**GOAL, shape_range="1.2:2.5", units=4),
    "lognormal": planned(**GOAL, model="lognormal", spread=0.6, units=4),
}
SHARES = (0, 0.3, 0.8, 0.9999, 1, 1.004, 1.03, 1.05, 1.06, 1.2, 1.5, 2, 2.01, 4)
MONITORING = [{}, {"monitoring": "continuous"}, {"monitoring": "inspection"}]
TOLD = Circumstances(plan_recorded_at="2026-01-01T00:00:00Z")


def any_result(pick, plan, unit, mishaps):
    time = plan.schedule.displayed_time * pick.choice(SHARES if pick.random() < mishaps else SHARES[4:])
    status = pick.choice(["running", "failed", "failed"]) if pick.random() < 2 * mishaps else "survived"
    now_and_then = {"af": plan.schedule.af * pick.choice([0.5, 1, 1.3]), "lot": pick.choice("AB"), "date": "2099-01-01"}
    if status == "failed":
        now_and_then |= {"not_relevant": "the rig", "mode": "leak"}
    if status == "survived":
        now_and_then["unrelated_removal"] = "dropped"
    reading = Reading(time, status, **{name: value for name, value in now_and_then.items() if pick.random() < 0.04})
    if status == "failed" and pick.random() < 0.5:
        seen = time * pick.choice([0, 0.5, 0.97, 1])
        reading = reading._replace(**{pick.choice(["last_good", "previous_time"]): seen})
    if status == "running" or pick.random() < 0.8:
        return reading._replace(serial=f"S{unit}")
    return reading._replace(units=pick.randint(1, 3))


def any_case(pick, plan):
    options = {"closed": pick.random() < 0.2, "rejected_at": 9 if pick.random() < 0.05 else None}
    options |= pick.choice(MONITORING)
    if options.get("monitoring") == "inspection" and pick.random() < 0.5:
        options["inspected_every"] = plan.schedule.displayed_time * pick.choice([0.02, 0.3])
    mishaps, units = pick.choice([0.03, 0.1, 0.3]), plan.schedule.units + pick.choice([-2, 0, 0, 1, 3, 9])
    readings = [any_result(pick, plan, unit, mishaps) for unit in range(units)]
    start = Start(**{name: options.get(name) for name in ("monitoring", "inspected_every")})
    past, sisters, rare = Past(), [], pick.randrange(25)
    if rare == 0:
        past = Past(first_entered=(by_value(failed(10.0)),))
    elif rare == 1:
        past = Past(withdrawn=(by_value(survived(10.0, serial="W")),))
    elif rare == 2:
        sisters = [campaign_on(plan, failed(10.0, pick.choice([1, 9])), key="D")]
    elif rare == 3:
        start = start.model_copy(update={"plan": PLANS["no failure"]})
    elif rare == 4:
        start = start.model_copy(update={"plan_day": "2026-02-01", "tested_before_plan": "2026-01-01"})
    return Case(campaign_on(plan, *readings, past=past, **options), sisters, start)


def in_columns(case):
    defaults = Reading._field_defaults
    block = {name: column for name, column in as_block(case.own.readings).items() if {*column} != {defaults.get(name)}}
    return replace(case, own=replace(case.own, readings=ResultColumns(block)))


def words_of(case, decision):
    own = case.own
    return (
        [explain(own, decision), disclose(case, decision, TOLD), questions(case, decision)],
        [caveat_words.reasons(case, decision, TOLD), tallies.by_mode(own), tallies.by_lot(own)],
        ResultsInput.of(own.readings, 1),
    )


@pytest.mark.parametrize("name", PLANS)
def test_it_gives_the_decision_and_the_words_of_version_3(name):
    pick, quickly = random.Random(name), Counter()
    records = {"a range of shapes": 40, "lognormal": 40}.get(name, 150) * (20 if THOROUGH else 1)
    for _ in range(records):
        case = any_case(pick, PLANS[name])
        due, large = rules.RULES["fixed-length", 3](case), in_columns(case)
        found = rules.decide(large)
        assert not list(differences(due.model_dump(mode="json"), found.model_dump(mode="json"))), case
        assert words_of(large, found) == words_of(case, due), case
        if by_columns.decide(large):
            quickly[due.outcome] += 1
    assert quickly.total() > 0.6 * records
    assert {"accept", "reject", "continue"} <= set(quickly)
