"""What the rules share."""

import math

from rdt.domain.verdicts import CampaignInput, Figures, Ground, Outcome
from rdt.stats.beta import Beta
from rdt.stats.demonstration import Shown
from rdt.stats.gamma import Gamma


def figures(shown: Shown) -> Figures:
    """What data show, as a verdict reports it."""
    return Figures(
        confidence_achieved=shown.confidence,
        reliability_bound=math.exp(-shown.hazard_bound),
        life_bound=shown.life_bound,
    )


def in_campaign(campaign: CampaignInput, outcome: Outcome, ground: Ground) -> tuple[Outcome, Ground]:
    """A reject stands, and a closed campaign cannot continue."""
    if campaign.rejected_at is not None and outcome != "reject":
        return "reject", "standing_reject"
    return "not_shown" if campaign.closed and outcome == "continue" else outcome, ground


def prior_agreement(prior: Gamma | Beta, exposure: float, failures: int) -> float | None:
    """The chance under the prior of a failure count as extreme as this one, on its nearer side."""
    if not prior.is_proper or exposure == 0:
        return None
    # Rounded to what quadrature can promise, so that it replays.
    as_many = prior.chance_of_at_least(failures, exposure)
    return round(min(as_many, 1 - prior.chance_of_at_least(failures + 1, exposure)), 6)
