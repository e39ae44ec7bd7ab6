"""What must be shown, in any of the forms that requirements take."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypedDict, Unpack, cast, get_args

from rdt.domain import numbers, units
from rdt.domain.display import duration, listed, number, stated_percent
from rdt.domain.failure_rates import mtbf_on, parse_failure_rate
from rdt.domain.lives.model import LifeModel
from rdt.domain.lives.registry import EXPONENTIAL, MEASURED, PASS_FAIL
from rdt.domain.measured.limits import Distribution, Limits, parse_value, unit_on
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import at_most_one, choice, flag, present, refuse_with
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.stats.gamma import complement, cumulative_hazard
from rdt.stats.lives import Life

Form = Literal["reliability", "b_life", "mtbf", "mttf", "scale"]

OTHER_FORMS = ("b_life", "mtbf", "mttf", "scale", "failure_rate")
LIMITS = ("lower", "upper", "distribution")
_LIFE_NAMES = {"mtbf": "MTBF", "mttf": "mean life", "scale": "characteristic life"}


class GoalOptions(TypedDict, total=False):
    """A requirement: `life` with `reliability`, or `b_life`, `mtbf`, `mttf`, `scale` or `failure_rate` instead.

    `b_life` is (percent failed, life), so a B10 of 5000 is (10, 5000). `scale` is the characteristic life.
    `failure_rate` is such as "10 FIT" or "0.5%/1000h". For pass/fail, `lot_size` limits the claim to one lot of that
    size.
    For measured values, `reliability` is the share that must lie above `lower`, below `upper` or between both, and
    `distribution` is "normal" or "lognormal".
    """

    life: Number | None
    reliability: Number | None
    b_life: Parts | None
    mtbf: Number | None
    mttf: Number | None
    scale: Number | None
    failure_rate: str | None
    lot_size: Number | None
    lower: Number | None
    upper: Number | None
    distribution: str | None


@dataclass(frozen=True, kw_only=True)
class Level:
    """How good a product is: a reliability at a life, or a life of one of the named kinds."""

    form: Form = "reliability"
    life: float | None = None
    reliability: float | None = None

    @property
    def life_name(self) -> str | None:
        """Such as `MTBF` or `B10 life`; None where the level is stated as a reliability."""
        if self.form == "b_life" and self.reliability is not None:
            return f"B{number(complement(self.reliability) * 100)} life"
        return _LIFE_NAMES.get(self.form)

    def hazard(self, life: Life) -> float:
        """-ln R at this level's own life, for a product that is just at it."""
        if self.reliability is not None:
            return cumulative_hazard(self.reliability)
        return 1.0 if self.form == "scale" else life.hazard_at_mean()

    def hazard_at(self, time: float | None, life: Life) -> float:
        """The same product's -ln R at another time."""
        if time is None or self.life is None or time == self.life:
            return self.hazard(life)
        return life.hazard_at(time, self.life, self.hazard(life))

    def describe(self, unit: str | None) -> str:
        """Such as `97.5% reliability` or `MTBF 2000 hours`."""
        if self.life_name and self.life is not None:
            return f"{self.life_name} {duration(self.life, unit)}"
        assert self.reliability is not None
        return f"{stated_percent(self.reliability)} reliability"


@dataclass(frozen=True, kw_only=True)
class Goal(Level):
    """A level, and the confidence with which it must be shown."""

    confidence: float
    life_as_given: str | None = None
    """The life in its own words, if it was converted."""
    failure_rate: str | None = None
    """The rate in words, where the MTBF is the inverse of one."""
    lot_size: int | None = None
    lower: float | None = None
    upper: float | None = None
    distribution: Distribution | None = None
    modes: tuple[str, ...] = ()
    """The only failure modes that count; all, if there are none."""

    @property
    def limits(self) -> Limits:
        """Those of a measured value."""
        return Limits(self.lower, self.upper, self.distribution or "normal")

    def _level_in_words(self, unit: str | None) -> str:
        if self.failure_rate:
            return f"the failure rate is at most {self.failure_rate}"
        life = None if self.life is None else self.life_as_given or duration(self.life, unit)
        if self.life_name:
            return f"the {self.life_name} is at least {life}"
        share = stated_percent(self.reliability or 0)
        if self.distribution:
            return f"at least {share} measure {self.limits.describe(unit)}"
        if self.lot_size:
            share += f" of a lot of {self.lot_size}"
        return f"at least {share} {'pass' if life is None else f'survive {life}'}"

    def statement(self, unit: str | None) -> str:
        """Such as `at least 95% survive 1000 hours`."""
        words = self._level_in_words(unit)
        if self.modes:
            words += f" (counting only the {'mode' if len(self.modes) == 1 else 'modes'} {listed(self.modes, 20)})"
        return words

    def claim(self, unit: str | None) -> str:
        """Such as `at least 95% survive 1000 hours, at 90% confidence`."""
        return f"{self.statement(unit)}, at {stated_percent(self.confidence)} confidence"

    def cautions(self) -> list[str]:
        """Cautions about a goal that is valid but probably mistyped."""
        return [
            f"A {name} of {stated_percent(value)} is unusually low. Check that it is what you mean."
            for name, value in (("reliability", self.reliability), ("confidence", self.confidence))
            if value is not None and value < 0.3
        ]


