"""The records as the services return them."""

from dataclasses import fields
from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, model_serializer

from rdt.domain.acceleration import Stress
from rdt.domain.basis import EvidenceGroup
from rdt.domain.choices import Monitoring
from rdt.domain.file_reading import FileReading
from rdt.domain.goal import Form, Goal
from rdt.domain.lives.model import LifeModel
from rdt.domain.measured.limits import Distribution
from rdt.domain.model import Answer, Event, Model, Stamp
from rdt.domain.planning.design import PlanDesign
from rdt.domain.priors import StatedPrior
from rdt.domain.readings import Status, Stopped
from rdt.domain.units import Rate
from rdt.domain.verdict_records import VerdictSummary


class Record(Stamp, Answer):
    """One revision of a keyed record. The `get_...` services fill in `history`."""

    key: str
    revision: int
    history: tuple[Event, ...] = ()


class Detailed(Record):
    """A record that can have details for reports. They are today's, whatever its revision."""

    details: dict[str, str] = {}  # noqa: RUF012


class Exclusion(Model):
    """A component's superseded build, whose data a system leaves out."""

    component: str
    build: str
    reason: str


class Product(Detailed):
    """A product and its life model. A system has a structure, and its model is "system" unless it has one too."""

    name: str | None
    unit: str | None
    model: str
    shape: float | None
    shape_range: tuple[float, float] | None
    shape_source: str | None = None
    """The kept fit that gave the shape range."""
    spread: float | None
    rates: tuple[Rate, ...]
    structure: str | None
    exclusions: tuple[Exclusion, ...]

    def describe(self) -> str:
        """Its life model in words."""
        model = LifeModel(model=self.model, shape=self.shape, shape_range=self.shape_range, spread=self.spread)
        return model.describe(self.unit)


class Requirement(Detailed):
    """What must be shown. For the forms mtbf, mttf and scale, `life` is that value and `reliability` is None."""

    product: str
    unit: str | None
    form: Form
    life: float | None
    reliability: float | None
    confidence: float
    method: str | None
    description: str | None
    model: str
    shape: float | None
    shape_range: tuple[float, float] | None
    spread: float | None
    has_own_model: bool
    """Whether those four are its own. If not, they are its product's as that now stands."""
    has_own_unit: bool
    by_components: bool
    """Whether it is a system's, which its components' data can show."""
    life_as_given: str | None
    failure_rate: str | None
    lot_size: int | None
    lower: float | None
    upper: float | None
    distribution: Distribution | None
    modes: tuple[str, ...]

    def claim(self) -> str:
        """The requirement in words."""
        return Goal(**{each.name: getattr(self, each.name) for each in fields(Goal)}).claim(self.unit)

    def describe(self) -> str:
        """Its model in words."""
        return LifeModel(**{each.name: getattr(self, each.name) for each in fields(LifeModel)}).describe(self.unit)


class Evidence(Record):
    """An earlier test or field trial, or a stated prior."""

    product: str
    unit: str | None
    state: Literal["in_force", "void"]
    source: str
    weight: float
    af: float
    stresses: tuple[Stress, ...]
    stated: StatedPrior | None
    stopped: Stopped | None
    stress_levels: dict[str, str]
    build: str | None
    units: int
    failures: int
    groups: tuple[EvidenceGroup, ...]
    file: str | None
    campaign: str | None
    from_components: str | None
    requirements: tuple[str, ...]
    """Those that it speaks to. With none, it serves those on its product's own model."""
    read: FileReading | None = None
    """How its file was read, in the answer of the call that read it."""
    dry_run: bool = False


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
    standard: str | None = None
    equipment: str | None = None
    conditions: str | None = None
    failure_definition: str | None = None
    inspection: str | None = None

    @model_serializer(mode="wrap")
    def _flatten(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        own = serialize(self)
        return {**own.pop("design", {}), **own}


class ServedPlan(Model):
    """A plan that a campaign runs, and where that stands today."""

    requirement: str
    plan: str
    plan_revision: int
    rejected: bool
    latest_verdict: str | None


class Campaign(Detailed):
    """One physical test. It serves one plan, or the plans of several requirements."""

    product: str
    plans: tuple[ServedPlan, ...]
    state: Literal["open", "closed"]
    units: int | None
    build: str | None
    conditions: str | None
    failure_definition: str | None
    monitoring: Monitoring | None
    inspected_every: float | None
    side_by_side: bool | None
    unit: str | None
    protocol: str | None
    design_change: str | None
    stress_levels: dict[str, str]
    started_on: str | None
    units_on_record: int
    failures: int
    rejected: bool
    corrections: tuple[Event, ...] = ()
    """The changes that corrected or voided its results. `get_campaign` fills them in."""


class Result(Stamp):
    """A result as one change left it."""

    campaign: str
    number: int
    change: Literal["added", "replaced", "corrected", "voided"]
    serial: str | None
    time: float | None
    unit: str | None
    status: Status
    count: int
    date: str | None
    af: float | None
    last_good: float | None
    not_relevant: str | None
    note: str | None
    unrelated_removal: str | None
    mode: str | None
    lot: str | None
    value: float | None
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
    read: FileReading | None = None
    dry_run: bool = False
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
    """The outcome of `verify` (which counts ledger entries) or `replay` (which counts verdicts and analyses)."""

    ok: bool
    checked: int
    faults: tuple[Fault, ...]


class Verification(Check):
    """`head` is the hash of the last entry; a checkpoint vouches for it."""

    rows: int
    head: str | None
    signed: tuple[str, ...] = ()
    """The checkpoint and the export's manifest that it was held against, in words."""


class DatabaseState(Answer):
    """A database after `init` or an upgrade."""

    location: str
    format: int
    changed: bool
    backup: str | None = None
    faults: tuple[Fault, ...] = ()
    """What the verification after an upgrade found."""
    items: tuple[VerdictSummary, ...] = ()
    """After an upgrade, the accepts that the current rules would lose, or give with a further caveat."""
