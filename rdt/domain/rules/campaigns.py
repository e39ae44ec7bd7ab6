"""Every verdict rule that a stored verdict can name. A version is never removed: old verdicts replay."""

from collections.abc import Callable, Sequence

from rdt.domain.kinds.registry import kind_of
from rdt.domain.readings import Reading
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


def decide(case: Case) -> Decision:
    """Judge by the rule that the plan's kind names."""
    return RULES[kind_of(case.own.plan.schedule.kind).rule](case)
