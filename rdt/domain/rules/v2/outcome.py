"""The outcome that the record proves: the one that its harsh and its kind reading agree on, or else a question."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from rdt.domain.readings import Reading
from rdt.domain.rules.v2 import alone, contradiction
from rdt.domain.rules.v2.alone import View
from rdt.domain.rules.v2.case import Case, Tested
from rdt.domain.rules.v2.placing import is_within
from rdt.domain.verdicts import Contradiction, Decision, OpenPoint, ToFinish

_MOST_NAMED = 100


class _Finding(NamedTuple):
    """The whole rule on one view. `alone` is what the campaign's own plan says."""

    alone: Decision
    contradiction: Contradiction | None = None
    open_points: tuple[OpenPoint, ...] = ()

    @property
    def outcome(self) -> str:
        if self.open_points:
            return "unknown"
        return "reject" if self.contradiction else self.alone.outcome


def _finding(case: Case, view: View) -> _Finding:
    decision = alone.judge(case.own, view)
    if decision.outcome != "accept":
        return _Finding(decision)
    return _Finding(decision, *contradiction.check(case, view, decision))


def _about(about: Literal["failure_times", "hours_at_failure"], test: Tested, failures: Sequence[Reading]) -> OpenPoint:
    numbers = sorted(each.number for each in failures if each.number is not None)
    units = sum(each.units for each in failures)
    return OpenPoint(about=about, campaign=test.campaign.key, units=units, results=tuple(numbers[:_MOST_NAMED]))


def _on_either_side(test: Tested) -> list[Reading]:
    """The failures that may have come within the planned time, or after it."""
    plan = test.plan.schedule
    return [kind for harsh, kind in test.placed.in_doubt() if is_within(plan, harsh) and not is_within(plan, kind)]


def _times_in_doubt(case: Case, harsh: _Finding, logged: _Finding) -> list[OpenPoint]:
    """The failures whose times change the outcome: if any straddle the planned time, those."""
    tests = contradiction.on_the_build(case)
    if harsh.alone.outcome != logged.alone.outcome:
        tests = [case.own]
    straddling = [(test, _on_either_side(test)) for test in tests]
    if not any(failures for _, failures in straddling):
        straddling = [(test, [kind for _, kind in test.placed.in_doubt()]) for test in tests]
    return [_about("failure_times", test, failures) for test, failures in straddling if failures]


def _open_points(case: Case, harsh: _Finding, kind: _Finding) -> Iterator[OpenPoint]:
    own = case.own
    if harsh.outcome != kind.outcome:
        logged = kind if own.plan.schedule.kind == "life" else _finding(case, View.LOGGED)
        if harsh.outcome != logged.outcome:
            yield from _times_in_doubt(case, harsh, logged)
        if logged.outcome != kind.outcome:
            yield _about("hours_at_failure", own, [each for each in own.readings if each.is_failure])
    yield from (*harsh.open_points, *kind.open_points)


def described(test: Tested, **conclusion: Any) -> Decision:
    """A conclusion that no line of the plan's rule gave, with figures that describe the data as they were logged."""
    figures = alone.judge(test, View.KIND, to_describe=True)
    return figures.model_copy(update={"figures_are": "description", "to_finish": None, **conclusion})


def decide(case: Case) -> Decision:
    """The decision without its caveats, as if the campaign were open and had never been rejected."""
    harsh = _finding(case, View.HARSH)
    is_in_doubt = any(map(alone.leaves_doubt, contradiction.on_the_build(case)))
    kind = _finding(case, View.KIND) if is_in_doubt else harsh
    if harsh.outcome != kind.outcome or kind.open_points:
        points = tuple(dict.fromkeys(_open_points(case, harsh, kind)))
        return described(
            case.own,
            outcome="continue",
            decided_by="needs_information",
            open_points=points,
            to_finish=ToFinish(),
            contradiction=kind.contradiction or harsh.contradiction,
        )
    if kind.contradiction:
        return described(case.own, outcome="reject", decided_by="results_contradict", contradiction=kind.contradiction)
    return harsh.alone if harsh.outcome == "accept" else kind.alone
