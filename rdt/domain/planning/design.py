"""A plan's figures."""

from dataclasses import dataclass
from typing import Literal

from rdt.domain.basis import Basis, EvidenceSet
from rdt.domain.goal import Level
from rdt.domain.planning.request import PlanRequest

SolvedFor = Literal[
    "units", "time", "total_time", "boundaries", "cost", "confidence", "reliability", "failures", "k_factor"
]


@dataclass(frozen=True, kw_only=True)
class Boundary:
    """With so many failures: accept on reaching `accept_at`; reject if the last came by `reject_at`."""

    failures: int
    accept_at: float | None
    reject_at: float | None


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """The test to be run. For a sequential plan these are its limits; a plan that the prior meets has no time."""

    kind: str
    units: int | None = None
    test_time: float | None = None
    displayed_time: float | None = None
    total_time: float | None = None
    displayed_total_time: float | None = None
    allowed_failures: int = 0
    af: float = 1.0
    boundaries: tuple[Boundary, ...] = ()
    prior_only: bool = False
    k_factor: float | None = None
    """For measured values, the standard deviations by which their mean must lie inside the limits."""
    to_failure: int | None = None
    """The failure at which a test with no shape ends. Its expected length is for a product of `good_shape`."""
    good_shape: float | None = None
    time_as_given: str | None = None
    """Each unit's time in its own words, if it was given in another unit."""
    total_as_given: str | None = None

    @property
    def length(self) -> float:
        """The total time, or else the trials, of a test that counts failures."""
        return self.total_time or self.units or 0


@dataclass(frozen=True, kw_only=True)
class Saving:
    """The classical plan less this one; negative where the evidence makes the test larger."""

    units: int | None
    test_time: float | None
    total_time: float | None
    fraction: float


@dataclass(frozen=True, kw_only=True)
class TableRow:
    """The time for another number of units; `by_shape` has it for each of the plan's `table_shapes`."""

    units: int
    test_time: float | None
    classical_test_time: float | None
    by_shape: tuple[float | None, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Chance(Level):
    """How a product that is truly at this level fares. Only a sequential test has an expected length."""

    chance_of_passing: float
    expected_length: float | None = None


@dataclass(frozen=True, kw_only=True)
class ExpectedFailure(Level):
    """When failure `number` comes on test, from a product at this level.

    Nine in ten come from `earliest` to `latest`.
    """

    number: int
    median: float
    earliest: float
    latest: float
    chance_within_test: float


@dataclass(frozen=True, kw_only=True)
class Price:
    """What a plan costs, which is 0 if no price was given, and how long it takes on the stations."""

    total: float
    duration: float


@dataclass(frozen=True, kw_only=True)
class PlanDesign(Schedule):
    """A plan's figures, with the inputs that they came from.

    The confidence and the bounds are those of the narrowest pass. `classical` is the plan without evidence,
    and of fixed length. For measured values it is the pass/fail plan, which assumes no distribution.
    """

    confidence_achieved: float
    reliability_bound: float
    life_bound: float | None
    meets_confidence: bool
    consumer_risk: float
    producer_risk: float | None
    posterior_risk: float
    assurance: float | None
    prior_share: float
    worst_shape: float | None
    solved_for: SolvedFor
    classical: Schedule | None
    saving: Saving | None
    cost: Price | None
    table: tuple[TableRow, ...]
    table_shapes: tuple[float, ...]
    operating_characteristic: tuple[Chance, ...]
    chances: tuple[Chance, ...]
    expected_failures: tuple[ExpectedFailure, ...] = ()
    rationale: str = ""
    basis: Basis
    request: PlanRequest
    assurance_evidence: tuple[EvidenceSet, ...] = ()
    """Evidence that a plan held to its true risks uses for the assurance alone."""
    warnings: tuple[str, ...] = ()
