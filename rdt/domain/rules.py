"""Every verdict rule that a stored verdict can name. A version is never removed: old verdicts replay."""

from collections.abc import Callable, Sequence

from rdt.domain import fixed_length
from rdt.domain.readings import Reading
from rdt.domain.verdicts import CampaignInput, Decision, PlanInput

Rule = Callable[[PlanInput, CampaignInput, Sequence[Reading]], Decision]

RULES: dict[tuple[str, int], Rule] = {("fixed-length", 1): fixed_length.decide}

CURRENT = ("fixed-length", 1)
"""The rule that new verdicts use."""
