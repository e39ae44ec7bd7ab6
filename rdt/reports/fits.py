"""Fits in words. One answer comes first, and then what it rests on."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from rdt.domain.display import duration, listed, number, plural, round_down, round_up_bound, rounded, stated_percent
from rdt.domain.lifedata import stresses
from rdt.domain.lifedata.common import DOUBTFUL, TITLES, p_in_words
from rdt.reports.blocks import Part
from rdt.reports.layout import table
from rdt.reports.lifedata import closing, share, units

if TYPE_CHECKING:
    from rdt.domain.lifedata.answers import Estimates, Interval, ModelCompared, OneFit
    from rdt.services import LifeFit

_MOST_PATHS = 30
_ESTIMATORS = {"ml": "", "rank-x": " by regressing time on rank", "rank-y": " by regressing rank on time"}


def _figure(value: float | None) -> str | None:
    return None if value is None else rounded(value)


def _interval(limits: Interval) -> str | None:
    if limits == (None, None):
        return None
    return f"{_figure(limits[0]) or 'no limit'} to {_figure(limits[1]) or 'no limit'}"


def _at_least(life: float | None) -> str | None:
    return None if life is None else f"at least {number(round_down(max(life, 0.0)))}"


def _time(value: float, fit: LifeFit) -> str:
    return duration(float(rounded(value)), fit.unit)


def _parameters(fit: LifeFit) -> str:
    """Such as `Weibull shape 1.9 and scale 1526 hours`."""
    if fit.model == "exponential":
        return f"Exponential life with an MTBF of {_time(fit.scale, fit)}" if fit.scale else "Exponential life"
    if fit.shape:
        shape = f"Weibull shape {rounded(fit.shape)}{' (fixed)' if fit.is_shape_fixed else ''}"
        return f"{shape} and scale {_time(fit.scale, fit)}" if fit.scale else shape
    title, sigma = TITLES[fit.model].capitalize(), rounded(fit.sigma or 0)
    if fit.model == "normal":
        return f"{title} life with a mean of {_time(fit.mu or 0, fit)} and a standard deviation of {sigma}"
    if fit.mu is None or fit.mu > 700:
        return f"{title} life with sigma {sigma}"
    return f"{title} life with a median of {_time(math.exp(fit.mu), fit)} (mu {rounded(fit.mu)}) and sigma {sigma}"


def _what_was_fitted(fit: LifeFit) -> str:
    if fit.modes:
        return (
            f"{plural(len(fit.modes), 'failure mode')}, each with its own {TITLES[fit.model]} life, from {units(fit)}."
        )
    source = units(fit)
    if fit.degradation:
        source = (
            f"the {fit.degradation.path} paths of {plural(len(fit.paths), 'unit')} to {number(fit.degradation.limit)}"
        )
    words = f"{_parameters(fit)}{_ESTIMATORS[fit.estimator]}, from {source}."
    return f"All together: {words}" if fit.groups else words


def _what_it_shows(fit: LifeFit) -> list[str]:
    where = f" at {stresses.in_words(fit.stresses, fit.use)}" if fit.use else ""
    confidence = f"at {stated_percent(fit.confidence)} confidence (one-sided)"
    if fit.life and fit.reliability:
        life = duration(fit.life, fit.unit)
        if fit.bounds == "none":
            return [f"An estimated {share(fit.reliability.ml)} survive {life}."]
        return [f"At least {share(fit.reliability_bound or 0.0)} survive {life}{where}, {confidence}."]
    usual = min(fit.b_lives, key=lambda each: abs(each.percent - 10), default=None)
    if usual and (usual.life_bound or 0) > 0:
        least = duration(round_down(usual.life_bound or 0), fit.unit)
        return [f"The B{number(usual.percent)} life{where} is at least {least}, {confidence}."]
    return ["Give --use for the lives at the stress in use."] if fit.stresses and not fit.use else []


def _of_the_groups(fit: LifeFit) -> list[str]:
    if fit.groups_p is None:
        return []
    names, p = listed(list(fit.groups)), p_in_words(fit.groups_p)
    if fit.groups_p < DOUBTFUL:
        return [f"The lives of {names} differ ({p}), so go by each one's own fit, and not by the pooled one."]
    return [f"The data do not show that the lives of {names} differ ({p}), which is no proof that they are alike."]


def _of_the_models(fit: LifeFit) -> list[str]:
    if not fit.comparison:
        return []
    alike = [each for each in fit.comparison if each.is_plausible]
    if len(alike) == 1:
        return [f"The {TITLES[fit.model]} fits best, and the data favour it over the others."]
    cautious = min(
        alike, key=lambda each: (each.reliability_bound or 0, each.b_lives[0].life_bound or 0 if each.b_lives else 0)
    )
    return [
        f"The {TITLES[fit.model]} fits best, but the data cannot tell "
        f"{listed([TITLES[e.model] for e in alike])} apart. "
        f"Of those, the {TITLES[cautious.model]} is the most cautious."
    ]


def _pooled(fit: LifeFit) -> list[str]:
    names = listed([*map(repr, fit.pooled_across)])
    return [f"THIS FIT CAN MISLEAD: it pools units that differ in {names}. See the warning."] if names else []


def _outcome(each: OneFit | ModelCompared) -> list[str | None]:
    """The reliability if there is one, and otherwise the B10 or the nearest, each with its bound."""
    if each.reliability:
        return [
            share(each.reliability.ml),
            (each.reliability_bound and f"at least {share(each.reliability_bound)}") or None,
        ]
    usual = min(each.b_lives, key=lambda life: abs(life.percent - 10), default=None)
    return [_figure(usual.ml), _at_least(usual.life_bound)] if usual else [None, None]


def _outcome_headings(fit: LifeFit, of: OneFit) -> list[str]:
    usual = min((each.percent for each in of.b_lives), key=lambda percent: abs(percent - 10), default=10)
    return ["Reliability" if fit.life else f"B{number(usual)} life", f"{stated_percent(fit.confidence)} bound"]


def _parts(fit: LifeFit, heading: str, parts: Mapping[str, OneFit]) -> list[Part]:
    rows = [
        (
            name,
            number(each.failures),
            *(
                (_figure(each.shape), _figure(each.scale), None, None)
                if each.shape
                else (None, None, _figure(each.mu), _figure(each.sigma))
            ),
            _figure(each.activation_energy),
            *_outcome(each),
        )
        for name, each in parts.items()
    ]
    headings = [heading, "Failures", "Shape", "Scale", "mu", "sigma", "Energy (eV)"]
    return table([*headings, *_outcome_headings(fit, next(iter(parts.values())))], rows) if parts else []


def _comparison(fit: LifeFit) -> list[Part]:
    rows = [(TITLES[e.model], f"{e.log_likelihood:.2f}", f"{e.aic:.1f}", *_outcome(e)) for e in fit.comparison]
    return table(["Model", "Log-likelihood", "AIC (less is better)", *_outcome_headings(fit, fit)], rows)


def _estimates(fit: LifeFit) -> list[Part]:
    rows = [("Shape", fit.shape, fit.shape_interval), ("Scale", fit.scale, fit.scale_interval)]
    if not fit.shape:
        rows = [("sigma", fit.sigma, fit.sigma_interval)]
    names = {"arrhenius": "Activation energy (eV)", "power": "Exponent of {}", "linear": "Slope of ln(life) on {}"}
    rows += [
        (
            names[term.relation].format(term.column),
            fit.coefficients[term.column],
            fit.coefficient_intervals[term.column],
        )
        for term in fit.stresses
        if fit.coefficients
    ]
    shown = [(name, _figure(value), _interval(limits)) for name, value, limits in rows if _interval(limits)]
    return table(["", "Estimate", f"{stated_percent(fit.confidence)} interval, two-sided"], shown)


def _rates(values: list[float | None]) -> list[str | None]:
    """A row of hazard rates in one notation, so that they can be compared."""
    is_small = any(each and each < 1e-4 for each in values)
    return [f"{each:.3e}" if each and is_small else _figure(each) for each in values]


def _lives(fit: LifeFit, *, details: bool) -> list[Part]:
    def three(estimates: Estimates) -> list[float | None]:
        return [estimates.ml, *((estimates.bayes, estimates.lindley) if details else (None, None))]

    rows = []
    if fit.life and fit.reliability:
        least = None if fit.bounds == "none" else f"at least {share(fit.reliability_bound or 0.0)}"
        rows.append([f"Reliability at {duration(fit.life, fit.unit)}", *map(share, three(fit.reliability)), least])
    if fit.hazard and details:
        *rates, most = _rates([*three(fit.hazard), fit.hazard_bound and round_up_bound(fit.hazard_bound)])
        rows.append(["Hazard rate there", *rates, most and f"at most {most}"])
    rows += [[f"B{number(e.percent)} life", *map(_figure, three(e)), _at_least(e.life_bound)] for e in fit.b_lives]
    return table(["", "Estimate", "Bayes", "Lindley", f"{stated_percent(fit.confidence)} bound, one-sided"], rows)


def _across_stresses(fit: LifeFit) -> list[Part]:
    rows = [
        (
            stresses.in_words(fit.stresses, each.levels),
            number(each.units),
            number(each.failures),
            _figure(each.median_life),
            _figure(each.factor),
            _at_least(each.factor_bound),
        )
        for each in fit.levels
    ]
    headings = [
        "Level",
        "Units",
        "Failures",
        "Median life",
        "Acceleration factor",
        f"{stated_percent(fit.confidence)} bound",
    ]
    checks = []
    for what, p in (("one spread at every level", fit.common_spread_p), ("the line through the levels", fit.line_p)):
        if p is not None:
            checks.append(f"The data {'go against' if p < DOUBTFUL else 'agree with'} {what} ({p_in_words(p)}).")
        elif fit.levels and not (fit.is_shape_fixed and "spread" in what):
            checks.append(f"Too few levels have failures to check {what}.")
    checks += [
        f"Use lies {rounded(distance)} times their range beyond the levels of {name} that had failures."
        for name, distance in fit.use_beyond.items()
        if distance
    ]
    return [*table(headings, rows), *([""] if checks else []), *checks]


def _paths(fit: LifeFit) -> list[Part]:
    soonest = sorted(fit.paths, key=lambda each: each.failed_by or each.crossing or math.inf)[:_MOST_PATHS]
    rows = [
        (
            e.serial,
            e.readings,
            number(e.last_reading),
            _figure(e.crossing) or "never",
            _figure(e.extrapolation),
            _figure(e.failed_by),
        )
        for e in soonest
    ]
    more = [f"  and {len(fit.paths) - len(rows)} more; --json has them all"] if len(fit.paths) > len(rows) else []
    return [
        *table(["Unit", "Readings", "Last read at", "Crosses at", "Times its last reading", "Failed by"], rows),
        *more,
    ]


def fit(shown: LifeFit, *, details: bool = False) -> list[Part]:
    """Any fit. The `details` are the hazard rate, the Bayesian estimates and the log-likelihood."""
    likelihood = f"Log-likelihood: {shown.log_likelihood:.4f}." if details and shown.log_likelihood is not None else ""
    how = likelihood if shown.bounds == "none" else f"Kind of bounds: {shown.bounds}. {likelihood}".strip()
    notes = tuple(each for each in shown.notes if details or not each.startswith(("The Bayesian", "Lindley")))
    return [
        *_pooled(shown),
        *_of_the_groups(shown),
        *_of_the_models(shown),
        _what_was_fitted(shown),
        *_what_it_shows(shown),
        *_parts(shown, "Mode", shown.modes),
        *_parts(shown, "Group", shown.groups),
        *_comparison(shown),
        *_estimates(shown),
        *_lives(shown, details=details),
        *_across_stresses(shown),
        *_paths(shown),
        *closing(shown.model_copy(update={"notes": notes}), [how] if how else []),
    ]
