"""A case as its requirement counts it, where that names its failure modes."""

from dataclasses import replace

from rdt.domain import modes
from rdt.domain.rules.v2.case import Case, Tested


def counted_test(test: Tested) -> Tested:
    """The campaign with the failures of other modes as survivors."""
    goal = test.plan.basis.goal
    if not goal.modes:
        return test
    return replace(test, readings=[modes.as_counted(each, goal) for each in test.readings])


def counted(case: Case) -> Case:
    """The same for the campaign and its sisters."""
    return replace(case, own=counted_test(case.own), sisters=[*map(counted_test, case.sisters)])
