"""Priors that are stated and not observed. One replaces the starting point to which test evidence is added."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypedDict

from rdt.domain import numbers
from rdt.domain.display import duration, number, rounded, stated_percent
from rdt.domain.lives.model import LifeModel
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import at_most_one, flag, refuse_with
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.stats import elicitation
from rdt.stats.beta import Beta
from rdt.stats.gamma import Gamma, cumulative_hazard
from rdt.stats.lives import Weibull

_FOR_LIVES = ("prior_gamma", "prior_scales")
_FOR_TRIALS = ("prior_beta", "prior_expert", "prior_subsystems")
_NO_FIT = (
    "No prior fits those two statements. The higher level must have the smaller chance, and the two must be "
    "neither nearly the same level nor wildly apart."
)


class PriorOptions(TypedDict, total=False):
    """A stated prior, in one of these forms.

    For a life: `prior_gamma` (alpha, beta) in Kwon's terms; or two `prior_scales`, each (characteristic life,
    the chance that it is at least that). For pass/fail: `prior_beta` (a, b); `prior_expert` (low, likely, high);
    or `prior_subsystems`, each (trials, failures). For either: two `prior_quantiles`, each (reliability, the
    chance that it is at least that), which for a life apply at `prior_life`.
    """

    prior_gamma: Parts | None
    prior_scales: Sequence[Parts] | None
    prior_beta: Parts | None
    prior_expert: Parts | None
    prior_subsystems: Sequence[Parts] | None
    prior_quantiles: Sequence[Parts] | None
    prior_life: Number | None


@dataclass(frozen=True, kw_only=True)
class StatedPrior:
    """The statement as it was made. `shape` is the one in whose terms a gamma's beta was given."""

    kind: Literal["gamma", "scales", "beta", "expert", "subsystems", "quantiles"]
    values: tuple[tuple[float, ...], ...]
    life: float | None = None
    shape: float | None = None

    def gamma(self, design_life: float, shape: float) -> Gamma:
        """The prior on -ln R(design life)."""
        if self.kind == "gamma":
            if shape != self.shape:
                raise RefusedError(
                    f"A gamma prior's beta is in time to the power of one shape, here {number(self.shape or 0)}. "
                    "For another shape or a range, state the prior again, or use --prior-scale or --prior-quantile."
                )
            alpha, beta = self.values[0]
            return Gamma(alpha, math.exp(min(400.0, math.log(beta) - shape * math.log(design_life))))
        points = [(x, 1.0) if self.life is None else (self.life, cumulative_hazard(x)) for x, _ in self.values]
        hazards = [Weibull(shape).hazard_at(design_life, *point) for point in points]
        prior = elicitation.gamma_from_statements([(h, each[1]) for h, each in zip(hazards, self.values, strict=True)])
        if prior is None:
            raise RefusedError(_NO_FIT)
        return prior

    def scaled(self, factor: float) -> "StatedPrior":
        """The same on a clock that counts `factor` for each unit of this one's."""
        if self.kind == "gamma":
            return replace(self, values=((self.values[0][0], self.values[0][1] * factor ** (self.shape or 1)),))
        if self.kind == "scales":
            return replace(self, values=tuple((life * factor, chance) for life, chance in self.values))
        return replace(self, life=self.life and self.life * factor)

    def beta(self) -> Beta:
        """The prior on a pass/fail reliability."""
        if self.kind == "beta":
            return Beta(*self.values[0])
        if self.kind == "expert":
            return elicitation.beta_from_three_points(*self.values[0])
        if self.kind == "subsystems":
            return elicitation.beta_from_subsystems([(int(trials), int(failures)) for trials, failures in self.values])
        prior = elicitation.beta_from_statements([(cumulative_hazard(level), chance) for level, chance in self.values])
        if prior is None:
            raise RefusedError(_NO_FIT)
        return prior

    def describe(self, unit: str | None) -> str:
        """The statement in words."""
        first = self.values[0]
        if self.kind in ("gamma", "beta"):
            return f"a {self.kind} prior ({number(first[0])}, {number(first[1])})" + (
                f" for shape {number(self.shape or 0)}" if self.shape else ""
            )
        if self.kind in ("scales", "quantiles"):
            scales = self.kind == "scales"
            said = [
                f"{stated_percent(p)} sure of {duration(x, unit) if scales else stated_percent(x)}"
                for x, p in self.values
            ]
            subject = "characteristic life" if scales else "reliability"
            return (
                f"a prior on the {subject}{f' at {duration(self.life, unit)}' if self.life else ''}: {', '.join(said)}"
            )
        said = (
            [stated_percent(x) for x in first]
            if self.kind == "expert"
            else [f"{f:.0f} in {n:.0f}" for n, f in self.values]
        )
        origin = "an expert's low, likely and high" if self.kind == "expert" else "subsystem failures"
        beta = self.beta()
        return f"a beta prior ({rounded(beta.passes)}, {rounded(beta.failures)}) from {origin}: {', '.join(said)}"


