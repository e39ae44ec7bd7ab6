"""The fit of one population, by any model. Kept analyses replay through this code."""

import math
from typing import Any

import numpy as np

from rdt.domain.lifedata import across_stresses, curves
from rdt.domain.lifedata.answers import BLifeEstimates, Estimates, FitRequest, LifeFit
from rdt.domain.lifedata.common import TITLES, counts, extrapolation
from rdt.domain.lifedata.curves import Curve, Line, OfRegression
from rdt.domain.lifedata.fit import NOT_FINITE, few_failures, fit
from rdt.domain.lifedata.observed import Observed
from rdt.stats.lifedata.regression import Likelihood

_MANY_FAILURES = 100  # with 30, likelihood-ratio bounds still cover one or two points too rarely
_AT_THE_SCALE = -math.expm1(-1)


def _only(estimate: float | None) -> dict[str, Any]:
    return {"ml": estimate, "bayes": None, "lindley": None}


def figures(curve: Curve | None, request: FitRequest) -> dict[str, Any]:
    """The reliability and the B-lives, with their bounds. There are none without a curve."""
    life, confidence = request.life, request.confidence
    found: dict[str, Any] = {"life": life, "b_lives": ()}
    if curve is None:
        return found
    found["b_lives"] = tuple(
        BLifeEstimates(
            **_only(curve.life(share)),
            percent=float(f"{100 * share:.12g}"),
            life_bound=curve.life(share, 1 - confidence),
        )
        for share in request.b_lives
    )
    if life:
        estimate, most = curve.hazard(life) or 0.0, curve.hazard(life, confidence)
        found |= {"reliability": Estimates(**_only(math.exp(-estimate)))}
        found |= {"reliability_bound": None if most is None else math.exp(-most)}
        if isinstance(curve, Line):
            found["hazard"] = Estimates(**_only(curve.rate(life)))
    limits = [each.life_bound for each in found["b_lives"]] + ([found["reliability_bound"]] if life else [])
    return found | {"notes": (NOT_FINITE,) if None in limits and curve.bounds != "none" else ()}


def _log_likelihood(line: Line, data: Observed) -> float | None:
    if isinstance(line, OfRegression):
        return line.found.log_likelihood
    likelihood = Likelihood(line.family, data.lives)
    theta = np.array([line.mu - likelihood.centres[-1], likelihood.spreads[-1]]) / line.sigma
    with np.errstate(all="ignore"):
        value = likelihood.at(theta).value + likelihood.constant
    return value if math.isfinite(value) else None


def _parameters(line: Line, request: FitRequest, *, has_a_location: bool) -> dict[str, Any]:
    chances = (1 - request.confidence) / 2, (1 + request.confidence) / 2
    found: dict[str, Any] = {"sigma": line.sigma, "mu": line.mu if has_a_location else None}
    if isinstance(line, OfRegression) and not line.found.held:
        found["sigma_interval"] = tuple(map(line.sigma_limit, chances))
    if request.model in ("weibull", "exponential"):
        found["shape"] = request.shape or 1 / line.sigma
        found["shape_interval"] = tuple(
            each and 1 / each for each in reversed(found.get("sigma_interval", (None, None)))
        )
        if has_a_location:
            found["scale"] = line.life(_AT_THE_SCALE)
            found["scale_interval"] = tuple(line.life(_AT_THE_SCALE, each) for each in chances)
    return found


def _cautions(data: Observed, request: FitRequest, line: Line) -> list[str]:
    sample = data.lives.sample()
    if line.bounds == "none":
        return [
            "Rank regression gives no bounds, and is there to compare with other programs. To decide, drop --estimator."
        ]
    found = (
        []
        if line.bounds == "chi-square"
        else list(few_failures(sample.failures, line.bounds, TITLES[request.model], _MANY_FAILURES))
    )
    if not line.family.is_of_logs and (line.hazard(0.0) or 0) > 0.01:
        found.append(
            "This normal life has over 1% fail before time 0, so it does not suit the data. Try another --model."
        )
    return found + ([] if request.stresses else extrapolation(sample, request.life, TITLES[request.model]))


def fit_one(data: Observed, request: FitRequest) -> LifeFit:
    """With stresses, its lives are those at use, and there are none unless that is given."""
    if curves.is_plain_weibull(request):
        return fit(data.lives.sample(), request)
    has_a_location = bool(request.use or not request.stresses)
    line = curves.curves_of(data, request)(request.use or data.lives.levels[0].tolist())
    found = figures(line if has_a_location else None, request) | _parameters(
        line, request, has_a_location=has_a_location
    )
    warnings = _cautions(data, request, line)
    if request.stresses:
        assert isinstance(line, OfRegression)
        found |= across_stresses.figures(data, request, line)
        warnings = [*across_stresses.cautions(request, found), *warnings]
    return LifeFit(
        **counts(data.lives.sample()),
        **found,
        model=request.model,
        estimator=request.estimator,
        is_shape_fixed=bool(curves.fixed_sigma(request)),
        confidence=request.confidence,
        bounds=line.bounds,
        log_likelihood=_log_likelihood(line, data),
        warnings=tuple(warnings),
    )
