"""A verdict: its inputs, its decision, and the record that holds both."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from rdt.domain.basis import Basis
from rdt.domain.model import Answer, Event, Model, Stamp
from rdt.domain.planning.design import Schedule
from rdt.domain.planning.request import PlanRequest
from rdt.domain.readings import Reading

STATES = ("current", "stale", "superseded")
Outcome = Literal["accept", "reject", "continue", "not_shown"]
Ground = Literal[
    "failure_within_test",
    "test_incomplete",
    "exposure_reached",
    "plan_completed",
    "extension_failed",
    "exposure_short",
    "total_reached",
    "too_many_failures",
    "total_short",
    "accept_boundary",
    "reject_boundary",
    "between_boundaries",
    "prior_only",
    "standing_reject",
]

BY_VALUE_LIMIT = 1000
"""A verdict holds up to this many results by value, and more by their digest alone."""

# Stored digests cover these fields, in this order, so the list is part of the format.
_SEALED_FIELDS = (
    "number",
    "serial",
    "time",
    "status",
    "units",
    "af",
    "last_good",
    "previous_time",
    "not_relevant",
    "date",
)


class Reference(Model):
    """One revision of a record."""

    key: str
    revision: int


class PlanInput(Reference):
    """The plan as it was frozen."""

    schedule: Schedule
    confidence_achieved: float
    consumer_risk: float
    meets_confidence: bool
    request: PlanRequest
    basis: Basis


class CampaignInput(Reference):
    """The campaign when it was judged. `rejected_at` is the ledger entry since which it stands rejected."""

    units: int | None
    closed: bool
    rejected_at: int | None = None
    build: str | None = None
    conditions: str | None = None
    failure_definition: str | None = None


class ResultsInput(Model):
    """The results in force after ledger entry `through_entry`."""

    through_entry: int
    rows: int
    sha256: str
    values: tuple[dict[str, Any], ...] | None

    @classmethod
    def of(cls, readings: Sequence[Reading], through_entry: int) -> "ResultsInput":
        """Seal the readings."""
        values = None
        if len(readings) <= BY_VALUE_LIMIT:
            values = tuple(
                {name: value for name in _SEALED_FIELDS if (value := getattr(each, name)) is not None}
                for each in readings
            )
        return cls(through_entry=through_entry, rows=len(readings), sha256=digest(readings), values=values)

    def readings(self) -> list[Reading] | None:
        """The results, if it holds them by value."""
        return None if self.values is None else [Reading.of(each) for each in self.values]


def digest(readings: Iterable[Reading]) -> str:
    """SHA-256 of the readings, one JSON array a line."""
    sha = hashlib.sha256()
    for reading in readings:
        sha.update(json.dumps([getattr(reading, name) for name in _SEALED_FIELDS]).encode() + b"\n")
    return sha.hexdigest()


class Amendment(Stamp):
    """A result that was corrected, or voided (`after` is None)."""

    result: str
    before: str
    after: str | None
    touches_failure: bool
    in_evidence: str | None = None
    """The evidence that was taken from the result's campaign, if that is not the one judged."""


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
    evidence_changes: tuple[Event, ...] = ()
    amendments: tuple[Amendment, ...] = ()
    campaign_changes: tuple[Event, ...] = ()
    lifted_rejects: tuple[Event, ...] = ()
    other_campaigns: tuple[OtherCampaign, ...] = ()
    unused_evidence: tuple[UnusedEvidence, ...] = ()
    stale_reasons: tuple[str, ...] = ()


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


class ToFinish(Model):
    """The ways to finish an incomplete test. One is None where it does not apply or cannot succeed."""

    test_time: float | None = None
    units_to_extend: int = 0
    extra_units: int | None = None
    extra_total_time: float | None = None


class Figures(Model):
    """What a body of data shows."""

    confidence_achieved: float
    reliability_bound: float
    life_bound: float | None = None


class Decision(Figures):
    """What the rule concluded. Times are on the plan's clock, and exposures in design lives."""

    outcome: Outcome
    decided_by: Ground
    figures_are: Literal["decision", "description"]
    failures: int
    units_on_record: int
    units_awaited: int
    all_data: Figures
    prior_share: float
    confidence_without_prior: float
    confidence_without_acceleration: float
    prior_agreement: float | None
    to_finish: ToFinish | None

    # Of a plan in which each unit runs for one time.
    units_running_short: int = 0
    units_pulled_early: int = 0
    shortest_time: float | None = None
    longest_time: float | None = None
    deciding_failure_time: float | None = None
    failures_at_final_inspection: int = 0
    late_failures_without_last_good: int = 0
    credited_exposure: float | None = None
    required_exposure: float | None = None
    worst_shape: float | None = None

    # Of a plan that counts failures in a total of time or trials.
    total: float | None = None
    total_when_decided: float | None = None
    failures_when_decided: int | None = None
    order_was_assumed: bool = False


class VerdictSummary(Stamp):
    """A verdict as a list shows it."""

    id: str
    outcome: Outcome
    caveat: str | None
    """What qualifies an accept, such as `under contract`."""
    confidence_achieved: float
    reliability_bound: float
    failures: int
    product: str
    requirement: str
    plan: str | None
    campaign: str | None
    """None, like the plan, for a verdict on a system."""
    supersedes: str | None
    superseded_by: str | None
    stale: bool
    stale_reasons: tuple[str, ...]


class Verdict(Decision, VerdictSummary, Answer):
    """A stored verdict. Only `superseded_by`, `stale` and `stale_reasons` reflect later events."""

    explanation: tuple[str, ...]
    inputs: VerdictInputs
    versions: dict[str, str]
    hash: str
