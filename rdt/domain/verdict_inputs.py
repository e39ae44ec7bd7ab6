"""All that a verdict on a campaign is computed from, as it is stored with it."""

from collections.abc import Sequence
from typing import Any

from rdt.domain.basis import EvidenceSet
from rdt.domain.choices import Monitoring
from rdt.domain.model import Event, Model, Reference, Stamp
from rdt.domain.readings import Reading
from rdt.domain.result_digest import DIGEST_VERSION, SEALED_FIELDS, digest
from rdt.domain.verdicts import CampaignInput, PlanInput

BY_VALUE_LIMIT = 1000
"""A verdict holds up to this many results of a campaign by value, and more by their digest alone."""


def by_value(reading: Reading) -> dict[str, Any]:
    """The sealed fields of a result that have a value."""
    return {name: value for name in SEALED_FIELDS[DIGEST_VERSION] if (value := getattr(reading, name)) is not None}


class ResultsInput(Model):
    """The results in force after ledger entry `through_entry`."""

    through_entry: int
    rows: int
    sha256: str
    values: tuple[dict[str, Any], ...] | None
    digest_version: int = 1

    @classmethod
    def of(cls, readings: Sequence[Reading], through_entry: int) -> "ResultsInput":
        """Seal the readings."""
        return cls(
            through_entry=through_entry,
            rows=len(readings),
            sha256=digest(readings, DIGEST_VERSION),
            values=tuple(map(by_value, readings)) if len(readings) <= BY_VALUE_LIMIT else None,
            digest_version=DIGEST_VERSION,
        )

    def readings(self) -> list[Reading] | None:
        """The results, if it holds them by value."""
        return None if self.values is None else [Reading.of(each) for each in self.values]

    def matches(self, readings: Sequence[Reading]) -> bool:
        """Whether these are the results that were sealed."""
        return digest(readings, self.digest_version) == self.sha256


class Amendment(Stamp):
    """A result that was corrected, or voided (`after` is None)."""

    result: str
    before: str
    after: str | None
    touches_failure: bool
    in_evidence: str | None = None
    """The evidence that was taken from the result's campaign, if that is not the one judged."""
    fills_a_blank: bool = False
    """Whether it only added what had not been entered, such as a last-good time."""


class OtherCampaign(Model):
    """Another campaign on the requirement, or a rejected one on the same product."""

    key: str
    requirement: str
    units: int
    failures: int
    rejected: bool
    once_rejected: bool


class UnusedEvidence(Reference):
    """Evidence in force that the plan does not rest on."""

    failures: int


class Circumstances(Model):
    """What the rule does not use, but a reader must be told."""

    plan_recorded_at: str
    units_before_plan: int = 0
    shared_with: tuple[str, ...] = ()
    entries_without_serials: int = 0
    unused_columns: tuple[str, ...] = ()
    left_out_of_files: tuple[str, ...] = ()
    evidence_changes: tuple[Event, ...] = ()
    amendments: tuple[Amendment, ...] = ()
    campaign_changes: tuple[Event, ...] = ()
    routine_changes: tuple[int, ...] = ()
    """The entries of those changes that only closed the campaign, or filled in its description."""
    lifted_rejects: tuple[Event, ...] = ()
    other_campaigns: tuple[OtherCampaign, ...] = ()
    unused_evidence: tuple[UnusedEvidence, ...] = ()
    stale_reasons: tuple[str, ...] = ()


class Past(Model):
    """What a campaign's record said before it was changed."""

    first_entered: tuple[dict[str, Any], ...] = ()
    """The failures and values that were voided or corrected, as first entered, and those that an import skipped."""
    displaced: tuple[int, ...] = ()
    """The numbers of the results in force that stand in their place."""
    withdrawn: tuple[dict[str, Any], ...] = ()
    """The last readings of unfailed units that were voided, and whose serials have not come back."""
    lifted_reject: bool = False
    """Whether its results once proved a reject, which a change to a failure then lifted."""
    first_build: str | None = None


class EarlierReject(Model):
    """A reject of the same claim, under another requirement's key."""

    campaign: str
    requirement: str
    build: str | None


class Start(Model):
    """What was in force when a campaign started. Its monitoring is the first that was stated."""

    plan: PlanInput | None = None
    """None if the campaign still runs that plan."""
    plan_added_later: bool = False
    """Whether the campaign took on this requirement when it already had results."""
    units: int | None = None
    monitoring: Monitoring | None = None
    inspected_every: float | None = None
    side_by_side: bool | None = None
    values_planned: int | None = None
    """The measured units first planned or started, if the sample grew past those once some of its values were known."""
    carried_on_after: str | None = None
    """The verdict that did not accept the test as it was run, if it then ran on."""
    earlier_rejects: tuple[EarlierReject, ...] = ()
    plan_day: str = ""
    tested_before_plan: str | None = None
    """The first day of testing on record, if that is before `plan_day`."""


class Sister(Model):
    """Another campaign on the same requirement that has had results."""

    plan: PlanInput
    campaign: CampaignInput
    results: ResultsInput
    past: Past


class EvidenceOnRecord(Model):
    """How the evidence on record is worse than the plan takes it to be."""

    left_out: tuple[str, ...] = ()
    """The keys of the evidence whose failures the plan does not count in full."""
    whole: tuple[EvidenceSet, ...] = ()
    """If there are any, all of the evidence at full weight."""
    set_aside: tuple[tuple[str, int], ...] = ()
    """For evidence that was taken from a campaign, its key and the failures that were set aside there."""


class Context(Model):
    """What version 2 of the rules takes beside the plan, the campaign and its results."""

    past: Past
    start: Start
    sisters: tuple[Sister, ...]
    evidence: EvidenceOnRecord


class VerdictInputs(Model):
    """All that a verdict was computed from."""

    rule: str
    rule_version: int
    product: Reference
    requirement: Reference
    plan: PlanInput
    campaign: CampaignInput
    results: ResultsInput
    circumstances: Circumstances
    context: Context | None = None
