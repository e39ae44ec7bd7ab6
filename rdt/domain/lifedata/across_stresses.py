"""What a fit across stresses adds: their effects, the factors to use, and two checks. Kept analyses replay by this."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from rdt.domain.display import number, rounded
from rdt.domain.lifedata import curves, stresses
from rdt.domain.lifedata.answers import FitRequest, StressLevel
from rdt.domain.lifedata.common import DOUBTFUL, chance_of_such_a_gain, p_in_words
from rdt.domain.lifedata.curves import OfRegression
from rdt.domain.lifedata.observed import Observed
from rdt.stats.lifedata import calibration, regression
from rdt.stats.lifedata.regression import Regression
from rdt.stats.lifedata.roots import UnconvergedError
from rdt.stats.lifedata.weibull import NoEstimateError

_MOST_LEVELS = 24  # beyond these the stress is continuous, and has no table or checks
_FAR = 2.0


class Factors:
    """The acceleration factors of one fit, from use to other levels."""

    def __init__(self, data: Observed, request: FitRequest, found: Regression) -> None:
        self._request, self._found, self._lives = request, found, curves.linear_lives(data, request)
        self._deviates: dict[tuple[float, ...], float] = {}

    def at(self, levels: Sequence[float], confidence: float) -> tuple[float | None, float | None]:
        """The estimate, and its one-sided lower bound."""
        found, request = self._found, self._request
        change = np.array(curves.linearised(request, request.use)) - curves.linearised(request, levels)
        if not change.any():
            return 1.0, 1.0
        key = (confidence, *np.round(change / np.abs(change).max(), 9).tolist())
        gain, time_at = found.difference(change), found.likelihood.family.time_at
        try:
            if key not in self._deviates:
                self._deviates[key] = calibration.deviate(found, self._lives, change, 1 - confidence)
            least = found.limit(gain, self._deviates[key])
        except UnconvergedError:
            least = -math.inf
        return time_at(found.value(gain)), time_at(least) or None


def _with_a_mean_each(parts: Sequence[Observed], request: FitRequest, found: Regression) -> float:
    """The log-likelihood when these levels share sigma, and nothing else."""
    marks = np.concatenate(
        [np.tile(each, (len(part.lives.counts), 1)) for part, each in zip(parts, np.eye(len(parts)), strict=True)]
    )
    rows = (np.concatenate([part.lives[place] for part in parts]) for place in range(3))
    lives = regression.Lives(next(rows), next(rows), next(rows), marks[:, 1:])
    return regression.fit(found.likelihood.family, lives, curves.fixed_sigma(request)).log_likelihood


def _common_spread(parts: Sequence[Observed], request: FitRequest, found: Regression) -> float | None:
    alone, own = request.model_copy(update={"stresses": (), "use": ()}), []
    for part in parts:
        try:
            without = part._replace(lives=part.lives._replace(levels=part.lives.levels[:, :0]))
            own.append((part, curves.regressed(without, alone).log_likelihood))
        except NoEstimateError:
            continue
    if len(own) < 2 or found.held:
        return None
    gain = sum(each for _, each in own) - _with_a_mean_each([part for part, _ in own], request, found)
    return chance_of_such_a_gain(gain, len(own) - 1)


def _line(parts: Sequence[Observed], request: FitRequest, found: Regression) -> float | None:
    """A level with no failure has its best mean at infinity, where it adds nothing."""
    failed = [each for each in parts if np.isfinite(each.lives.failed_by).any()]
    if (spare := len(failed) - len(request.stresses) - 1) < 1:
        return None
    gain = _with_a_mean_each(failed, request, found) - found.log_likelihood
    return chance_of_such_a_gain(gain, spare + len(parts) - len(failed))


def _checks(parts: Sequence[Observed], request: FitRequest, found: Regression) -> dict[str, float | None]:
    checks: dict[str, float | None] = {}
    for name, check in (("common_spread_p", _common_spread), ("line_p", _line)):
        try:
            checks[name] = check(parts, request, found)
        except UnconvergedError:
            checks[name] = None
    return checks


def _beyond(data: Observed, request: FitRequest) -> dict[str, float]:
    """For each stress, how far use lies outside the levels with failures, as a multiple of their range."""
    lives = curves.linear_lives(data, request)
    failed = lives.levels[np.isfinite(lives.failed_by)]
    return {
        term.column: float(max(0.0, x - own.max(), own.min() - x) / np.ptp(own))
        for term, x, own in zip(request.stresses, curves.linearised(request, request.use), failed.T, strict=False)
    }


def _level(
    levels: Sequence[float], part: Observed, request: FitRequest, line: OfRegression, factors: Factors
) -> StressLevel:
    factor, bound = factors.at(levels, request.confidence) if request.use else (None, None)
    return StressLevel(
        levels=tuple(map(stresses.as_shown, request.stresses, levels)),
        units=float(part.lives.counts.sum()),
        failures=part.lives.sample().failures,
        median_life=OfRegression(line.found, curves.linearised(request, levels), line.bounds).life(0.5),
        factor=factor,
        factor_bound=bound,
    )


def figures(data: Observed, request: FitRequest, line: OfRegression) -> dict[str, Any]:
    """Those fields of a `LifeFit`."""
    found, terms = line.found, request.stresses
    chances = (1 - request.confidence) / 2, (1 + request.confidence) / 2
    slopes = dict(zip((each.column for each in terms), found.coefficients.tolist(), strict=True))
    parts = dict(data.by_level()) if len(np.unique(data.lives.levels, axis=0)) <= _MOST_LEVELS else {}
    factors = Factors(data, request, found)
    return {
        "stresses": terms,
        "use": tuple(map(stresses.as_shown, terms, request.use)),
        "coefficients": slopes,
        "coefficient_intervals": {
            term.column: tuple(line.limit(found.difference(change), each) for each in chances)
            for term, change in zip(terms, np.eye(len(terms)), strict=True)
        },
        "activation_energy": next((slopes[each.column] for each in terms if each.relation == "arrhenius"), None),
        "levels": tuple(_level(levels, part, request, line, factors) for levels, part in parts.items()),
        "use_beyond": _beyond(data, request),
        **_checks(list(parts.values()), request, found),
    }


def cautions(request: FitRequest, found: Mapping[str, Any]) -> Iterator[str]:
    """`found` has the `figures`."""
    if (p := found["line_p"]) is not None and p < DOUBTFUL:
        yield (
            f"The levels do not lie on the fitted line ({p_in_words(p)}), so the figures at use are in doubt. Another "
            "mechanism may act at the harshest level: try without it, or another relation."
        )
    if (p := found["common_spread_p"]) is not None and p < DOUBTFUL:
        yield (
            f"The levels differ in their spread ({p_in_words(p)}), so one factor does not carry a life from one to "
            "another. They may fail in different ways."
        )
    for term in request.stresses:
        if (distance := found["use_beyond"].get(term.column, 0)) > _FAR:
            yield (
                f"Use lies {rounded(distance)} times their range beyond the levels of {term.column} that had failures. "
                "The bounds take the relation to hold that far, which the data cannot show."
            )
        if term.relation == "arrhenius" and found["coefficients"][term.column] <= 0:
            yield f"Life does not fall as {term.column} rises, so heat does not accelerate these failures."
    place = next((n for n, each in enumerate(request.stresses) if each.relation == "arrhenius"), None)
    if place is not None and (coolest := min((each.levels[place] for each in found["levels"]), default=0)) > 273:
        yield (
            f"The coolest level is read as {number(coolest)} C. If the levels "
            "are in kelvin, head their column `kelvin`."
        )
