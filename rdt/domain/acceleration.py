"""An acceleration factor, given outright or from stress models whose inputs are kept."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypedDict

from rdt.domain import numbers
from rdt.domain.display import number, rounded
from rdt.domain.numbers import Number, Parts
from rdt.domain.options import at_most_one, flag, present, refuse_with
from rdt.errors import RefusedError
from rdt.stats import acceleration

_DEGREES = re.compile(r"(.*?)\s*°?([CKF]?)", re.IGNORECASE)
FREEZING = 273.15


class AccelerationOptions(TypedDict, total=False):
    """`af`, or stress models whose factors multiply. Temperatures are in Celsius unless they end in K or F.

    `arrhenius` is (eV, use, test temperature); `inverse_power` (exponent, use, test stress); `coffin_manson`
    (exponent, use, test temperature swing); `peck` (eV, exponent, use, test temperature, use, test % humidity).
    """

    af: Number | None
    arrhenius: Parts | None
    inverse_power: Parts | None
    coffin_manson: Parts | None
    peck: Parts | None


def _degrees(name: str, value: Number) -> tuple[float, str]:
    match = _DEGREES.fullmatch(" ".join(str(value).split()))
    assert match is not None
    return float(numbers.decimal(name, match[1])), match[2].upper()


def kelvin(name: str, value: Number) -> float:
    """A temperature, which is in Celsius unless it ends in K or F."""
    degrees, scale = _degrees(name, value)
    found = degrees if scale == "K" else ((degrees - 32) / 1.8 if scale == "F" else degrees) + FREEZING
    if not 1 <= found <= 5000:
        raise RefusedError(f"{name} {value} is out of range. Give a temperature such as 55C or 328K.")
    return found


def _swing(name: str, value: Number) -> float:
    degrees, scale = _degrees(name, value)
    return numbers.in_range(name, degrees / 1.8 if scale == "F" else degrees, 0.001, 5000)


def _humidity(name: str, value: Number) -> float:
    return numbers.in_range(name, str(value).strip().removesuffix("%"), 1, 100)


def _between(low: float, high: float) -> Callable[[str, Number], float]:
    return lambda name, value: numbers.in_range(name, value, low, high)


_ENERGY, _EXPONENT, _STRESS = _between(0.01, 5), _between(0.01, 50), _between(1e-12, 1e18)

# A model's function, and its inputs in the order in which they are typed, each with its reader.
STRESS_MODELS: dict[str, tuple[Callable[..., float], dict[str, Callable[[str, Number], float]]]] = {
    "arrhenius": (acceleration.arrhenius, {"energy_ev": _ENERGY, "use_kelvin": kelvin, "test_kelvin": kelvin}),
    "inverse_power": (acceleration.power_law, {"exponent": _EXPONENT, "use_stress": _STRESS, "test_stress": _STRESS}),
    "coffin_manson": (acceleration.power_law, {"exponent": _EXPONENT, "use_swing": _swing, "test_swing": _swing}),
    "peck": (
        acceleration.peck,
        {
            "energy_ev": _ENERGY,
            "exponent": _EXPONENT,
            "use_kelvin": kelvin,
            "test_kelvin": kelvin,
            "use_humidity": _humidity,
            "test_humidity": _humidity,
        },
    ),
}


def form_of(model: str) -> str:
    """How a model's inputs are typed, such as ENERGY_EV:USE:TEST."""
    return ":".join(name.removesuffix("_kelvin").upper() for name in STRESS_MODELS[model][1])


def typed_inputs(model: str, given: Parts) -> dict[str, Number]:
    """What was typed for each of a model's inputs."""
    return dict(zip(STRESS_MODELS[model][1], numbers.parts(flag(model), given, form_of(model)), strict=True))


def input_name(model: str, name: str) -> str:
    """For a message, such as `--arrhenius use`."""
    return f"{flag(model)} {name.removesuffix('_kelvin').replace('_', ' ')}"


def level_in_words(name: str, value: float) -> str:
    """Such as `use 55 C` or `0.7 eV`."""
    if name.endswith("_kelvin"):
        return f"{name.removesuffix('_kelvin')} {number(round(value - FREEZING, 6))} C"
    return f"{number(value)} eV" if name == "energy_ev" else f"{name.replace('_', ' ')} {number(value)}"


@dataclass(frozen=True, kw_only=True)
class Stress:
    """One stress model, with its inputs and the factor that they give."""

    model: str
    inputs: dict[str, float]
    factor: float
    from_profile: bool = False
    """Whether a mission profile gives its use. The factors of several such models do not multiply."""
    words: str | None = None
    level: str | None = None
    """For a factor from a fit: where it came from, and the stress at which the test must be run."""

    def describe(self) -> str:
        """Such as `Arrhenius 77.66 (0.7 eV, use 55 C, test 125 C)`."""
        if self.words:
            return self.words
        inputs = ", ".join(level_in_words(name, value) for name, value in self.inputs.items())
        title = "inverse power" if self.model == "inverse_power" else self.model.replace("_", "-").title()
        return f"{title} {'over the mission profile' if self.from_profile else rounded(self.factor)} ({inputs})"


def parse_acceleration(given: Mapping[str, Any]) -> tuple[float, tuple[Stress, ...]]:
    """The factor, 1 by default, and the models that it came from."""
    if not (models := present(given, STRESS_MODELS)):
        return numbers.acceleration_factor(given["af"]) if present(given, ["af"]) else 1.0, ()
    refuse_with(given, ["af"], f"{flag(models[0])} gives the acceleration factor")
    at_most_one(given, ["arrhenius", "peck"])
    stresses = []
    for model in models:
        function, readers = STRESS_MODELS[model]
        typed = typed_inputs(model, given[model])
        inputs = {name: readers[name](input_name(model, name), value) for name, value in typed.items()}
        stresses.append(Stress(model=model, inputs=inputs, factor=function(*inputs.values())))
    return numbers.acceleration_factor(math.prod(stress.factor for stress in stresses)), tuple(stresses)
