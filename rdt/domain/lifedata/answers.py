"""The questions that can be put to life data, and their answers."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from rdt.domain.file_reading import FileReading
from rdt.domain.model import Answer, Model, Stamp
from rdt.domain.readings import Stopped
from rdt.domain.verdicts import Reference

if TYPE_CHECKING:
    from rdt.stats.lifedata.sample import Sample


class BoundRequest(Model):
    """What to work out at a known shape. `shapes` is its range, whose ends may be equal."""

    life: float | None
    reliability: float | None
    confidence: float
    shapes: tuple[float, float] | None
    method: str
    rank: int | None
    stopped: Stopped | None


class FitRequest(Model):
    """What to work out from a fit. `b_lives` are the shares failed."""

    life: float | None
    confidence: float
    bounds: str | None
    b_lives: tuple[float, ...]


class Shown(Answer):
    """What both analyses give. `id` is set once one is kept, and counts are fractional for weighted evidence."""

    id: str | None = None
    product: str | None = None
    unit: str | None = None
    data: tuple[str, ...] = ()
    """The stored data that it took, in words."""
    read: FileReading | None = None
    failures: int | float
    interval_failures: int | float
    """Those of the failures whose time is known only within an interval."""
    survivors: int | float
    confidence: float
    notes: tuple[str, ...] = ()
    """Why a figure is null, or what it is."""


class PughEstimates(Model):
    """Estimates of the reliability. `fiducial_order` rests on the time of one failure."""

    unbiased: float | None = None
    ml: float | None = None
    fiducial: float | None = None
    fiducial_order: float | None = None


class CurvePoint(Model):
    """The confidence that the reliability is at least this."""

    confidence: float
    reliability_bound: float


class KnownShapeBound(Shown):
    """One-sided lower bounds at a known shape. Under a range they are those of the worst shape."""

    kind: Literal["bound"] = "bound"
    method: str
    stopped: Stopped
    rank: int | None
    shape: float | None
    shape_range: tuple[float, float] | None
    life: float | None
    reliability: float | None
    reliability_bound: float | None
    confidence_achieved: float | None
    life_bound: float | None
    estimates: PughEstimates
    curve: tuple[CurvePoint, ...]
    scale: float | None = None
    """The characteristic life by maximum likelihood; None with no failure, or with no one shape."""
    scale_bound: float | None = None
    mtbf: float | None = None
    """At shape 1 this is the scale, and `fit_bound` the upper bound on the rate, in failures in 1e9 hours."""
    mtbf_bound: float | None = None
    fit_bound: float | None = None


class Estimates(Model):
    """By maximum likelihood, by the Bayes integral and by Lindley's expansion of it."""

    ml: float | None
    bayes: float | None
    lindley: float | None


class BLifeEstimates(Estimates):
    """The life by which `percent` have failed, with its one-sided lower bound."""

    percent: float
    life_bound: float | None


@dataclass(frozen=True)
class Behind:
    """The data that were fitted, for the plot. They are no part of the answer's value, nor of its JSON."""

    sample: "Sample | None" = field(default=None, compare=False)


class WeibullFit(Shown):
    """A fit. The two intervals are two-sided, and every other bound is one-sided. A null limit is not finite."""

    kind: Literal["fit"] = "fit"
    shape: float
    scale: float
    log_likelihood: float
    bounds: str
    shape_interval: tuple[float | None, float | None]
    scale_interval: tuple[float | None, float | None]
    life: float | None
    reliability: Estimates | None
    reliability_bound: float | None
    hazard: Estimates | None
    hazard_bound: float | None
    """The upper bound on the hazard rate."""
    b_lives: tuple[BLifeEstimates, ...]
    _behind: Behind = Behind()


class Selection(Model):
    """Which of a product's data were asked for; all, if it names none."""

    campaigns: tuple[str, ...] = ()
    evidence: tuple[str, ...] = ()
    build: str | None = None
    requirement: str | None = None
    """The one whose data and terms it takes, in place of those of the product's own model."""


class DataSource(Reference):
    """A campaign or a piece of evidence, whose data last changed in ledger entry `through_entry`."""

    kind: Literal["campaign", "evidence"]
    through_entry: int


class LifeData(Model):
    """Data by value, in use time. `failed_by` is null for a survivor, and equals `good_until` at an exact time."""

    good_until: list[float]
    failed_by: list[float | None]
    count: list[float]


class AnalysisInputs(Model):
    """All that an analysis was computed from, beside its data."""

    version: int
    product: Reference
    request: BoundRequest | FitRequest
    selection: Selection
    sources: tuple[DataSource, ...]


class AnalysisSummary(Stamp):
    """A kept analysis as a list shows it."""

    id: str
    kind: Literal["bound", "fit"]
    product: str
    summary: str
    stale: bool
    stale_reasons: tuple[str, ...]


class Analysis(AnalysisSummary, Answer):
    """A kept analysis. Only `stale` and `stale_reasons` reflect later events."""

    result: KnownShapeBound | WeibullFit
    inputs: AnalysisInputs
    data: LifeData
    versions: dict[str, str]
    hash: str
