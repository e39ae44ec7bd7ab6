"""The table of methods, which the commands, the comparison, the coverage study and the manual all read."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from rdt.stats.beta import Beta
from rdt.stats.search import crossing
from rdt.stats.systems import (
    buehler,
    cut_set_bound,
    equivalent_beta,
    expansions,
    posterior,
    sampling,
    series,
    structure,
)
from rdt.stats.systems.circuit import Array
from rdt.stats.systems.series import Runs
from rdt.stats.systems.system import Bound, System


@dataclass(frozen=True)
class Scope:
    """Where a method applies, in words and as a test."""

    words: str
    holds: Callable[[System], bool]


@dataclass(frozen=True)
class Method:
    """One way to bound a system.

    `bound` takes (system, confidence, quick); a quick bound is for searches, and may understate its error.
    `on_series` bounds many runs of a series at once. `caveat` says why a method may not decide a verdict.
    """

    scope: Scope
    summary: str
    bound: Callable[[System, float, bool], Bound]
    on_series: Callable[[Runs, float], Array] | None = None
    caveat: str | None = None


def _tested_series(system: System) -> bool:
    return system.series_weights is not None and not any(each.stated for each in system.data)


def _series_of_lives(system: System) -> bool:
    return _tested_series(system) and not system.is_trials.any()


_ANY = Scope("any structure and data", lambda system: True)
_SERIES = Scope("a series, with test data of any kind", _tested_series)
_LIVES = Scope("a series of lives", _series_of_lives)
_STOPPED = Scope(
    "a series of lives, all stopped at a failure", lambda s: _series_of_lives(s) and bool(s.stopped_at_failure.all())
)
_TRIALS = Scope("a series of pass/fail tests", lambda system: _tested_series(system) and bool(system.is_trials.all()))
_CLEAN = Scope(
    "any structure, with test data and no failure", lambda s: not any(each.stated or each.failures for each in s.data)
)
_SUM = Scope(
    "a series or a parallel",
    lambda s: s.series_weights is not None or bool(structure.flat_units(s.node, in_series=False)),
)
_NESTED = Scope("series and parallels, nested", lambda system: structure.is_series_parallel(system.node))

_OPTIMISTIC = "it covers too rarely"
_APPROXIMATE = "it is an approximation with no bound on its error"


def _classical(
    scope: Scope, summary: str, formula: Callable[[Runs, float], Array], caveat: str | None = None
) -> Method:
    return Method(
        scope, summary, lambda system, level, _: Bound(float(formula(Runs.of(system), level)[0])), formula, caveat
    )


def _approximate(scope: Scope, summary: str, bound: Callable[[System, float], Bound]) -> Method:
    return Method(scope, summary, lambda system, level, _: bound(system, level), caveat=_APPROXIMATE)


def _buehler(system: System, confidence: float, quick: bool) -> Bound:
    if system.series_weights is not None:
        return Bound(float(series.clean_series(Runs.of(system), confidence)[0]))
    return buehler.bound(system, confidence, prove=not quick)


def _in_size(quantile: Callable[[expansions.Moments, float], float]) -> Callable[[System, float], Bound]:
    return lambda system, level: Bound.from_unreliability(quantile(expansions.in_sample_size(system), level))


def _in_logs(quantile: Callable[[expansions.Moments, float], float]) -> Callable[[System, float], Bound]:
    def bound(system: System, confidence: float) -> Bound:
        total = expansions.as_a_sum(system)
        return total.bound(quantile(total.tilted(0)[1], confidence))

    return bound


def _as_beta(equivalent: Callable[[System], Beta]) -> Callable[[System, float], Bound]:
    return lambda system, level: Bound(equivalent(system).hazard_bound(level))


METHODS: dict[str, Method] = {
    "el-mawaziny": _classical(_STOPPED, "Exact and optimal", series.el_mawaziny),
    "mann-grubbs": _classical(_SERIES, "Nearly optimal", series.mann_grubbs),
    "mann-grubbs-tail": _classical(_SERIES, "The same, with an exact tail", series.mann_grubbs_tail),
    "grubbs": _classical(_LIVES, "Fiducial, and cautious", series.grubbs),
    "kraemer": _classical(_LIVES, "Very cautious", series.kraemer),
    "lindstrom-madden": _classical(_TRIALS, "Clopper-Pearson on the fewest trials", series.lindstrom_madden),
    "buehler": Method(_CLEAN, "Exact", _buehler, series.clean_series),
    "cut-set": Method(_ANY, "The posterior, with one cut set at a time charged a failure", cut_set_bound.bound),
    "bayes": Method(
        _ANY, "The posterior quantile", posterior.bound, lambda runs, level: series.posterior(runs, level)[0]
    ),
    "monte-carlo": Method(
        _ANY,
        "The same by plain sampling",
        lambda s, level, quick: sampling.monte_carlo(s, level, quick=quick),
    ),
    "el-mawaziny-buehler": _classical(_LIVES, "A normal approximation", series.el_mawaziny_buehler, _OPTIMISTIC),
    "fertig": _classical(_STOPPED, "The posterior under Fertig's prior", series.fertig, _OPTIMISTIC),
    "cornish-fisher": _approximate(_ANY, "An expansion in sample size", _in_size(expansions.Moments.cornish_fisher)),
    "edgeworth": _approximate(_ANY, "An expansion in sample size", _in_size(expansions.Moments.edgeworth)),
    "cornish-fisher-log": _approximate(
        _SUM, "An expansion on the log scale", _in_logs(expansions.Moments.cornish_fisher)
    ),
    "edgeworth-log": _approximate(_SUM, "An expansion on the log scale", _in_logs(expansions.Moments.edgeworth)),
    "saddlepoint": _approximate(_SUM, "A tilted expansion on the log scale", expansions.saddlepoint),
    "beta-reduction": _approximate(_NESTED, "One equivalent pass/fail test", _as_beta(equivalent_beta.by_reduction)),
    "beta-moments": _approximate(_ANY, "One beta with matching moments", _as_beta(equivalent_beta.by_moments)),
}

_TITLES = {
    "mann-grubbs-tail": "Mann-Grubbs, with an exact tail",
    "cut-set": "Bayesian, with a margin for each cut set",
    "bayes": "Bayesian",
    "monte-carlo": "Bayesian, by sampling",
}
AUTO = "auto"
_FIRST_CHOICES = ("buehler", "el-mawaziny", "lindstrom-madden", "mann-grubbs", "mann-grubbs-tail")
PREFERENCES = {1: (*_FIRST_CHOICES, "bayes"), 2: (*_FIRST_CHOICES, "cut-set")}
"""For each version of the rule. Stored verdicts replay by its order, and by the scopes and caveats of those methods."""
_LATEST = max(PREFERENCES)


def title_of(name: str) -> str:
    """A method as a report names it. Most are named after their authors."""
    return _TITLES.get(name, name.title())


def applicable(system: System) -> list[str]:
    """The methods that fit what the data show. A type that shows nothing is first taken out, as failed."""
    shown = system.shown() or system
    return [name for name, method in METHODS.items() if method.scope.holds(shown)]


def caveat(system: System, name: str, confidence: float) -> str | None:
    """Why a method may not decide on this system at this confidence.

    In simulation, mann-grubbs covers too rarely above 90% where a test stopped at a failure, and otherwise at 99%.
    """
    if name == "mann-grubbs" and confidence > (0.9 if system.stopped_at_failure.any() else 0.975):
        return "it covers too rarely at so high a confidence"
    return METHODS[name].caveat


def chosen(system: System, name: str, confidence: float, version: int = _LATEST) -> str:
    """The method if it fits and may decide; otherwise, and for `auto`, the best for such data, whatever its answer."""
    shown = system.shown() or system
    candidates = (each for each in (name, *PREFERENCES[version]) if each != AUTO and METHODS[each].scope.holds(shown))
    return next(each for each in candidates if not caveat(shown, each, confidence))


def bound_by(system: System, name: str, confidence: float, *, quick: bool = False) -> Bound:
    """The bound by just this method, which must fit."""
    shown = system.shown()
    return Bound(math.inf) if shown is None else METHODS[name].bound(shown, confidence, quick)


def bound(system: System, name: str, confidence: float, version: int = _LATEST, *, quick: bool = False) -> Bound:
    """The bound that a verdict would use, on a requirement that names this method."""
    return bound_by(system, chosen(system, name, confidence, version), confidence, quick=quick)


def confidence_in(system: System, name: str, hazard: float, version: int = _LATEST) -> float:
    """The confidence at which the bound just reaches a hazard."""
    if system.shown() is None:
        return 0.0
    odds = crossing(
        lambda odds: min(bound(system, name, odds / (1 + odds), version, quick=True).hazard / hazard, 1e3) ** 0.2 - 1,
        1e-6,
        1e8,
        1e-9,
    )
    return odds / (1 + odds) if odds > 1e-6 else 0.0
