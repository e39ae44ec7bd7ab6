"""What every kind of test must say of itself. One that lacks a part cannot be put in the registry."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rdt.domain.basis import Basis, Shapes
from rdt.domain.display import duration, plural, rounded
from rdt.domain.goal import Level
from rdt.domain.planning.design import ExpectedFailure, PlanDesign, Schedule, SolvedFor
from rdt.domain.planning.request import PlanRequest
from rdt.domain.readings import Reading
from rdt.stats import risks
from rdt.stats.demonstration import Demonstration, Shown, Trials


class Passing(NamedTuple):
    """How a product fares on a test. Only a test that can stop early has an expected length."""

    chance: float
    expected_length: float | None = None


class RuleInWords(NamedTuple):
    """When a test passes and when it fails. Each of the `lines` is a condition and its outcome."""

    accept_if: str
    """The acceptance rule in one sentence, less its first two words."""
    sentence: str
    lines: Sequence[tuple[str, str]] = ()


class Kind(ABC):
    """A kind of test: how it is sized, what a pass shows, how it is described, and which rule judges it."""

    has_fixed_size = True
    """Whether its size is settled beforehand. If not, the plan's units and failures are only its limits."""
    times_each_unit = False
    """Whether every unit must run for the planned time. If not, only a total of time or of trials counts."""
    trades_units_for_time = False
    """Whether more units could each run for less. Such a kind has `time_for`."""
    stops_when_clear = False
    """Whether it can end at any result, so that their order decides."""
    is_planned = True
    """Whether it is designed before it is run, and so has a chance of passing at each level."""
    rejects_only_on_failures = True
    """Whether results with no more failures than the plan allows are sure not to reject."""

    @property
    @abstractmethod
    def name(self) -> str:
        """As it is stored."""

    @property
    @abstractmethod
    def rule(self) -> tuple[str, int]:
        """The name and version of the rule for its new verdicts."""

    @property
    @abstractmethod
    def method(self) -> str:
        """It ends the sentence `The plan is sized by ...`."""

    @abstractmethod
    def applies(self, basis: Basis, request: PlanRequest) -> bool:
        """Whether the request asks for it."""

    @abstractmethod
    def size(self, basis: Basis, request: PlanRequest) -> Schedule:
        """The test that the request asks for."""

    @abstractmethod
    def solved_for(self, request: PlanRequest) -> SolvedFor:
        """What `size` worked out, where the request did not fix the whole test."""

    @abstractmethod
    def passing(self, basis: Basis, plan: Schedule, hazard: float, shape: float) -> Passing:
        """How a product fares whose cumulative hazard at the design life is truly `hazard`."""

    @abstractmethod
    def narrowest_pass(self, basis: Basis, plan: Schedule) -> tuple[Shown, float]:
        """What a pass with all of the allowed failures shows, and the worst shape."""

    @abstractmethod
    def prior_share(self, basis: Basis, plan: Schedule, shape: float) -> float:
        """The evidence's share of the exposure behind a pass."""

    @abstractmethod
    def instruction(self, design: PlanDesign) -> str:
        """Such as `Test 30 units for 932.3 hours with no failure`."""

    @abstractmethod
    def rule_in_words(self, design: PlanDesign) -> RuleInWords:
        """For a protocol."""

    @abstractmethod
    def share_run(self, design: PlanDesign, readings: Sequence[Reading], started: int) -> float | None:
        """How much of the test these results are, where so many units were started; None if it has no fixed size."""

    def assurance(self, basis: Basis, plan: Schedule, believed: Demonstration | Trials, shape: float) -> float:
        """The chance of passing, averaged over the prior that `believed` has."""
        return self.averaged(basis, plan, believed, shape, 1e-9)

    def averaged(
        self, basis: Basis, plan: Schedule, believed: Demonstration | Trials, shape: float, tolerance: float
    ) -> float:
        """The same by integration, where there is no formula."""

        def chance(hazard: float) -> float:
            return self.passing(basis, plan, hazard, shape).chance

        return risks.averaged(chance, believed.prior, believed.hazard, tolerance)

    def time_for(self, tests: Shapes, units: int, failures: int, shape: float | None = None) -> float | None:
        """Each unit's time with so many units, at one shape or at the worst; None if there is no such test."""
        return None

    def expected_failures(self, basis: Basis, plan: Schedule, level: Level, shape: float) -> list[ExpectedFailure]:
        """When the first failures come from a product at this level, where each unit's own time matters."""
        return []

    def chance_as_expected(self, basis: Basis, plan: Schedule, request: PlanRequest) -> float | None:
        """The chance of passing for the product that the request expects, if it describes one other than by a level."""
        return None

    def expected_in_words(self, design: PlanDesign) -> str:
        """The good product, whose risk the producer's is."""
        return design.request.good.describe(design.basis.unit) if design.request.good else ""

    def without_assumptions(self, basis: Basis) -> Schedule | None:
        """The plan that would do without this kind's distribution, to show beside it."""
        return None

    def assumption(self, design: PlanDesign) -> str:
        """What the plan takes on trust, for its rationale."""
        basis = design.basis
        if basis.is_pass_fail:
            return "The trials are taken as independent, each with the same chance of passing."
        return (
            f"The life is taken as {basis.life_model.describe(basis.unit)}, and "
            "the units as a random sample of the product."
        )

    def effort(self, plan: Schedule) -> float:
        """The figure by which two plans of this kind are compared."""
        return plan.length

    def size_in_words(self, plan: Schedule, unit: str | None) -> str:
        """Such as `30 x 932.3 hours, 1 failure allowed`."""
        size = length_in_words(plan, unit)
        return f"{size}, {plural(plan.allowed_failures, 'failure')} allowed" if plan.allowed_failures else size

    def cautions(self, design: PlanDesign) -> Iterator[str]:
        """What an engineer should know of this kind before choosing the plan."""
        yield from ()


def time_in_words(plan: Schedule, unit: str | None) -> str:
    """Each unit's time, as it was given or else as it is displayed."""
    return plan.time_as_given or duration(plan.displayed_time or 0, unit)


def total_in_words(plan: Schedule, unit: str | None) -> str:
    """The same for the total time."""
    return plan.total_as_given or duration(plan.displayed_total_time or 0, unit)


def length_in_words(plan: Schedule, unit: str | None) -> str:
    """Such as `30 x 932.3 hours`, `2303 hours in all` or `59 trials`."""
    if plan.displayed_total_time is not None:
        return f"{total_in_words(plan, unit)} in all"
    if plan.displayed_time is not None:
        return f"{plan.units} x {time_in_words(plan, unit)}"
    return plural(plan.units or 0, "trial")


def factor_in_words(plan: Schedule) -> str:
    """What follows a test's size if it is accelerated."""
    return f" at acceleration factor {rounded(plan.af)}" if plan.af != 1 else ""


def limit_in_words(plan: Schedule) -> str:
    """Such as `with at most 2 failures`."""
    return f"with at most {plural(plan.allowed_failures, 'failure')}" if plan.allowed_failures else "with no failure"


def too_many_in_words(plan: Schedule) -> str:
    """Such as `more than 2 failures`."""
    return f"more than {plural(plan.allowed_failures, 'failure')}" if plan.allowed_failures else "a failure"