def _statements(name: str, given: Sequence[Parts], form: str, clock: Clock) -> tuple[tuple[float, ...], ...]:
    if isinstance(given, str) or len(given) != 2:
        raise RefusedError(f"Two statements fix a prior. Give --{name} twice, each as {form}.")
    pairs = [numbers.parts(name, each, form) for each in given]
    return tuple(
        (clock.time(name, x) if name == "prior-scale" else numbers.probability(name, x), numbers.risk(name, chance))
        for x, chance in pairs
    )


def _subsystem(given: Parts) -> tuple[float, ...]:
    trials, failures = numbers.parts("prior-subsystem", given, "TRIALS:FAILURES")
    counts = numbers.count("prior-subsystem trials", trials), numbers.count("prior-subsystem failures", failures, 0)
    if counts[1] >= counts[0]:
        raise RefusedError(f"prior-subsystem {given} has no pass. Give its trials first, then its failures.")
    return tuple(map(float, counts))


def _parse(name: str, given: Any, clock: Clock, model: LifeModel, life: float | None) -> StatedPrior:
    match name:
        case "prior_gamma":
            alpha, beta = numbers.parts("prior-gamma", given, "ALPHA:BETA")
            values = (
                numbers.in_range("prior-gamma alpha", alpha, 0.02, 1e6),
                numbers.in_range("prior-gamma beta", beta, 1e-300, 1e300),
            )
            return StatedPrior(kind="gamma", values=(values,), shape=model.shapes[0])
        case "prior_beta":
            sizes = (
                numbers.in_range("prior-beta", each, 0.02, 1e10) for each in numbers.parts("prior-beta", given, "A:B")
            )
            return StatedPrior(kind="beta", values=(tuple(sizes),))
        case "prior_expert":
            points = numbers.parts("prior-expert", given, "LOW:LIKELY:HIGH")
            low, likely = (numbers.probability("prior-expert", each) for each in points[:2])
            high = (
                1.0
                if str(points[2]).strip() in ("1", "1.0", "100%")
                else numbers.probability("prior-expert", points[2])
            )
            if not (low <= likely <= high and low < high):
                raise RefusedError(f"prior-expert {given} is out of order. Give the low, likely and high reliability.")
            return StatedPrior(kind="expert", values=((low, likely, high),))
        case "prior_subsystems":
            return StatedPrior(kind="subsystems", values=tuple(map(_subsystem, given)))
        case "prior_scales":
            return StatedPrior(kind="scales", values=_statements("prior-scale", given, "LIFE:CHANCE", clock))
    if life is None and not model.family.counts_trials:
        raise RefusedError("Give the --prior-life at which those reliabilities apply.")
    return StatedPrior(
        kind="quantiles", values=_statements("prior-quantile", given, "RELIABILITY:CHANCE", clock), life=life
    )


def parse_prior(
    clock: Clock, model: LifeModel, given: dict[str, Any], design_life: float | None = None
) -> StatedPrior | None:
    """The prior that the options state, if any. `design_life` stands in for a missing `prior_life`."""
    name = at_most_one(given, (*_FOR_LIVES, *_FOR_TRIALS, "prior_quantiles"))
    is_life = not model.family.counts_trials
    if name != "prior_quantiles" or not is_life:
        refuse_with(given, ["prior_life"], "--prior-life goes with --prior-quantile on a life")
    if name is None:
        return None
    if not model.takes_priors:
        raise RefusedError(f"Plans for a {model.model} life are classical. Drop {flag(name)}.")
    if is_life:
        refuse_with(given, _FOR_TRIALS, "That prior is for pass/fail; a life takes --prior-quantile or --prior-gamma")
    else:
        refuse_with(given, _FOR_LIVES, "That prior is for a life; pass/fail takes --prior-quantile or --prior-beta")
    life = clock.time("prior-life", given["prior_life"]) if "prior_life" in given else design_life
    prior = _parse(name, given[name], clock, model, life if is_life else None)
    # Converted once now, so that a statement that cannot be used is refused when it is made.
    if is_life:
        for shape in model.shapes:
            prior.gamma(prior.life or prior.values[0][0], shape)
    else:
        prior.beta()
    return prior
