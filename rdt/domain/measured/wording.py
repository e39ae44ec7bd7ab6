"""What measured values show, in words."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from rdt.domain.display import listed, number, plural, rounded
from rdt.domain.measured.limits import Limits, with_unit
from rdt.domain.verdicts import Caveat, ValueFigures


def beside_the_spread(value: float, spread: float, rounding: str | None = None) -> float:
    """A figure to a hundredth of the spread, since four digits of 25.0012 mm would hide all of that."""
    step = Decimal(1).scaleb(max(Decimal(spread).adjusted() - 2, Decimal(value).adjusted() - 14))
    return float(Decimal(value).quantize(step, rounding))


def _spread(found: ValueFigures, limits: Limits, near: float) -> float:
    return (found.sd or 1.0) * (near if limits.is_lognormal else 1.0) or 1.0


def sample(found: ValueFigures, limits: Limits, unit: str | None) -> str:
    """Such as `15 values have a mean of 21 N and a standard deviation of 1.984 N`."""
    if found.mean is None or found.sd is None:
        return f"{plural(found.values, 'value')} {'is' if found.values == 1 else 'are'} on record"
    mean = limits.from_normal(found.mean)
    centre = with_unit(beside_the_spread(mean, _spread(found, limits, mean)), unit)
    if limits.is_lognormal:
        return (
            f"{found.values} values have a geometric mean of {centre}, and their logarithms a standard deviation of "
            f"{rounded(found.sd)}"
        )
    return (
        f"{found.values} values have a mean of {centre} and a standard deviation "
        f"of {with_unit(float(rounded(found.sd)), unit)}"
    )


def tolerance_limits(found: ValueFigures, limits: Limits) -> Limits:
    """As they are displayed, rounded outwards."""
    lower, upper = (
        None if limit is None else beside_the_spread(limit, _spread(found, limits, limit), rounding)
        for limit, rounding in ((found.lower_limit, ROUND_FLOOR), (found.upper_limit, ROUND_CEILING))
    )
    if found.meets:  # rounding must not carry one past the limit that it meets
        lower = None if lower is None else max(lower, limits.lower if limits.lower is not None else lower)
        upper = None if upper is None else min(upper, limits.upper if limits.upper is not None else upper)
    return Limits(lower, upper, limits.distribution)


def comparison(found: ValueFigures, limits: Limits, unit: str | None) -> str:
    """The tolerance limits beside the requirement's."""
    own, factor = tolerance_limits(found, limits), rounded(found.k_factor or 0)
    shown, required = (
        listed([with_unit(x, unit) for x in (each.lower, each.upper) if x is not None]) for each in (own, limits)
    )
    if limits.are_two:
        return f"With the factor k = {factor}, the tolerance limits are {shown}. They must lie within {required}."
    side, beyond = ("lower", "more") if limits.lower is not None else ("upper", "less")
    return f"With the factor k = {factor}, the {side} tolerance limit is {shown}. It must be {required} or {beyond}."


def _p(value: float | None) -> str:
    return "p < 0.001" if (value or 0) < 0.001 else f"p = {number(float(f'{value:.2g}'))}"


def about_the_distribution(found: ValueFigures, limits: Limits) -> str:
    """That the values do not fit it."""
    return (
        f"The values do not look {limits.distribution} (Anderson-Darling {_p(found.normality_p)}), and the tolerance "
        "limit assumes that they are. Look at their plot for a mistyped value, two humps, a long tail or a coarse "
        "gauge."
    )


def caveat(code: Caveat, found: ValueFigures, limits: Limits, unit: str | None) -> str:
    """What the figures lean on."""
    if code == "unit_outside_limit":
        return (
            f"{found.units_outside} of the {found.values} values {'is' if found.units_outside == 1 else 'are'} outside "
            f"the limits ({limits.describe(unit)}), which the {limits.distribution} distribution says is rare. Find "
            "the cause before relying on it."
        )
    if code == "distribution_in_doubt":
        return f"{about_the_distribution(found, limits)} Enough units to pass by count alone need no distribution."
    short = [each.lot or "the units with no lot" for each in found.lots if not each.meets]
    return (
        f"The lots differ (analysis of variance {_p(found.lots_p)}), and on its own mean {listed(short)} would not "
        "pass. Pooling them takes the lots as one population."
    )
