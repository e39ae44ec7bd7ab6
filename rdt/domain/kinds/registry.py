"""Every kind of test. A new one is a `Kind`, and a line here."""

from rdt.domain.basis import Basis
from rdt.domain.kinds.as_run import AsRun
from rdt.domain.kinds.kind import Kind
from rdt.domain.kinds.life import LifeTest
from rdt.domain.kinds.lot import LotTest
from rdt.domain.kinds.measured import MeasuredTest
from rdt.domain.kinds.sequential import SequentialTest
from rdt.domain.kinds.to_failure import ToFailure
from rdt.domain.kinds.total_time import TotalTimeTest
from rdt.domain.kinds.trials import TrialsTest
from rdt.domain.planning.design import PlanDesign, Schedule
from rdt.domain.planning.request import PlanRequest

KINDS: list[Kind] = [
    MeasuredTest(),
    ToFailure(),
    AsRun(),
    LotTest(),
    SequentialTest(),
    TotalTimeTest(),
    TrialsTest(),
    LifeTest(),
]
"""A request gets the first that applies."""


def kind_of(name: str) -> Kind:
    """The one with this stored name."""
    return {each.name: each for each in KINDS}[name]


def kind_for(basis: Basis, request: PlanRequest) -> Kind:
    """The one that a request asks for."""
    return next(each for each in KINDS if each.applies(basis, request))


def size_in_words(plan: Schedule, unit: str | None) -> str:
    """Such as `30 x 932.3 hours`, `2303 hours in all` or `59 trials`."""
    return "no test" if plan.prior_only else kind_of(plan.kind).size_in_words(plan, unit)


def in_brief(design: PlanDesign) -> str:
    """A plan's test in a few words."""
    return size_in_words(design, design.basis.unit)
