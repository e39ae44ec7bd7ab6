"""How a page asks for each option: its boxes, the words for its choices, and what can be checked on sight."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, cast

from rdt import services
from rdt.domain import numbers, text, units
from rdt.domain.inputs.input import Input
from rdt.domain.inputs.registry import INPUTS
from rdt.errors import RefusedError
from rdt.web.pages.forms.fields import Choice, Control, Field, Part

UNITS_OF_LIFE = ("hours", "cycles", "km", "miles", "days", "years", "operations")

_CHOICES = {
    "A4": "A4",
    "continuous": "The rig logs each one as it happens",
    "inspection": "An inspection finds it later",
    "survived": "Survived, or passed",
    "running": "Still running",
    "pass-fail": "Pass/fail",
    "measured": "A measured value",
    "compare": "Compare them all",
    "ml": "Maximum likelihood",
    "rank-x": "Rank regression, time on rank",
    "rank-y": "Rank regression, rank on time",
    "likelihood": "Likelihood ratio",
    "fisher": "Fisher matrix",
    "bayes": "Bayesian",
    "time": "A set time",
    "failure": "A failure",
    "dmy": "Day, month, year",
    "mdy": "Month, day, year",
    "ymd": "Year, month, day",
    "excel": "Excel's day numbers",
    "units": "Other units",
    "readings": "The same units, with their new failures",
    "running-totals": "The same units, with all failures so far",
    "viewer": "Viewer: reads and calculates",
    "engineer": "Engineer: also records and decides",
    "approver": "Approver: also approves others' work",
    "admin": "Admin: also manages accounts",
}
RELATIONS = (
    Choice("arrhenius", "Temperature (Arrhenius)"),
    Choice("power", "Voltage or load (power law)"),
    Choice("linear", "Another stress (log-linear)"),
)


def _in_use(label: str, hint: str) -> Part:
    return Part(f"{label} in use", f"{hint}; blank, with a mission profile", blank_as="profile")


_ENERGY, _EXPONENT = Part("Activation energy (eV)", "Such as 0.7"), Part("Exponent", "Such as 3")
_TEMPERATURES = _in_use("Temperature", "Such as 55C"), Part("Temperature on test", "Such as 125C")
_BUILD = Part("Component"), Part("Build")
_CHANCE = Part("Chance of that", "Such as 50%")
_PARTS: dict[str, tuple[str, str, tuple[Part, ...]]] = {
    "shape_range": (
        "Range of shapes",
        ":",
        (Part("Lowest shape", "Such as 1.5"), Part("Highest shape", "Such as 2.5")),
    ),
    "arrhenius": ("Temperature (Arrhenius)", ":", (_ENERGY, *_TEMPERATURES)),
    "inverse_power": (
        "Voltage or load (inverse power)",
        ":",
        (_EXPONENT, _in_use("Stress", "Such as 12"), Part("Stress on test", "In the same unit, such as 24")),
    ),
    "coffin_manson": (
        "Thermal cycling (Coffin-Manson)",
        ":",
        (_EXPONENT, _in_use("Temperature swing", "Such as 40C"), Part("Swing on test", "Such as 120C")),
    ),
    "peck": (
        "Temperature and humidity (Peck)",
        ":",
        (
            _ENERGY,
            _EXPONENT,
            *_TEMPERATURES,
            _in_use("Humidity", "Such as 60%"),
            Part("Humidity on test", "Such as 85%"),
        ),
    ),
    "expected": ("A good product", ":", (Part("Its mean", "Such as 21"), Part("Its standard deviation", "Such as 2"))),
    "prior_tests": (
        "Earlier tests with no failure",
        ":",
        (Part("Units", "Such as 25"), Part("Time for each", "Such as 800h; blank for trials", blank_as="")),
    ),
    "prior_gamma": ("A gamma prior", ":", (Part("Alpha"), Part("Beta", "In time to the power of the shape"))),
    "prior_beta": ("A beta prior, for trials", ":", (Part("A", "Like passes"), Part("B", "Like failures"))),
    "prior_expert": ("An expert's reliability, for trials", ":", (Part("Low"), Part("Likeliest"), Part("High"))),
    "prior_scales": ("Two beliefs about the characteristic life", ":", (Part("It is at least"), _CHANCE)),
    "prior_quantiles": ("Two beliefs about the reliability", ":", (Part("It is at least"), _CHANCE)),
    "prior_subsystems": ("Trials of subsystems in series", ":", (Part("Trials"), Part("Failures"))),
    "stress_levels": ("Stress levels", "=", (Part("Stress", "Such as temperature"), Part("Level", "Such as 85C"))),
    "stresses": ("Stresses", ":", (Part("Stress", "Such as temperature"), Part("Kind", options=RELATIONS))),
    "exclude_builds": ("Builds to leave out", ":", _BUILD),
    "include_builds": ("Builds to count again", ":", _BUILD),
    "costs": ("What a unit costs to test", "=", (Part("Component"), Part("Cost", "1, if not given"))),
    "times": ("How long a unit runs", "=", (Part("Component"), Part("Time", "Its mission, if not given"))),
    "true": ("True reliabilities", "=", (Part("Component"), Part("Reliability", "As observed, if not given"))),
    "where": ("Take only the rows in which", "=", (Part("This column"), Part("Has this value", blank_as=""))),
    "failed_if": (
        "A row is also a failure if",
        "=",
        (Part("This column"), Part("Has this value", "Blank for any remark", blank_as="")),
    ),
}


def _is_a_time(label: str, given: str) -> None:
    if numbers.decimal(label, units.split(units.in_full(given))[0]) < 0:
        raise RefusedError(f"{label} is negative. Give 0 or more.")


_CHECKS: dict[str, Callable[[str, str], object]] = {
    **dict.fromkeys(("reliability", "good_reliability"), lambda _, given: numbers.probability("reliability", given)),
    "confidence": lambda _, given: numbers.probability("confidence", given),
    **dict.fromkeys(("units", "count", "stations", "lot_size", "to_failure", "runs"), numbers.count),
    **dict.fromkeys(("life", "time", "total_time", "mtbf", "mttf", "scale", "good_mtbf", "deadline"), _is_a_time),
    **dict.fromkeys(("last_good", "inspected_every"), _is_a_time),
    **dict.fromkeys(("date", "started_on", "planned_start", "planned_end"), text.period_start),
    **dict.fromkeys(("shape", "good_shape"), lambda _, given: numbers.shape(given)),
    "failures": lambda label, given: numbers.count(label, given, 0),
    "producer_risk": numbers.risk,
    "af": lambda _, given: numbers.acceleration_factor(given),
    "weight": lambda _, given: numbers.weight(given),
}


def choices(values: Iterable[str]) -> list[Choice]:
    """Each with its words."""
    return [Choice(each, _CHOICES.get(each, each.capitalize())) for each in values]


def ask(option: str | Input, db: services.Database | None = None, /, **otherwise: Any) -> Field:
    """The field for an option. One that chooses among records needs the database."""
    declared = INPUTS[option] if isinstance(option, str) else option
    name, options = declared.name, choices(declared.choices)
    if name in _PARTS:
        label, joiner, parts = _PARTS[name]
        return replace(Field(name, label, parts=parts, joiner=joiner, repeats=declared.repeats), **otherwise)
    if declared.keys_of and db:
        options = [Choice(each.key, each.key) for each in getattr(services, declared.keys_of)(db).items]
        options.sort(key=lambda each: text.natural(each.value))
    control = cast(Control, "date" if declared.value == "DATE" and name != "date" else declared.control)
    hint = "" if control == "date" else declared.hint
    suggestions = UNITS_OF_LIFE if name == "unit" else ()
    asked = Field(name, declared.label, hint, control, options, suggestions, check=_CHECKS.get(name))
    asked = replace(asked, wide=name == "reason")
    return replace(asked, **otherwise)


def ask_for_a_product(db: services.Database, label: str = "Product", **otherwise: Any) -> Field:
    """One on record or a new one, by its name."""
    names = sorted((each.name or each.key for each in services.list_products(db).items), key=text.natural)
    hint = "Such as Wiper motor. One that is new is added"
    return replace(Field("product", label, hint, suggestions=names, required=True), **otherwise)
