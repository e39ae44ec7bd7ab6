"""A plan's figures."""

from dataclasses import dataclass
from typing import Literal

from rdt.domain.basis import Basis, EvidenceSet
from rdt.domain.goal import Level
from rdt.domain.planning.request import PlanRequest

SolvedFor = Literal["units", "time", "total_time", "boundaries", "cost", "confidence", "reliability"]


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
class Price:
    """What the cheapest plan costs, and how long it takes."""

    total: float
    duration: float


@dataclass(frozen=True, kw_only=True)
class PlanDesign(Schedule):
    """A plan's figures, with the inputs that they came from.

    The confidence and the bounds are those of the narrowest pass. `classical` is the plan without evidence,
    and of fixed length.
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
    rationale: str = ""
    basis: Basis
    request: PlanRequest
    assurance_evidence: tuple[EvidenceSet, ...] = ()
    """Evidence that a plan held to its true risks uses for the assurance alone."""
    warnings: tuple[str, ...] = ()
