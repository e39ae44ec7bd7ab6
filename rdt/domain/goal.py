"""What must be shown, in any of the forms that requirements take."""

from dataclasses import dataclass
from typing import Any, Literal, TypedDict, Unpack, cast

from rdt.domain import numbers
from rdt.domain.display import duration, number, stated_percent
from rdt.domain.lives.model import LifeModel
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import at_most_one, flag, refuse_with
from rdt.domain.units import Clock
from rdt.errors import RefusedError
from rdt.stats.gamma import complement, cumulative_hazard
from rdt.stats.lives import Life

Form = Literal["reliability", "b_life", "mtbf", "mttf", "scale"]

OTHER_FORMS = ("b_life", "mtbf", "mttf", "scale")
_LIFE_NAMES = {"mtbf": "MTBF", "mttf": "mean life", "scale": "characteristic life"}


class GoalOptions(TypedDict, total=False):
    """A requirement: `life` with `reliability`, or `b_life`, `mtbf`, `mttf` or `scale` in their place.

    `b_life` is (percent failed, life), so a B10 of 5000 is (10, 5000). `scale` is the characteristic life.
    """

    life: Number | None
    reliability: Number | None
    b_life: Parts | None
    mtbf: Number | None
    mttf: Number | None
    scale: Number | None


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

    def statement(self, unit: str | None) -> str:
        """Such as `at least 95% survive 1000 hours`."""
        if self.life_name and self.life is not None:
            return f"the {self.life_name} is at least {duration(self.life, unit)}"
        assert self.reliability is not None
        verb = "pass" if self.life is None else f"survive {duration(self.life, unit)}"
        return f"at least {stated_percent(self.reliability)} {verb}"


@dataclass(frozen=True, kw_only=True)
class Goal(Level):
    """A level, and the confidence with which it must be shown."""

    confidence: float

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


def check_level(level: Level, model: LifeModel) -> None:
    """Refuse a level that the life model cannot express."""
    if model.family.counts_trials and level.form != "reliability":
        raise RefusedError(f"A pass/fail product has no {level.life_name}. State a reliability, or use a life --model.")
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


def parse_goal(clock: Clock, model: LifeModel, confidence: Number, **given: Unpack[GoalOptions]) -> Goal:
    """A checked goal."""
    values: dict[str, Any] = {name: value for name, value in given.items() if value != ""}
    life, reliability = values.get("life"), values.get("reliability")
    if form := at_most_one(values, OTHER_FORMS):
        refuse_with(values, ["life", "reliability"], f"{flag(form)} states the whole requirement")
    if form == "b_life":
        level = _b_life(clock, values[form])
    elif form is not None:
        level = Level(form=cast(Form, form), life=clock.time(form, values[form]))
    elif reliability is None or (life is None and not model.family.counts_trials):
        wanted = "--life with --reliability, or --b-life, --mtbf, --mttf or --scale"
        raise RefusedError(f"State the requirement: give {'--reliability' if model.model == 'pass-fail' else wanted}.")
    else:
        time = None if life is None else clock.time("life", life)
        level = Level(life=time, reliability=numbers.probability("reliability", reliability))
    check_level(level, model)
    return Goal(**vars(level), confidence=numbers.probability("confidence", confidence))
