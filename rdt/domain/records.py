"""The records as the services return them."""

from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, model_serializer

from rdt.domain.basis import EvidenceGroup
from rdt.domain.model import Answer, Event, Model, Stamp
from rdt.domain.planning import PlanDesign
from rdt.domain.readings import Status


class Record(Stamp, Answer):
    """One revision of a keyed record. The `get_...` services fill in `history`."""

    key: str
    revision: int
    history: tuple[Event, ...] = ()


class Product(Record):
    """A product and its life model."""

    name: str | None
    unit: str
    model: str
    shape: float


class Requirement(Record):
    """Reliability at a design life, with a confidence."""

    product: str
    unit: str
    life: float
    reliability: float
    confidence: float
    description: str | None


class Evidence(Record):
    """An earlier test or field trial."""

    product: str
    unit: str
    state: Literal["in_force", "void"]
    source: str
    weight: float
    af: float
    stopped: Literal["time", "failure"]
    build: str | None
    units: int
    failures: int
    groups: tuple[EvidenceGroup, ...]
    file: str | None
    campaign: str | None


class Plan(Record):
    """A stored plan. In JSON the fields of `design` stand beside the others."""

    product: str
    product_revision: int
    requirement: str
    requirement_revision: int
    use_prior: bool
    design: PlanDesign
    stale: bool
    stale_reasons: tuple[str, ...]

    @model_serializer(mode="wrap")
    def _flatten(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        fields = serialize(self)
        return {**fields.pop("design", {}), **fields}


class Campaign(Record):
    """One run of a plan."""

    product: str
    requirement: str
    plan: str
    plan_revision: int
    state: Literal["open", "closed"]
    units: int
    build: str | None
    conditions: str | None
    failure_definition: str | None
    units_on_record: int
    failures: int
    rejected: bool
    latest_verdict: str | None


class Result(Stamp):
    """A result as one change left it."""

    campaign: str
    number: int
    change: Literal["added", "replaced", "corrected", "voided"]
    serial: str | None
    time: float
    unit: str
    status: Status
    count: int
    date: str | None
    af: float | None
    last_good: float | None
    not_relevant: str | None
    note: str | None
    file: str | None
    line: int | None
    other_columns: dict[str, str]


class ResultsChanged(Answer):
    """What a change to a campaign's results did. `numbers` is filled in unless a file was imported."""

    campaign: str
    entry: int
    summary: str
    numbers: tuple[int, ...] = ()
    added: int = 0
    replaced: int = 0
    unchanged: int = 0
    units_on_record: int
    failures: int
    rejected: bool


class LedgerEntry(Event):
    """One link of the hash chain."""

    action: str
    subject: str
    previous_hash: str
    hash: str


class Fault(Model):
    """Something that a check found wrong."""

    where: str
    message: str


class Check(Answer):
    """The outcome of `verify` (which counts ledger entries) or `replay` (which counts verdicts)."""

    ok: bool
    checked: int
    faults: tuple[Fault, ...]


class Verification(Check):
    """`head` is the hash of the last entry; keep it elsewhere to show later that nothing was cut off."""

    rows: int
    head: str | None


class DatabaseState(Answer):
    """A database after `init` or an upgrade."""

    location: str
    format: int
    changed: bool
