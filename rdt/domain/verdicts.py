"""What a verdict rule takes and gives: a plan, a campaign and a decision."""

from typing import Literal

from rdt.domain.basis import Basis
from rdt.domain.choices import Monitoring
from rdt.domain.model import Model, Reference
from rdt.domain.planning.design import Schedule
from rdt.domain.planning.request import PlanRequest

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
    "needs_information",
    "results_contradict",
    "limits_met",
    "limits_missed",
    "unit_failed",
    "values_unusable",
    "bound_meets",
    "bound_falls_short",
    "bound_missed",
]
Caveat = Literal[
    "retest",
    "later_failures",
    "failures_set_aside",
    "unexplained_removal",
    "changed_after_start",
    "evidence_left_out",
    "no_plan_on_record",
    "unit_outside_limit",
    "distribution_in_doubt",
    "lots_differ",
    "prior_only",
    "under_contract",
    "confidence_not_guaranteed",
]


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
    monitoring: Monitoring | None = None
    inspected_every: float | None = None
    side_by_side: bool | None = None
    protocol: str | None = None
    design_change: str | None = None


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


class OpenPoint(Model):
    """Something that the outcome hangs on, and that is not on record for a campaign.

    `failure_times` is when failures happened, and `hours_at_failure` how far the other units had run by then.
    `started_units` is the results of units that have none. `results` has the first numbers of the results concerned.
    """

    about: Literal["failure_times", "hours_at_failure", "started_units", "build"]
    campaign: str
    units: int = 0
    results: tuple[int, ...] = ()


class Contradiction(Model):
    """More failures in these campaigns than a product just at the requirement would give, and the chance of so many."""

    campaigns: tuple[str, ...]
    failures: int
    expected: float
    chance: float


class LotOfValues(Model):
    """One lot of measured values. It `meets` the requirement by its own mean and the spread within all lots."""

    lot: str | None
    units: int
    mean: float
    """For lognormal values, the geometric mean."""
    meets: bool


class ValueFigures(Model):
    """What measured values show; None for other results. For lognormal values, `mean` and `sd` are of their logarithms.

    The tolerance limits are the mean less and plus `k_factor` standard deviations. They `meet` the requirement if they
    lie within its limits.
    """

    k_factor: float | None = None
    mean: float | None = None
    sd: float | None = None
    lower_limit: float | None = None
    upper_limit: float | None = None
    normality_p: float | None = None
    meets: bool | None = None
    values: int = 0
    units_outside: int = 0
    lots_p: float | None = None
    lots: tuple[LotOfValues, ...] = ()


class Decision(ValueFigures, Figures):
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
    caveats: tuple[Caveat, ...] = ()
    open_points: tuple[OpenPoint, ...] = ()
    contradiction: Contradiction | None = None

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
