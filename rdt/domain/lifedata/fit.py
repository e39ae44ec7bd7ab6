"""A Weibull fit with its estimates and bounds. Kept analyses replay through this code."""

from collections.abc import Iterator

from rdt.domain.display import listed, number
from rdt.domain.lifedata.answers import BLifeEstimates, Estimates, FitRequest, WeibullFit
from rdt.domain.lifedata.common import counts, extrapolation, outlasts_its_failures
from rdt.errors import RefusedError
from rdt.stats.lifedata import weibull
from rdt.stats.lifedata.bounds import BOUNDS, default_bounds, limit
from rdt.stats.lifedata.estimates import estimates
from rdt.stats.lifedata.quantities import BLife, HazardRate, Quantity, Reliability, Scale, Shape
from rdt.stats.lifedata.sample import Sample

NOT_FINITE = "A limit that is left out is not finite: the data do not bound it."

_FEW_FAILURES = 5
_MANY_FAILURES = 30


def bounds_to_use(sample: Sample, asked: str | None) -> str:
    """Those asked for, if the data allow them; by default the best."""
    if asked and (obstacle := BOUNDS[asked].obstacle(sample)):
        others = [name for name, method in BOUNDS.items() if not method.obstacle(sample)]
        raise RefusedError(
            f"--bounds {asked} cannot be used: {obstacle.rstrip('.')}. These data allow {listed(others)}."
        )
    return asked or default_bounds(sample)


def few_failures(failures: float, method: str, model: str = "Weibull", many: int = _MANY_FAILURES) -> Iterator[str]:
    """The cautions for a fit with so many. With `many`, its approximate bounds hold."""
    if failures < 2:
        yield (
            "With fewer than two failures, no bound from a fit holds its confidence. For one that does, assume a shape "
            "and use `rdt calc bound` or `rdt analysis bound`."
        )
    elif failures < _FEW_FAILURES and model != "exponential":
        what = (
            "shape, and its estimate tends to be too high"
            if model == "Weibull"
            else "spread, and its estimate tends to be too low"
        )
        yield f"So few failures ({number(failures)}) say little about the {what}. Go by its interval."
    if method != "conditional" and 2 <= failures < many:
        yield (f"With fewer than {many} failures, {method} bounds can be true less often than their confidence says.")


def _exactness(sample: Sample) -> str:
    if outlasts_its_failures(sample):
        return (
            "Units ran on past the last failure, so conditional bounds are approximate: cautious for reliability and "
            "life, and somewhat narrow for the shape."
        )
    return "Conditional bounds are exact if the test stopped at a failure, or ran until all had failed."


def fit(sample: Sample, request: FitRequest) -> WeibullFit:
    """Fit the data, and work out what the request asks for."""
    found = weibull.fit(sample)
    method, confidence, life = bounds_to_use(sample, request.bounds), request.confidence, request.life
    notes = [_exactness(sample)] if method == "conditional" else []

    def bounded(quantity: Quantity, chance: float) -> float | None:
        value = limit(found, method, quantity, chance)
        if value is None:
            notes.append(NOT_FINITE)
        return value

    def estimated(quantity: Reliability | HazardRate | BLife) -> Estimates:
        values = estimates(found, quantity)
        notes.extend(values.notes)
        return Estimates(ml=values.ml, bayes=values.bayes, lindley=values.lindley)

    def interval(quantity: Quantity) -> tuple[float | None, float | None]:
        return bounded(quantity, (1 - confidence) / 2), bounded(quantity, (1 + confidence) / 2)

    return WeibullFit(
        **counts(sample),
        confidence=confidence,
        shape=found.shape,
        scale=found.scale,
        log_likelihood=found.log_likelihood,
        bounds=method,
        shape_interval=interval(Shape()),
        scale_interval=interval(Scale()),
        life=life,
        reliability=estimated(Reliability(life)) if life else None,
        reliability_bound=bounded(Reliability(life), 1 - confidence) if life else None,
        hazard=estimated(HazardRate(life)) if life else None,
        hazard_bound=bounded(HazardRate(life), confidence) if life else None,
        b_lives=tuple(
            BLifeEstimates(
                **dict(estimated(BLife(share))),
                percent=float(f"{100 * share:.12g}"),
                life_bound=bounded(BLife(share), 1 - confidence),
            )
            for share in request.b_lives
        ),
        notes=tuple(dict.fromkeys(notes)),
        warnings=(*few_failures(sample.failures, method), *extrapolation(sample, life)),
    )
