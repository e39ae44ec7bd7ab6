"""The rows of the records, as the queries return them. A test holds them to the tables."""

from typing import TypedDict

from rdt.domain.choices import Monitoring, Role
from rdt.domain.goal import Form
from rdt.domain.measured.limits import Distribution
from rdt.domain.readings import Status


class StampedRow(TypedDict):
    """What each has, with who wrote it, when and why."""

    id: int
    entry: int
    recorded_at: str
    recorded_by: str
    authenticated_by: str | None
    reason: str | None


class RevisionRow(StampedRow):
    """A row of a record that has a key and revisions."""

    key: str
    lookup: str
    revision: int


class ProductRow(RevisionRow):
    """A revision of a product."""

    name: str | None
    unit: str | None
    model: str
    shape: float | None
    shape_low: float | None
    shape_high: float | None
    spread: float | None
    rates: str | None
    structure: str | None
    exclusions: str | None


class RequirementRow(RevisionRow):
    """A revision of a requirement. With no model it has its product's and, unless it has a unit, that one's too."""

    product: str
    product_revision: int
    form: Form
    life: float | None
    reliability: float | None
    confidence: float
    method: str | None
    description: str | None
    unit: str | None
    model: str | None
    shape: float | None
    shape_low: float | None
    shape_high: float | None
    spread: float | None
    life_as_given: str | None
    failure_rate: str | None
    lot_size: int | None
    lower: float | None
    upper: float | None
    distribution: Distribution | None
    modes: str | None


class EvidenceRow(RevisionRow):
    """A revision of a piece of evidence."""

    product: str
    product_revision: int
    state: str
    source: str
    weight: float
    af: float
    stresses: str | None
    stated: str | None
    from_components: str | None
    stress_levels: str | None
    stopped: str | None
    build: str | None
    file: int | None
    campaign: str | None
    campaign_revision: int | None
    requirements: str | None
    unit: str | None


class PlanRow(RevisionRow):
    """A revision of a plan."""

    product: str
    product_revision: int
    requirement: str
    requirement_revision: int
    prior: str
    kind: str
    units: int | None
    test_time: float | None
    total_time: float | None
    allowed_failures: int | None
    af: float
    options: str
    design: str
    af_analysis: int | None
    standard: str | None
    equipment: str | None
    conditions: str | None
    failure_definition: str | None
    inspection: str | None


class CampaignRow(RevisionRow):
    """A revision of a campaign."""

    product: str
    product_revision: int
    state: str
    units: int | None
    af: float
    build: str | None
    conditions: str | None
    failure_definition: str | None
    monitoring: Monitoring | None
    inspected_every: float | None
    side_by_side: str | None
    protocol: str | None
    design_change: str | None
    stress_levels: str | None
    started_on: str | None


class UserRow(RevisionRow):
    """A revision of an account."""

    name: str | None
    role: Role
    state: str
    seal: str


class TokenRow(RevisionRow):
    """A revision of a token."""

    user: str
    user_revision: int
    role: Role
    state: str
    seal: str


class ResultRow(StampedRow):
    """A result as one change left it, with the name of the file that it came from."""

    campaign: str
    campaign_revision: int
    number: int
    change: str
    serial: str | None
    serial_lookup: str | None
    time: float | None
    status: Status
    count: int
    af: float | None
    last_good: float | None
    previous_time: float | None
    not_relevant: str | None
    date: str | None
    note: str | None
    file: int | None
    line: int | None
    other_columns: str | None
    unrelated_removal: str | None
    mode: str | None
    lot: str | None
    value: float | None
    file_name: str | None


class VerdictRow(StampedRow):
    """A verdict without its documents. One on a system has no plan or campaign."""

    product: str
    product_revision: int
    requirement: str
    requirement_revision: int
    plan: str | None
    plan_revision: int | None
    campaign: str | None
    campaign_revision: int | None
    outcome: str
    caveat: str | None
    caveats: str | None
    confidence_achieved: float | None
    reliability_bound: float | None
    failures: int
    supersedes: int | None
    rule_version: int | None
    hash: str
    superseded_by: int | None


class WholeVerdictRow(VerdictRow):
    """The same with its documents, as JSON."""

    inputs: str
    decision: str
    wording: str
    versions: str


class AnalysisRow(StampedRow):
    """A kept analysis without its data or result."""

    product: str
    product_revision: int
    kind: str
    inputs: str
    versions: str
    summary: str
    hash: str


class WholeAnalysisRow(AnalysisRow):
    """The same with both, as JSON."""

    result: str
    data: str
