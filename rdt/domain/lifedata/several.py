"""Any fit: of one life, of each mode or group, or of every model. Kept analyses replay through this code."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from rdt.domain.display import listed
from rdt.domain.lifedata import curves
from rdt.domain.lifedata.answers import Behind, FitRequest, LifeFit, ModelCompared
from rdt.domain.lifedata.common import ALIKE, TITLES, chance_of_such_a_gain, counts, extrapolation
from rdt.domain.lifedata.observed import NOT_GIVEN, Observed
from rdt.domain.lifedata.one_life import figures, fit_one
from rdt.errors import RefusedError
from rdt.stats.lifedata.families import FAMILIES
from rdt.stats.lifedata.weibull import NoEstimateError


def _each(parts: Mapping[str, Callable[[], LifeFit]], what: str) -> tuple[dict[str, LifeFit], list[str]]:
    """The fits that exist, and why each other is left out."""
    found, causes = {}, []
    for name, fitting in parts.items():
        try:
            found[name] = fitting()
        except NoEstimateError as error:
            causes.append(f"The {what} {name!r} is left out. {error}")
    if not found:
        raise NoEstimateError(" ".join(causes) or "There are no failures, so no life can be estimated.")
    return found, causes


def _parameters(request: FitRequest) -> int:
    return len(request.stresses) + (1 if curves.fixed_sigma(request) else 2)


def _of_each(found: Mapping[str, LifeFit], leaving: list[str]) -> list[str]:
    """Each caution once, with the parts that it is for."""
    names: dict[str, list[str]] = {}
    for name, each in found.items():
        for warning in each.warnings:
            names.setdefault(warning, []).append(name)
    return [f"{listed(own)}: {warning}" for warning, own in names.items() if warning not in leaving]


def combined(data: Observed, request: FitRequest, names: list[str]) -> curves.Competing:
    """The life under all of these modes."""
    return curves.Competing([curves.curves_of(data.mode(name), request)(request.use) for name in names])


def _by_mode(data: Observed, request: FitRequest) -> LifeFit:
    names, sample = data.names(of_failures=True), data.lives.sample()
    if names == [NOT_GIVEN]:
        raise RefusedError(f"No failure has a mode under {request.modes!r}. Name another column, or drop --modes.")
    found, causes = _each({name: partial(fit_one, data.mode(name), request) for name in names}, "mode")
    if causes:
        causes.append("Without every mode the life of the whole would be too hopeful, so none is given. Try --shape.")
    if NOT_GIVEN in names:
        causes.append(f"The failures with no known mode are fitted as a mode of their own, {NOT_GIVEN!r}.")
    whole = (
        combined(data, request, names) if len(found) == len(names) and (request.use or not request.stresses) else None
    )
    far = [] if request.stresses else extrapolation(sample, request.life, TITLES[request.model])
    likelihoods = [each.log_likelihood for each in found.values()]
    return LifeFit(
        **counts(sample),
        **figures(whole, request),
        model=request.model,
        estimator=request.estimator,
        confidence=request.confidence,
        bounds=whole.bounds if whole else "none",
        log_likelihood=None if None in likelihoods or len(found) < len(names) else sum(filter(None, likelihoods)),
        stresses=request.stresses,
        use=next(iter(found.values())).use,
        modes={**found},
        warnings=(*causes, *_of_each(found, far), *far),
    )


def _by_group(data: Observed, request: FitRequest) -> LifeFit:
    names = data.names(of_failures=False)
    if len(names) < 2:
        raise RefusedError(f"Every unit has the same {request.by!r}, so there is nothing to compare. Drop --by.")
    found, causes = _each({name: partial(fit_one, data.group(name), request) for name in names}, "group")
    pooled, chance = fit_one(data, request), None
    if len(found) > 1 and request.estimator == "ml":
        together = fit_one(data.rows(np.isin(data.labels, list(found))), request) if causes else pooled
        gain = sum(each.log_likelihood or 0 for each in found.values()) - (together.log_likelihood or 0)
        chance = chance_of_such_a_gain(gain, _parameters(request) * (len(found) - 1))
    warnings = (*causes, *_of_each(found, [*pooled.warnings]), *pooled.warnings)
    return pooled.model_copy(update={"groups": found, "groups_p": chance, "warnings": warnings})


def _compared(data: Observed, request: FitRequest) -> LifeFit:
    models = [name for name, each in FAMILIES.items() if each.is_of_logs or not request.stresses]
    asked = {name: request.model_copy(update={"model": name}) for name in models}
    found, causes = _each({name: partial(fit_one, data, each) for name, each in asked.items()}, "model")
    scores = {name: 2 * _parameters(asked[name]) - 2 * (each.log_likelihood or 0) for name, each in found.items()}
    order = sorted(found, key=scores.__getitem__)
    rows = tuple(
        ModelCompared(
            **{
                field: getattr(found[name], field)
                for field in ("model", "log_likelihood", "reliability", "reliability_bound", "b_lives")
            },
            aic=scores[name],
            is_plausible=scores[name] - scores[order[0]] < ALIKE,
        )
        for name in order
    )
    best = found[order[0]]
    return best.model_copy(update={"comparison": rows, "warnings": (*causes, *best.warnings)})


def fit_any(data: Observed, request: FitRequest, bound_command: str) -> LifeFit:
    """What the request asks for. A refusal for want of failures points to `bound_command`."""
    fitting = _by_mode if request.modes else _by_group if request.by else fit_one
    try:
        answer = (_compared if request.model == "compare" else fitting)(data, request)
    except NoEstimateError as error:
        mend = f" To see what the data show at an assumed shape, use `{bound_command} --life TIME --shape M`."
        raise RefusedError(f"{error}{'' if request.stresses or not bound_command else mend}") from None
    answer._behind = Behind(data, request)
    return answer
