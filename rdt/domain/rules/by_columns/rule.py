"""The decision, where the campaign's own results settle it, as in `v2.outcome` and `v3.rule`."""

from dataclasses import replace
from typing import get_args

import numpy as np

from rdt.domain.result_arrays import filled
from rdt.domain.result_columns import ResultColumns, distinct, having, places_having
from rdt.domain.rules.by_columns.life_test import LifeTest
from rdt.domain.rules.by_columns.placing import Failures, Placed, place, reach
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.rules.v2.contradiction import _cut_at
from rdt.domain.rules.v2.outcome import _MOST_NAMED
from rdt.domain.rules.v3.caveats import _WITHOUT, caveats_of
from rdt.domain.verdicts import Caveat, Decision, OpenPoint, ToFinish


def _may_be_contradicted(case: Case, placed: Placed, failures: Failures) -> bool:
    """Whether other campaigns, or more failures than the plan allows, could bear on an accept."""
    plan, results = case.own.plan, placed.results
    failed = results.is_failure
    in_use = results.time[failed] * filled(results.af[failed], plan.schedule.af)
    bear = failures.is_early | reach(_cut_at(plan.basis, case.own), in_use)
    return bool(case.sisters or results.units[failed][bear].sum() > plan.schedule.allowed_failures)


def _question(test: Tested, placed: Placed) -> OpenPoint:
    """The failures whose times change the outcome: if any straddle the planned time, those."""
    assert isinstance(test.readings, ResultColumns)
    asked = placed.in_doubt()
    if (straddling := asked & placed.harsh.is_early & ~placed.kind.is_early).any():
        asked = straddling
    places = np.flatnonzero(placed.results.is_failure)[asked]
    named = tuple(each.number or 0 for each in test.readings.at(places[:_MOST_NAMED].tolist()))
    units = int(placed.results.units[places].sum())
    return OpenPoint(about="failure_times", campaign=test.campaign.key, units=units, results=named)


def _with_caveats(case: Case, placed: Placed, harsh: LifeTest) -> Decision | None:
    """The accept. None if its caveats take judging the results again in another form."""
    own, evidence = case.own, case.evidence
    without_results = replace(case, own=replace(own, readings=()))
    if evidence.left_out or evidence.set_aside or any(undo(without_results) for undo in _WITHOUT.values()):
        return None
    factors = distinct(own.readings, "af")
    if any(having(own.readings, "not_relevant")) or any(af and af > own.plan.schedule.af for af in factors):
        return None
    is_pulled = placed.is_short & placed.results.is_survivor
    is_pulled[list(places_having(own.readings, "unrelated_removal"))] = False
    pulled = harsh.count(is_pulled)
    if pulled and harsh.early + pulled <= harsh.allowed:
        return None
    accept = harsh.decision("accept", harsh.ground)
    found = set(caveats_of(without_results, accept))
    if pulled:  # as failures, they would be more than the plan allows
        found.add("unexplained_removal")
    return accept.model_copy(update={"caveats": tuple(code for code in get_args(Caveat) if code in found)})


def decide(case: Case) -> Decision | None:
    """Version 3's decision, or None if that version must be asked."""
    own, placed = case.own, place(case.own)
    kind = LifeTest(own, placed, placed.kind)
    harsh = LifeTest(own, placed, placed.harsh) if placed.in_doubt().any() else kind
    for test, failures in ((harsh, placed.harsh), (kind, placed.kind)):
        if test.outcome == "accept" and _may_be_contradicted(case, placed, failures):
            return None
    is_rejected = harsh.outcome == kind.outcome == "reject"
    if own.campaign.rejected_at is not None and not is_rejected:
        return kind.decision("reject", "standing_reject")
    if harsh.outcome != kind.outcome:
        if case.sisters:
            return None
        asks = {"open_points": (_question(own, placed),), "to_finish": ToFinish()}
        decision = kind.decision("continue", "needs_information").model_copy(update=asks)
    elif kind.outcome == "accept":
        return _with_caveats(case, placed, harsh)
    else:
        decision = kind.decision(kind.outcome, kind.ground)
    if own.campaign.closed and decision.outcome == "continue":
        return decision.model_copy(update={"outcome": "not_shown", "to_finish": None})
    return decision
