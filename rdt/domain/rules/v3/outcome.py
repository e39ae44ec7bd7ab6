"""The outcome of any kind of test without its caveats, as if the campaign were open and had never been rejected."""

from rdt.domain.kinds.lot import shown_of_a_lot
from rdt.domain.rules.v1.common import figures
from rdt.domain.rules.v2 import outcome as version_2
from rdt.domain.rules.v2.alone import View
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.rules.v3 import as_run, measured, to_failure
from rdt.domain.rules.v3.counted import counted, counted_test
from rdt.domain.verdicts import Decision


def is_measured(test: Tested) -> bool:
    """Whether its results are values."""
    return test.plan.schedule.kind == "measured"


def is_as_run(test: Tested) -> bool:
    """Whether it is judged by the bound from all of its data."""
    return test.plan.schedule.kind == "as_run"


def _in_its_lot(test: Tested, decision: Decision) -> Decision:
    """Version 2 counts a lot's trials as any others. Only the figures differ."""
    goal = test.plan.basis.goal
    if goal.lot_size is None:
        return decision
    shown = everything = figures(shown_of_a_lot(goal, round(decision.total or 0), decision.failures))
    if decision.outcome == "accept":
        trials, failures = round(decision.total_when_decided or 0), decision.failures_when_decided or 0
        shown = figures(shown_of_a_lot(goal, trials, failures))
    alike = dict.fromkeys(("confidence_without_prior", "confidence_without_acceleration"), shown.confidence_achieved)
    return decision.model_copy(update={**dict(shown), **alike, "all_data": everything})


def decide(case: Case) -> Decision:
    """By the campaign's kind of plan."""
    case = counted(case)
    if is_measured(case.own):
        return measured.decide(case)
    if case.own.plan.schedule.to_failure:
        return to_failure.decide(case)
    if is_as_run(case.own):
        return as_run.decide(case)
    return _in_its_lot(case.own, version_2.decide(case))


def standing_reject(test: Tested) -> Decision:
    """A reject that the results no longer give, with figures that describe them."""
    test, conclusion = counted_test(test), {"outcome": "reject", "decided_by": "standing_reject"}
    if is_measured(test):
        described = measured.alone(test)
    elif test.plan.schedule.to_failure:
        described = to_failure.alone(test).model_copy(update={"open_points": ()})
    elif is_as_run(test):
        described = as_run.alone(test, View.KIND)
    else:
        return _in_its_lot(test, version_2.described(test, **conclusion))
    return described.model_copy(update={**conclusion, "figures_are": "description", "to_finish": None})
