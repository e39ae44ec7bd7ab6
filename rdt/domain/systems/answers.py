"""What the system services return."""

from typing import Literal

from rdt.domain.goal import Goal
from rdt.domain.model import Answer, Model, Reference
from rdt.domain.systems.basis import SystemBasis
from rdt.domain.verdict_records import StoredVerdict
from rdt.domain.verdicts import Caveat, Figures, Outcome


class ComponentShare(Model):
    """One type in a system. `amount` is its trials, or its exposure in units of `mission`.

    `reliability_bound` is for one unit on its own, and `share` is its part of the system's unreliability if
    every type were at that bound. Under `cut-set` it is its part of the unreliability at the system's bound.
    """

    key: str
    units: int
    kind: Literal["life", "trials"]
    mission: float | None
    unit: str | None
    amount: float
    failures: float
    stated: bool
    has_data: bool
    reliability_bound: float
    share: float


class MethodBound(Model):
    """The true bound is at most `numerical_error` lower. `caveat` says why the method may not decide a verdict."""

    method: str
    reliability_bound: float
    numerical_error: float
    caveat: str | None


class Subject(Answer):
    """The system that an answer is about. A calculation from a file has no product, requirement or goal."""

    product: str | None = None
    requirement: str | None = None
    goal: Goal | None = None
    confidence: float
    mission: float | None
    unit: str | None


class SystemBound(MethodBound, Subject):
    """A lower bound on a system's reliability, and its components, those that limit it first."""

    life_bound: float | None
    point_estimate: float | None
    components: tuple[ComponentShare, ...]


class Comparison(Subject):
    """Every method that applies. `auto` names the one that rdt would choose."""

    auto: str
    items: tuple[MethodBound, ...]


class FurtherTest(Model):
    """So many more units of a component, each for `test_time` or one trial, with no failure."""

    component: str
    units: int
    test_time: float | None
    unit: str | None
    cost: float
    plan: str | None = None


class Allocation(Subject):
    """Further testing that would meet the requirement, and the bound that it would give."""

    method: str
    items: tuple[FurtherTest, ...]
    cost: float
    reliability_bound: float


class MethodCoverage(Model):
    """How one method fared, over the `runs` in which it applied."""

    method: str
    runs: int
    coverage: float
    standard_error: float
    median: float
    interquartile_range: float
    highest: float


class Coverage(Subject):
    """A coverage study."""

    true_reliability: float
    runs: int
    seed: int
    items: tuple[MethodCoverage, ...]


class Feeding(Model):
    """A campaign whose results feed a system. It is `allocated` if the system's allocation called for its plan."""

    key: str
    component: str
    pending: bool
    rejected: bool
    closed_early: bool
    allocated: bool
    only_asks: bool = False
    """Whether nothing but a question keeps it from an outcome."""
    units_awaited: int = 0
    times_in_doubt: bool = False


View = Literal["kind", "failures_set_aside", "changed_after_start", "evidence_left_out"]
"""The kind reading of when failures happened; or the record without the choice that a caveat is named for."""


class Otherwise(Model):
    """A system in some other views. `causes` say how they differ, and with `is_lost` those alone undo an accept."""

    views: tuple[View, ...]
    basis: SystemBasis
    goal: Goal
    method: str
    causes: tuple[str, ...] = ()
    is_lost: bool = False


class SystemInputs(Model):
    """All that a verdict on a system was computed from. `notes` say what was left out, corrected or counted once."""

    rule: str
    rule_version: int
    seed: int
    product: Reference
    requirement: Reference
    goal: Goal
    method: str
    basis: SystemBasis
    campaigns: tuple[Feeding, ...]
    added_after_failure: tuple[str, ...]
    notes: tuple[str, ...]
    rejected_as_a_whole: tuple[str, ...] = ()
    """The campaigns on the system itself that reject the requirement."""
    otherwise: tuple[Otherwise, ...] = ()


def unfinished(inputs: SystemInputs) -> list[str]:
    """The keys of the campaigns that are pending."""
    return [each.key for each in inputs.campaigns if each.pending]


SystemGround = Literal[
    "system_test_rejected",
    "allocated_test_rejected",
    "campaign_pending",
    "needs_information",
    "estimate_below",
    "bound_reached",
    "bound_short",
]


class SystemDecision(Figures):
    """What the rule concluded."""

    outcome: Outcome
    decided_by: SystemGround
    method: str
    numerical_error: float
    point_estimate: float | None
    failures: int
    is_guaranteed: bool
    caveats: tuple[Caveat, ...] = ()


class FurtherTesting(Model):
    """The fewest further units that would meet the requirement, each for its own mission."""

    extra_units: int
    test_time: None = None
    tests: tuple[FurtherTest, ...]


class SystemVerdict(SystemDecision, StoredVerdict):
    """A stored verdict on a system."""

    components: tuple[ComponentShare, ...]
    to_finish: FurtherTesting | None
    inputs: SystemInputs
