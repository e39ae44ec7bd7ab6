"""What a sample of measured values shows. Stored verdicts replay through this code."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rdt.domain import text
from rdt.domain.goal import Goal
from rdt.domain.measured.limits import Limits
from rdt.domain.verdicts import Caveat, LotOfValues, ValueFigures
from rdt.stats.beta import Beta
from rdt.stats.demonstration import Trials
from rdt.stats.gamma import complement, cumulative_hazard
from rdt.stats.search import reaches

SIGNIFICANT = 0.05


class Value(NamedTuple):
    """One unit's."""

    value: float
    lot: str | None = None


@dataclass(frozen=True)
class Finding:
    """The figures, and the caveats that an accept on them would have."""

    figures: ValueFigures
    confidence: float
    reliability_bound: float
    caveats: tuple[Caveat, ...]


def why_unusable(values: Sequence[float], limits: Limits) -> str | None:
    """Why no tolerance limit can be worked out, with the mend."""
    if len(values) < 2:
        return "A tolerance limit needs two values or more. Measure more units."
    if limits.is_lognormal and min(values) <= 0:
        return (
            "A lognormal value is above 0, and one here is not. For a reading below what the gauge can detect, enter "
            "that threshold. Otherwise the --distribution is not lognormal."
        )
    if len({limits.to_normal(each) for each in values}) == 1:
        return (
            "The values are all equal, which shows only that the gauge is too coarse. Measure with a finer one, or "
            "judge the units by a requirement with --model pass-fail."
        )
    return None


def count_meets(goal: Goal, units: int, outside: int) -> bool:
    """Whether the units within the limits meet the requirement as passes, with no distribution assumed."""
    assert goal.reliability is not None
    return units > outside and Trials(cumulative_hazard(goal.reliability), goal.confidence, Beta()).is_met(
        units, outside
    )


def _lots(values: Sequence[Value], goal: Goal) -> tuple[float | None, tuple[LotOfValues, ...]]:
    """The p-value of their difference, and each lot by its own mean and the pooled spread within lots."""
    from rdt.stats import measured

    limits, by_lot, names = goal.limits, defaultdict[str, list[float]](list), dict[str, str | None]()
    for each in values:
        by_lot[lookup := text.lookup(each.lot or "")].append(limits.to_normal(each.value))
        names.setdefault(lookup, each.lot)
    compared = measured.compare_lots(list(by_lot.values()))
    if compared is None:
        return None, ()
    outside = complement(goal.reliability or 0)
    factors = {
        units: measured.Tolerance(units, compared.freedom, limits.are_two).factor(outside, goal.confidence)
        for units in {len(own) for own in by_lot.values()}
    }
    return compared.p, tuple(
        LotOfValues(
            lot=names[lookup],
            units=len(own),
            mean=limits.from_normal(mean),
            meets=min(limits.room(mean, compared.sd or 1e-150)) >= factors[len(own)],
        )
        for (lookup, own), mean in zip(by_lot.items(), compared.means, strict=True)
    )


def find(values: Sequence[Value], goal: Goal) -> Finding:
    """Of values for which `why_unusable` is None."""
    from rdt.stats import measured  # loads NumPy and SciPy, which other verdicts do without

    limits, count, allowed = goal.limits, len(values), complement(goal.reliability or 0)
    normal = [limits.to_normal(each.value) for each in values]
    mean, sd = measured.mean_and_sd(normal)
    tolerance = measured.Tolerance(count, count - 1, limits.are_two)
    factor, margin = tolerance.factor(allowed, goal.confidence), max(-1e9, min(*limits.room(mean, sd), 1e9))
    lots_p, lots = _lots(values, goal)
    figures = ValueFigures(
        k_factor=factor,
        mean=mean,
        sd=sd,
        lower_limit=None if limits.lower is None else limits.from_normal(mean - factor * sd),
        upper_limit=None if limits.upper is None else limits.from_normal(mean + factor * sd),
        normality_p=measured.normality_p(normal),
        meets=reaches(margin - factor + 1, 1),
        values=count,
        units_outside=sum(not limits.hold(each.value) for each in values),
        lots_p=lots_p,
        lots=lots,
    )
    caveats: list[Caveat] = []
    if not count_meets(goal, count, figures.units_outside):
        if figures.units_outside:
            caveats.append("unit_outside_limit")
        if figures.normality_p is not None and figures.normality_p < SIGNIFICANT:
            caveats.append("distribution_in_doubt")
        if lots_p is not None and lots_p < SIGNIFICANT and not all(each.meets for each in lots):
            caveats.append("lots_differ")
    bound = 1 - tolerance.most_outside(margin, goal.confidence)
    return Finding(figures, tolerance.confidence(margin, allowed), bound if bound > 1e-11 else 0.0, tuple(caveats))
