"""The questions that can be put to life data, and their answers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from pydantic import Field, model_validator

from rdt.domain.file_reading import FileReading
from rdt.domain.model import Answer, Model, Reference, Stamp
from rdt.domain.readings import Stopped

if TYPE_CHECKING:
    from rdt.domain.lifedata.degradation import Measurement
    from rdt.domain.lifedata.observed import Observed


class BoundRequest(Model):
    """What to work out at a known shape. `shapes` is its range, whose ends may be equal."""

    life: float | None
    reliability: float | None
    confidence: float
    shapes: tuple[float, float] | None
    method: str
    rank: int | None
    stopped: Stopped | None


class StressTerm(Model):
    """A column of stress levels, and how life follows them: arrhenius, power or linear."""

    column: str
    relation: str


class Degradation(Model):
    """The value at which a unit has failed, and the form of its path there: linear, exponential or power."""

    limit: float
    path: str
    column: str | None = None
    """That of stored results which has the values."""


class FitRequest(Model):
    """What to work out from a fit. `b_lives` are the shares failed, and a temperature of `use` is in kelvin."""

    life: float | None
    confidence: float
    bounds: str | None
    b_lives: tuple[float, ...]
    model: str = "weibull"
    shape: float | None = None
    estimator: str = "ml"
    by: str | None = None
    modes: str | None = None
    stresses: tuple[StressTerm, ...] = ()
    use: tuple[float, ...] = ()
    degradation: Degradation | None = None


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

    data: "Observed | None" = field(default=None, compare=False)
    request: FitRequest | None = field(default=None, compare=False)
    readings: "Sequence[Measurement]" = field(default=(), compare=False)


class ModelCompared(Model):
    """One model's fit. It `is_plausible` if its AIC, in which less is better, is within 2 of the best."""

    model: str
    log_likelihood: float
    aic: float
    is_plausible: bool
    reliability: Estimates | None
    reliability_bound: float | None
    b_lives: tuple[BLifeEstimates, ...]


class StressLevel(Model):
    """The units at one level of each stress. `factor` is from use to there, and `factor_bound` its lower bound."""

    levels: tuple[float, ...]
    units: float
    failures: float
    median_life: float | None
    factor: float | None
    factor_bound: float | None


class UnitPath(Model):
    """One unit's line, on the scales in which its path is straight.

    `extrapolation` is its crossing over its last reading.
    """

    serial: str
    readings: int
    last_reading: float
    first_beyond: float | None
    """The time of its first reading at or past the limit."""
    failed_by: float | None = None
    """The time at which it was recorded as failed."""
    intercept: float | None = None
    slope: float | None = None
    crossing: float | None = None
    extrapolation: float | None = None


Interval = tuple[float | None, float | None]


class OneFit(Shown):
    """One life. The intervals are two-sided, and every other bound is one-sided. A null limit is not finite.

    ln t, or t for the normal, has location `mu` and scale `sigma`. Only a Weibull or an exponential has a `shape` and a
    `scale`. With `stresses`, lives are those at `use`, and temperatures are in Celsius.
    """

    kind: Literal["fit"] = "fit"
    model: str = "weibull"
    estimator: str = "ml"
    shape: float | None = None
    scale: float | None = None
    mu: float | None = None
    sigma: float | None = None
    is_shape_fixed: bool = False
    log_likelihood: float | None
    bounds: str
    shape_interval: Interval = (None, None)
    scale_interval: Interval = (None, None)
    sigma_interval: Interval = (None, None)
    life: float | None
    reliability: Estimates | None = None
    reliability_bound: float | None = None
    hazard: Estimates | None = None
    hazard_bound: float | None = None
    """The upper bound on the hazard rate."""
    b_lives: tuple[BLifeEstimates, ...]
    stresses: tuple[StressTerm, ...] = ()
    use: tuple[float, ...] = ()
    coefficients: dict[str, float] = Field(default_factory=dict)
    coefficient_intervals: dict[str, Interval] = Field(default_factory=dict)
    activation_energy: float | None = None
    levels: tuple[StressLevel, ...] = ()
    common_spread_p: float | None = None
    line_p: float | None = None
    use_beyond: dict[str, float] = Field(default_factory=dict)
    """For each stress, how far use lies outside the levels that had failures, as a multiple of their range."""


class LifeFit(OneFit):
    """A fit, with any parts.

    With `modes`, its lives are those of all together; with `groups`, they are the pooled ones.
    """

    pooled_across: tuple[str, ...] = ()
    """The columns of modes or stresses that it did not use."""
    comparison: tuple[ModelCompared, ...] = ()
    modes: dict[str, OneFit] = Field(default_factory=dict)
    groups: dict[str, OneFit] = Field(default_factory=dict)
    groups_p: float | None = None
    """The chance that groups with one life would differ as much."""
    degradation: Degradation | None = None
    paths: tuple[UnitPath, ...] = ()
    crossings: dict[str, float | None] = Field(default_factory=dict)
    _behind: Behind = Behind()


class WeibullFit(LifeFit):
    """A Weibull's shape and scale by maximum likelihood, with no stress."""

    shape: float
    scale: float
    log_likelihood: float

    @model_validator(mode="before")
    @classmethod
    def _with_mu_and_sigma(cls, fields: Any) -> Any:
        """One that was kept without them has them all the same."""
        if not isinstance(fields, dict) or "mu" in fields or not (fields.get("shape") and fields.get("scale")):
            return fields
        spread = tuple(each and 1 / each for each in reversed(fields["shape_interval"]))
        return {**fields, "mu": math.log(fields["scale"]), "sigma": 1 / fields["shape"], "sigma_interval": spread}


class Selection(Model):
    """Which of a product's data were asked for; all, if it names none."""

    campaigns: tuple[str, ...] = ()
    evidence: tuple[str, ...] = ()
    build: str | None = None
    requirement: str | None = None
    """The one whose data and terms it takes, in place of those of the product's own model."""
    across_stresses: bool = False
    """If so, it takes no campaign whose own factor is from a fit, unless it names that."""
    file: str | None = None
    """The name and the SHA-256 of a file that it takes in place of any stored data."""


class DataSource(Reference):
    """A campaign or a piece of evidence, whose data last changed in ledger entry `through_entry`."""

    kind: Literal["campaign", "evidence"]
    through_entry: int


class LifeData(Model):
    """Data by value, in use time. `failed_by` is null for a survivor, and equals `good_until` at an exact time.

    With stresses the times are as they were run. For degradation a row is a reading, labelled with its unit's serial.
    """

    good_until: list[float]
    failed_by: list[float | None]
    count: list[float]
    levels: list[list[float]] = Field(default_factory=list)
    labels: list[str] = Field(default_factory=list)
    values: list[float | None] = Field(default_factory=list)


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

    result: KnownShapeBound | WeibullFit | LifeFit
    inputs: AnalysisInputs
    data: LifeData
    versions: dict[str, str]
    hash: str