def implied_model(given: Mapping[str, Any]) -> str | None:
    """The only model that a requirement with these options can have, if there is just one."""
    if present(given, LIMITS):
        return MEASURED.name
    if present(given, ["failure_rate"]):
        return EXPONENTIAL.name
    return PASS_FAIL.name if present(given, ["lot_size"]) else None


def unit_implied(given: Mapping[str, Any]) -> str | None:
    """The unit that the life, the rate or a limit carries."""
    if limits := present(given, ["lower", "upper"]):
        return next(filter(None, (unit_on(given[name]) for name in limits)), None)
    if present(given, ["failure_rate"]):
        return units.split(parse_failure_rate(given["failure_rate"]).mtbf)[1]
    for name in present(given, ["life", *OTHER_FORMS]):
        life = numbers.parts(name, given[name])[-1]
        if own := units.split(life)[1]:
            units.refuse_a_rate(f"{name} {life!r}", own)
            return own
    return None


def check_goal(goal: Goal, model: LifeModel) -> None:
    """Refuse a goal that the model cannot express."""
    family = model.family
    check_level(goal, model)
    if goal.failure_rate and not (family.repairable or family.is_of_components):
        raise RefusedError(
            f"Only a constant failure rate is one number, and the {model.model} model has none. Give --model "
            "exponential, or state a --life with --reliability."
        )
    if goal.lot_size and (family.takes_values or not family.counts_trials):
        raise RefusedError(
            "Only pass/fail trials are drawn from a finite lot. Give --model pass-fail, or drop --lot-size."
        )
    if family.takes_values:
        goal.limits.check()
        refuse_with({"life": goal.life, "mode": goal.modes}, ["life", "mode"], "A measured value has only its limits")
    elif goal.distribution:
        raise RefusedError("Only a measured value has limits. Give --model measured, or drop --lower and --upper.")


def check_level(level: Level, model: LifeModel) -> None:
    """Refuse a level that the life model cannot express."""
    if model.family.counts_trials and level.form != "reliability":
        raise RefusedError(
            f"The {model.model} model has no {level.life_name}. State a reliability, or use a life --model."
        )
    if model.family.lacks_its_shape:
        if level.form in ("mtbf", "mttf"):
            raise RefusedError(
                f"A Weibull's {level.life_name} depends on its shape. Give its --shape, or a reliability."
            )
        return
    if level.form == "scale" and not model.family.is_weibull and not model.family.is_of_components:
        raise RefusedError(f"A {model.model} life has no characteristic life. Give --mttf or --b-life.")
    if level.form in ("mtbf", "mttf") and not model.family.has_mean(model.parameters):
        raise RefusedError(f"A {model.model} life with a spread of 1 or more has no mean. Give --b-life.")


def _b_life(clock: Clock, given: Parts) -> Level:
    share, life = numbers.parts("b-life", given, "PERCENT:LIFE")
    percent = numbers.decimal("b-life", str(share).strip().lstrip("Bb").removesuffix("%"))
    if not 1e-10 <= percent < 100:
        raise RefusedError(f"b-life {given} needs a percentage above 0 and below 100. A B10 of 5000 is 10:5000.")
    return Level(form="b_life", life=clock.time("b-life", life), reliability=float(1 - percent / 100))


def _scope(clock: Clock, model: LifeModel, values: Mapping[str, Any]) -> dict[str, Any]:
    """The fields that say of what the level is claimed: a lot, or a value within limits."""
    found: dict[str, Any] = {}
    if "lot_size" in values:
        found["lot_size"] = numbers.count("lot-size", values["lot_size"], 2)
    if model.family.takes_values or present(values, LIMITS):
        found |= {name: parse_value(name, values[name], clock.unit) for name in ("lower", "upper") if name in values}
        found["distribution"] = choice("distribution", values.get("distribution", "normal"), get_args(Distribution))
    return found


def parse_goal(
    clock: Clock, model: LifeModel, confidence: Number, modes: tuple[str, ...] = (), **given: Unpack[GoalOptions]
) -> Goal:
    """A checked goal."""
    values: dict[str, Any] = {name: value for name, value in given.items() if value not in ("", None)}
    life, reliability, more = values.get("life"), values.get("reliability"), _scope(clock, model, values)
    if form := at_most_one(values, OTHER_FORMS):
        refuse_with(values, ["life", "reliability"], f"{flag(form)} states the whole requirement")
    if form == "failure_rate":
        rate = parse_failure_rate(values[form])
        level, more["failure_rate"] = Level(form="mtbf", life=mtbf_on(clock, rate)), rate.words
    elif form == "b_life":
        level, life = _b_life(clock, values[form]), numbers.parts(form, values[form])[-1]
    elif form is not None:
        level, life = Level(form=cast(Form, form), life=clock.time(form, values[form])), values[form]
    elif reliability is None or (life is None and not model.family.counts_trials):
        wanted = "--life with --reliability, or --b-life, --mtbf, --mttf, --scale or --failure-rate"
        raise RefusedError(f"State the requirement: give {'--reliability' if model.family.counts_trials else wanted}.")
    else:
        time = None if life is None else clock.time("life", life)
        level = Level(life=time, reliability=numbers.probability("reliability", reliability))
    goal = Goal(
        **vars(level),
        **more,
        confidence=numbers.probability("confidence", confidence),
        life_as_given=None if life is None else clock.as_given(life),
        modes=modes,
    )
    check_goal(goal, model)
    return goal
