"""Every verdict rule that a stored verdict can name. A version is never removed: old verdicts replay."""

from collections.abc import Callable, Sequence

from rdt.domain.judging import counting, fixed_length
from rdt.domain.planning.design import Kind
from rdt.domain.readings import Reading
from rdt.domain.verdicts import CampaignInput, Decision, PlanInput

Rule = Callable[[PlanInput, CampaignInput, Sequence[Reading]], Decision]

RULES: dict[tuple[str, int], Rule] = {
    ("fixed-length", 1): fixed_length.decide,
    ("fixed-total", 1): counting.decide_fixed_total,
    ("sequential", 1): counting.decide_sequential,
}

CURRENT: dict[Kind, tuple[str, int]] = {
    "life": ("fixed-length", 1),
    "total_time": ("fixed-total", 1),
    "trials": ("fixed-total", 1),
    "sequential": ("sequential", 1),
}
"""The rule that new verdicts use, for each kind of plan."""


def decide(plan: PlanInput, campaign: CampaignInput, readings: Sequence[Reading]) -> Decision:
    """Judge by the current rule."""
    return RULES[CURRENT[plan.schedule.kind]](plan, campaign, readings)
