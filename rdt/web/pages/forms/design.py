"""Asking how large a test is to be, and at what stress. The questions depend on the answers of `goal`."""

from collections.abc import Mapping
from typing import Any

from rdt.domain.acceleration import STRESS_MODELS
from rdt.domain.inputs.plans import DESIGN
from rdt.web.pages.forms.asking import ask
from rdt.web.pages.forms.fields import Choice, Field, Group, Item
from rdt.web.pages.forms.screen import Given

_WEAR_SIZES = (
    Choice("units", "The units that I have"),
    Choice("time", "The time that I have"),
    Choice("stations", "The stations on my rig"),
    Choice("cost", "The lowest cost"),
    Choice("risk", "A good product must not be rejected"),
    Choice("both", "The units and the time are both fixed"),
)
_COUNT_SIZES = (
    Choice("fewest", "The smallest test that shows it"),
    Choice("given", "Its size is fixed"),
    Choice("risk", "A good product must not be rejected"),
    Choice("sequential", "Stop as soon as the results are clear"),
    Choice("dictated", "A standard dictates when to stop"),
)
_VALUE_SIZES = (Choice("units", "The units that I have"), Choice("expected", "A good product must not be rejected"))
_STRESSES = {
    "arrhenius": "Temperature",
    "inverse_power": "Voltage or load",
    "coffin_manson": "Thermal cycling",
    "peck": "Temperature with humidity",
}
_HARSHER = (
    Choice("no", "No: as in use"),
    Choice("factor", "Yes, and I know the factor"),
    Choice("stresses", "Yes: work it out from the stresses"),
)
_TWO_RISKS = "wear_size=risk | count_size=risk,sequential"
_BY_LIFE = ("wear_form=mttf,scale", "random_form=mtbf,failure_rate")
_HAS_UNITS = "wear_size=units,both,risk | how=wear shape_is=unknown | values_size=units | how=random | count_size=given"
START = {"wear_size": "units", "count_size": "fewest", "values_size": "units", "harsher": "no"}
KIND = [Field(name, "", control="hidden") for name in ("how", "shape_is", "wear_form", "random_form")]
"""In place of `goal_fields`, for a requirement on record."""


def stress_fields(when: str, *, with_fit: bool = False, with_profile: bool = True) -> Group:
    """The acceleration of a test."""
    from_a_fit = [Choice("fit", "Yes: take it from a fit on record")] if with_fit else []
    items: list[Item] = [
        Field("harsher", "Is the test harsher than use?", "", "select", [*_HARSHER, *from_a_fit], required=True),
        ask("af", hint="Hours of use for each hour on test, such as 12", when="harsher=factor", required=True),
    ]
    for name, label in _STRESSES.items():
        items.append(Field(f"by_{name}", label, control="check", when="harsher=stresses"))
        items.append(ask(name, when=f"by_{name}=yes", required=True))
    if with_profile:
        hint = "Only if the use varies: a sheet with a time, and a temperature, humidity, swing or stress, in each row"
        items.append(ask("profile", hint=hint, when="harsher=stresses"))
    if with_fit:
        items += [ask("af_from", when="harsher=fit", required=True), ask("test_stresses", when="harsher=fit")]
    return Group("Stress", items, when=when)


def size_fields() -> Group:
    """What limits the test."""
    wear, counted = "how=wear shape_is=known,range,other", "how=random,trial"
    question = "What decides its size?"
    by_life = " | ".join(f"{kind} {form}" for kind in _TWO_RISKS.split("|") for form in _BY_LIFE)
    not_by_life = "wear_size=risk wear_form=reliability,b_life | count_size=risk,sequential random_form=,reliability"
    needed: dict[str, Any] = {"required": True}
    items: list[Item] = [
        Field("wear_size", question, "", "select", _WEAR_SIZES, when=wear, wide=True, **needed),
        Field("count_size", question, "", "select", _COUNT_SIZES, when=counted, wide=True, **needed),
        Field("values_size", question, "", "select", _VALUE_SIZES, when="how=measured", wide=True, **needed),
        ask(
            "units",
            hint="Such as 12",
            when=_HAS_UNITS,
        ),
        ask(
            "time", hint="For each unit, such as 2000 h", when="wear_size=time,both,risk | how=random count_size=given"
        ),
        ask("total_time", hint="Of all units together", when="how=random count_size=given"),
        ask("stations", hint="Units that can run at once, such as 12", when="wear_size=stations,cost"),
        ask("deadline", hint="If there is one, such as 3000 h", when="wear_size=stations,cost"),
        ask("unit_cost", hint="Such as 400", when="wear_size=cost", **needed),
        ask("hour_cost", hint="For each hour, cycle or km", when="wear_size=cost"),
        ask("rig_cost", hint="However full it is", when="wear_size=cost"),
        ask("to_failure", hint="At least 3", when="how=wear shape_is=unknown", **needed),
        ask("good_shape", hint="To estimate its length; 2, if blank", when="how=wear shape_is=unknown"),
        ask("expected", when="values_size=expected", **needed),
        ask("good_reliability", hint="Such as 99%", when=not_by_life, **needed),
        ask("good_mtbf", label="A good product's MTBF or life", hint="Such as 40000 h", when=by_life, **needed),
        ask("producer_risk", label="Risk of rejecting it", when=f"{_TWO_RISKS} | values_size=expected"),
        ask(
            "failures",
            label="Failures allowed",
            hint="0, if blank",
            when="wear_size=units,time,stations,cost,both | count_size=fewest,given",
        ),
        ask("most_failures", when="wear_size=both | count_size=given"),
        ask(
            "accept_at",
            label="Accept at",
            hint="One on each line, for 0, 1, 2... failures, in MTBFs or trials",
            control="lines",
            when="count_size=dictated",
        ),
        ask(
            "reject_at",
            label="Reject if a failure comes by",
            hint="One on each line, for 1, 2... failures",
            control="lines",
            when="count_size=dictated",
        ),
        ask(
            "contract",
            hint="The standard or contract, if one fixes the size",
            when="wear_size=both | count_size=given,dictated",
        ),
        Group(
            "The chance of passing",
            [ask("at", label="For a product that truly has", hint="One on each line, such as 99%")],
            folded=True,
        ),
    ]
    return Group("The test", items)


def design_of(given: Given) -> Given:
    """The options of a plan."""
    design = {name: value for name, value in given.items() if name in DESIGN}
    if given.get("count_size") == "sequential":
        design["sequential"] = True
    return design


def values_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """A plan's options, as these fields show them."""

    def first(ways: Mapping[str, object], otherwise: str) -> str:
        return next((name for name, is_so in ways.items() if is_so), otherwise)

    has = options.get
    is_two_risk = has("producer_risk") and (has("good_reliability") or has("good_mtbf"))
    wear = {
        "cost": has("unit_cost"),
        "stations": has("stations") or has("deadline"),
        "risk": is_two_risk,
        "both": has("units") and has("time"),
        "time": has("time"),
    }
    counted = {
        "dictated": has("accept_at"),
        "sequential": has("sequential"),
        "risk": is_two_risk,
        "given": has("total_time") or has("time") or has("contract") or (has("units") and has("how") == "trial"),
    }
    stress = {"fit": has("af_from"), "stresses": any(map(has, STRESS_MODELS)), "factor": has("af")}
    return {
        **options,
        "wear_size": first(wear, "units"),
        "count_size": first(counted, "fewest"),
        "values_size": "expected" if has("expected") else "units",
        "harsher": first(stress, "no"),
        **{f"by_{name}": True for name in STRESS_MODELS if has(name)},
    }
