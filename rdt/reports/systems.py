"""Systems in words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rdt.domain.display import duration, percent, plural, round_down, round_down_probability, rounded, stated_percent
from rdt.domain.systems.limiting import data_in_words, what_limits
from rdt.reports.blocks import COMPONENT, PLAN, Fact, Label, Part
from rdt.reports.layout import facts, table

if TYPE_CHECKING:
    from rdt.domain.systems.answers import ComponentShare, Subject
    from rdt.services import Allocation, Comparison, Coverage, SystemBound, SystemVerdict

_MOST_COMPONENTS = 15


def _bound(reliability: float) -> str:
    return stated_percent(round_down_probability(reliability)) if reliability > 1e-12 else "0%"


def _error(error: float) -> str | None:
    return f"{error:.1e}" if error >= 1e-12 else None


def _who(subject: Subject) -> str:
    return subject.product or "The system"


def _over(subject: Subject) -> str:
    is_default = subject.unit is None and subject.mission in (None, 1)
    return "" if is_default else f" over {duration(subject.mission or 0, subject.unit)}"


def _asked(subject: Subject) -> list[str]:
    return [f"{subject.requirement} asks that {subject.goal.claim(subject.unit)}."] if subject.goal else []


def shares(found: Sequence[ComponentShare]) -> tuple[Sequence[Label], Sequence[Sequence[object]]]:
    """The table of components."""
    rows = [(c.key, c.units, data_in_words(c), _bound(c.reliability_bound), percent(c.share)) for c in found]
    return [COMPONENT, "Units", "Data", "Its own bound", "Share of the risk"], rows


def components(found: Sequence[ComponentShare]) -> list[Part]:
    """The components that limit a system most."""
    headings, rows = shares(found[:_MOST_COMPONENTS])
    cut = [f"  and {len(found) - len(rows)} more; --json has them all"] if len(found) > len(rows) else []
    return [*table(headings, rows), *cut]


def method(found: SystemBound | SystemVerdict) -> list[Fact]:
    """How a bound was found."""
    return [("Method", found.method), ("Numerical error", _error(found.numerical_error))]


def finding(bound: SystemBound) -> tuple[list[str], list[Fact]]:
    """A system's bound in sentences, and how it was found."""
    shown = f"a reliability of at least {_bound(bound.reliability_bound)}{_over(bound)}"
    if bound.life_bound is not None:
        shown = f"an MTBF of at least {duration(round_down(bound.life_bound), bound.unit)}"
    is_short = bound.goal is not None and bound.reliability_bound < (bound.goal.reliability or math.exp(-1))
    estimate = (
        None
        if bound.point_estimate is None
        else percent(bound.point_estimate, round_down_probability(bound.reliability_bound))
    )
    return [
        f"{_who(bound)} has {shown}, at {stated_percent(bound.confidence)} confidence.",
        *_asked(bound),
        *what_limits(bound.components),
        *(
            [f"`rdt system allocate {bound.requirement}` finds the testing that would close the gap."]
            if is_short
            else []
        ),
    ], [("Point estimate", estimate), *method(bound)]


def bound(bound: SystemBound) -> list[Part]:
    """A system's bound, and what limits it."""
    sentences, how = finding(bound)
    return [*sentences, *components(bound.components), *facts(how)]


def comparison(found: Comparison) -> list[Part]:
    """The methods side by side."""
    rows = [
        (
            each.method + (" (auto)" if each.method == found.auto else ""),
            _bound(each.reliability_bound),
            _error(each.numerical_error),
            f"no: {each.caveat}" if each.caveat else "yes",
        )
        for each in found.items
    ]
    chosen = next(each for each in found.items if each.method == found.auto)
    return [
        f"{_who(found)} has a reliability of at least {_bound(chosen.reliability_bound)}{_over(found)}, at "
        f"{stated_percent(found.confidence)} confidence, by {found.auto}, which auto chooses for this kind of data.",
        *_asked(found),
        *table(["Method", "Lower bound", "Numerical error", "May decide"], rows),
    ]


def allocation(found: Allocation) -> list[Part]:
    """The further testing."""
    if not found.items:
        return [
            f"{found.product} needs no further testing for {found.requirement}: its bound is "
            f"{_bound(found.reliability_bound)}."
        ]
    rows = [
        (
            t.component,
            t.units,
            "one trial" if t.test_time is None else duration(t.test_time, t.unit),
            rounded(t.cost),
            t.plan,
        )
        for t in found.items
    ]
    return [
        f"Test {plural(sum(each.units for each in found.items), 'more unit')} with no failure, at a cost of "
        f"{rounded(found.cost)}, to bring the bound on {found.product} to "
        f"{_bound(found.reliability_bound)}.",
        *_asked(found),
        *table([COMPONENT, "Units", "Each for", "Cost", PLAN], rows),
    ]


def coverage(study: Coverage) -> list[Part]:
    """A coverage study."""
    rows = [
        (
            each.method,
            each.runs,
            f"{each.coverage:.1%} +/- {each.standard_error:.1%}",
            _bound(each.median),
            f"{each.interquartile_range:.2g}",
            "too rarely"
            if each.runs == study.runs and each.coverage + 3 * each.standard_error < study.confidence
            else "",
        )
        for each in study.items
    ]
    return [
        f"{_who(study)} was tested {study.runs} times in simulation (seed {study.seed}), at a true reliability of "
        f"{_bound(study.true_reliability)}. A sound bound lies below that at least "
        f"{stated_percent(study.confidence)} of the time.",
        *table(["Method", "Runs where it applies", "Coverage", "Median bound", "Interquartile range", "Covers"], rows),
    ]
