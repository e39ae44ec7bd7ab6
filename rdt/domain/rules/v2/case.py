"""What the rule judges: one campaign, with the others on its requirement and what has changed since it started."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from rdt.domain import text
from rdt.domain.readings import Reading
from rdt.domain.rules.v2.placing import Placed, place
from rdt.domain.verdict_inputs import EvidenceOnRecord, Past, Start
from rdt.domain.verdicts import CampaignInput, PlanInput


@dataclass(frozen=True)
class Tested:
    """A campaign with its plan and its results."""

    plan: PlanInput
    campaign: CampaignInput
    readings: Sequence[Reading]
    past: Past = field(default_factory=Past)

    @cached_property
    def placed(self) -> Placed:
        """Its results, with each failure at the earliest and at the latest time that the record allows."""
        return place(self.plan, self.campaign, self.readings)

    @cached_property
    def failures(self) -> int:
        """The failures that count."""
        counted = self.placed.harsh if self.plan.basis.is_pass_fail else self.readings
        return sum(each.units for each in counted if each.is_failure)

    @cached_property
    def units_on_record(self) -> int:
        """The units that have a result."""
        serials = {each.serial for each in self.readings if each.serial}
        return len(serials) + sum(each.units for each in self.readings if not each.serial)

    @property
    def units_without_result(self) -> int:
        """The units that were started, and have no result."""
        return max(0, (self.campaign.units or 0) - self.units_on_record)


@dataclass(frozen=True)
class Case:
    """The campaign to judge is `own`. With no `start`, nothing has changed since it started."""

    own: Tested
    sisters: Sequence[Tested] = ()
    start: Start | None = None
    evidence: EvidenceOnRecord = field(default_factory=EvidenceOnRecord)


def builds_differ(one: str | None, other: str | None) -> bool:
    """Whether both are recorded and are not the same. `Rev A` and `rev-a` are the same."""
    if not one or not other:
        return False
    return re.sub(r"[\s_-]", "", text.lookup(one)) != re.sub(r"[\s_-]", "", text.lookup(other))
