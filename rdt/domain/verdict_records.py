"""A stored verdict as the services return it."""

from rdt.domain.model import Answer, Model, Stamp
from rdt.domain.verdict_inputs import VerdictInputs
from rdt.domain.verdicts import Caveat, Decision, Outcome

STATES = ("current", "stale", "superseded")


class VerdictSummary(Stamp):
    """A verdict as a list shows it."""

    id: str
    outcome: Outcome
    caveat: str | None
    """What qualifies an accept, in words, such as `under contract`."""
    caveats: tuple[Caveat, ...] = ()
    """The same as codes."""
    confidence_achieved: float
    reliability_bound: float
    failures: int
    product: str
    requirement: str
    plan: str | None
    campaign: str | None
    """None, like the plan, for a verdict on a system."""
    supersedes: str | None
    superseded_by: str | None
    stale: bool
    stale_reasons: tuple[str, ...]
    overturned: bool = False
    """Whether it is an accept that deciding again would lose, or would give with a further caveat."""


class StoredVerdict(VerdictSummary, Answer):
    """What every stored verdict has. Only `superseded_by` and its staleness reflect later events."""

    explanation: tuple[str, ...]
    caveat_reasons: tuple[str, ...] = ()
    """For each caveat, what the accept leans on. They are also the first of the warnings."""
    questions: tuple[str, ...] = ()
    """What must be answered before there can be an accept or a reject."""
    versions: dict[str, str]
    hash: str


class ModeCount(Model):
    """The failures of one mode, or of none, and whether the requirement counts them."""

    mode: str | None
    failures: int
    counted: bool


class LotCount(Model):
    """The units of one lot, or of none. For measured values, the failures include those outside a limit."""

    lot: str | None
    units: int
    failures: int


class Verdict(Decision, StoredVerdict):
    """A stored verdict on a campaign."""

    inputs: VerdictInputs
    failures_by_mode: tuple[ModeCount, ...] = ()
    failures_by_lot: tuple[LotCount, ...] = ()
    mtbf: float | None = None
    """For a constant failure rate: all of the time in use, over the failures. None with no failure."""
    mtbf_bound: float | None = None
    fit_bound: float | None = None
    """The upper bound on that rate, in failures in 1e9 hours, where life is a time."""
