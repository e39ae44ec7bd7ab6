"""Every verdict rule that a stored verdict can name. A version is never removed: old verdicts replay."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from rdt.domain.basis import Basis
from rdt.domain.kinds.registry import kind_of
from rdt.domain.planning.design import Schedule
from rdt.domain.readings import Reading
from rdt.domain.result_columns import ResultColumns
from rdt.domain.rules.v1 import counting, fixed_length
from rdt.domain.rules.v2 import rule as version_2
from rdt.domain.rules.v2.case import Case
from rdt.domain.rules.v3 import rule as version_3
from rdt.domain.verdicts import CampaignInput, Decision, PlanInput

Rule = Callable[[Case], Decision]


def _version_1(decide: Callable[[PlanInput, CampaignInput, Sequence[Reading]], Decision]) -> Rule:
    """That version looks at nothing but the campaign itself."""
    return lambda case: decide(case.own.plan, case.own.campaign, case.own.readings)


RULES: dict[tuple[str, int], Rule] = {
    ("fixed-length", 1): _version_1(fixed_length.decide),
    ("fixed-total", 1): _version_1(counting.decide_fixed_total),
    ("sequential", 1): _version_1(counting.decide_sequential),
    ("fixed-length", 2): version_2.decide,
    ("fixed-total", 2): version_2.decide,
    ("sequential", 2): version_2.decide,
    **{
        (name, 3): version_3.decide
        for name in ("fixed-length", "fixed-total", "sequential", "lot", "measured", "as-run", "to-failure")
    },
}


AGREES_SINCE = 2
"""The current rules decide as this version did, on any record that it could judge."""
_BY_COLUMNS = ("fixed-length", 3)


def suits_columns(plan: Schedule, basis: Basis) -> bool:
    """Whether a plan's results may come as `ResultColumns`: it is a life test in which every failure mode counts."""
    return kind_of(plan.kind).rule == _BY_COLUMNS and not plan.prior_only and not basis.goal.modes


def decide(case: Case) -> Decision:
    """Judge by the rule that the plan's kind names."""
    if isinstance(case.own.readings, ResultColumns):
        from rdt.domain.rules.by_columns import rule  # loads NumPy

        if decision := rule.decide(case):
            return decision
        # A rule goes through the results many times, and should not make each of them anew every time.
        case = replace(case, own=replace(case.own, readings=list(case.own.readings)))
    return RULES[kind_of(case.own.plan.schedule.kind).rule](case)
