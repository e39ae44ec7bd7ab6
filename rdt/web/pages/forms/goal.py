"""Asking what must be shown, one plain question at a time."""

from collections.abc import Mapping
from typing import Any

from rdt import services
from rdt.domain.display import number, stated_percent
from rdt.domain.lives.registry import FAMILIES, family_of
from rdt.web.pages.forms.asking import ask, choices
from rdt.web.pages.forms.fields import Choice, Field, Group, Item
from rdt.web.pages.forms.screen import Given

_HOW = (
    Choice("wear", "By wearing out", "It lasts so many hours, cycles or km"),
    Choice("random", "At random", "At a steady rate: an MTBF, or a FIT rate"),
    Choice("trial", "On a trial", "Each unit passes or fails"),
    Choice("measured", "A measured value", "It must lie within limits"),
)
_AT_A_LIFE = Choice("reliability", "A reliability at a design life")
_WEAR_FORMS = (
    _AT_A_LIFE,
    Choice("b_life", "A B-life, such as B10"),
    Choice("mttf", "A mean life"),
    Choice("scale", "A characteristic life"),
)
_RANDOM_FORMS = (Choice("mtbf", "An MTBF"), Choice("failure_rate", "A failure rate"), _AT_A_LIFE)
_SHAPES = (
    Choice("known", "I know the Weibull shape"),
    Choice("range", "I know a range for it"),
    Choice("unknown", "I do not know it: run units to failure"),
    Choice("other", "The life is not Weibull"),
)
_SHAPE_MEANS = (
    "The shape says how sharply failures bunch together: 1 is at random, about 1.5 is typical of ball bearings, and "
    "3 or more is sudden wear-out. Take it from earlier failures of the same mode. If in doubt, give a range."
)
_AT_LIFE = "wear_form=reliability | random_form=reliability"
START = {"how": "wear", "wear_form": "reliability", "random_form": "mtbf", "shape_is": "known", "b_percent": "10"}
_AS_THEY_ARE = "life reliability mtbf mttf scale failure_rate lot_size lower upper distribution unit modes"
_OF_THE_MODEL = ("shape", "shape_range", "spread")


def _by_its_product(product: services.Product | None) -> list[Choice]:
    if product is None or not (family_of(product.model).is_stated or product.structure):
        return []
    if not family_of(product.model).is_stated:
        return [Choice("system", "As a system", "Its components' tests show it")]
    return [Choice("product", f"As {product.key} does", product.describe())]


def goal_fields(product: services.Product | None = None, *, when: str = "", has_modes: bool = True) -> list[Item]:
    """Given a product with a model of its own, that is the first choice."""
    own, family = _by_its_product(product), product and family_of(product.model)
    # A condition on `how` holds for the product's own model too, where that is of the same kind.
    like = {each.value: each.value for each in _HOW}
    if family and family.is_stated:
        like[how_it_fails(family.name)] += ",product"
    wear, random, trial, measured = (f"how={each}" for each in like.values())
    other_lives = [each.name for each in FAMILIES if each.is_stated and each.wears_out and not each.is_weibull]
    required: dict[str, Any] = {"required": True}
    claim = [
        Field("wear_form", "The requirement is", "", "select", _WEAR_FORMS, when=wear, **required),
        Field("random_form", "The requirement is", "", "select", _RANDOM_FORMS, when=random, **required),
        Field("b_percent", "Percent that may fail", "10 for a B10 life", when="wear_form=b_life", **required),
        ask(
            "life",
            hint="Such as 1000 h, or 1.5 million cycles",
            when=f"{_AT_LIFE} | wear_form=b_life | how=system",
            required=not (product and product.structure),
        ),
        ask("mtbf", label="MTBF", hint="Such as 20000 h", when="random_form=mtbf", **required),
        ask("failure_rate", label="Failure rate", when="random_form=failure_rate", **required),
        ask("mttf", label="Mean life", hint="Such as 5000 h", when="wear_form=mttf", **required),
        ask("scale", label="Characteristic life", hint="63% have failed by then", when="wear_form=scale", **required),
        ask("lower", hint="Such as 5; or leave it blank", when=measured),
        ask("upper", hint="Such as 25; or leave it blank", when=measured),
        ask(
            "reliability",
            hint="The share that must be good, such as R97 or 97%",
            when=f"{_AT_LIFE} | {trial} | {measured} | how=system",
            **required,
        ),
        ask("confidence", hint="Such as C90 or 90%", **required),
    ]
    shape = [
        Field("shape_is", "What do you know of the shape?", "", "select", _SHAPES, **required),
        ask("shape", hint="Such as 2", when="shape_is=known", **required),
        ask("shape_range", when="shape_is=range", **required),
        ask("model", label="Distribution", hint="", options=choices(other_lives), when="shape_is=other", **required),
        ask("spread", hint="Sigma of ln(life); for a normal life, its standard deviation", when="shape_is=other"),
    ]
    more = [
        ask(
            "unit", label="Unit", hint="If the figures above have none", suggestions=(), when="how=wear,random,measured"
        ),
        Field("trial_life", "Each trial lasts", "Only if it has a length, such as 500 cycles", when=trial),
        ask("lot_size", hint="Only to claim it of one lot", when=trial),
        ask("distribution", hint="Normal, if blank", when=measured),
        ask("method", when="how=system"),
        *([ask("modes", when=f"{wear} | {random} | {trial}")] if has_modes else []),
    ]
    return [
        Field("how", "How does it fail?", "", "radio", [*own, *_HOW], when=when, **required),
        Group("What must be shown?", [*claim, Group("More about the requirement", more, folded=True)], when=when),
        Group("How does it wear out?", shape, when="how=wear", note=_SHAPE_MEANS),
    ]


def how_it_fails(model: str) -> str:
    """The answer to that question, for a life model."""
    family = family_of(model)
    if family.takes_values:
        return "measured"
    if family.counts_trials:
        return "trial"
    return "random" if family.repairable else "wear"


def starting_values(product: services.Product | None) -> dict[str, Any]:
    """Those of a new requirement."""
    own = _by_its_product(product)
    return {**START, "how": own[0].value} if own else dict(START)


def terms_of(given: Given) -> Given:
    """The options of a requirement, less its confidence."""
    terms = {name: given[name] for name in (*_AS_THEY_ARE.split(), *_OF_THE_MODEL, "method") if name in given}
    if "trial_life" in given:
        terms["life"] = given["trial_life"]
    if given.get("wear_form") == "b_life":
        terms["b_life"] = f"{given['b_percent'].removeprefix('B').removesuffix('%')}:{terms.pop('life')}"
    models = {"random": "exponential", "trial": "pass-fail", "measured": "measured"}
    if model := models.get(given["how"]) or {"unknown": "weibull", "other": given.get("model")}.get(
        given.get("shape_is", "")
    ):
        terms["model"] = model
    return terms


def kind_of(asked: services.Requirement) -> dict[str, str]:
    """The answers that a requirement on record gives to the questions on which others depend."""
    family = family_of(asked.model)
    shape_is = "range" if asked.shape_range else "known"
    if family.lacks_its_shape or not family.is_weibull:
        shape_is = "unknown" if family.lacks_its_shape else "other"
    form = "failure_rate" if asked.failure_rate else asked.form
    return {
        "how": how_it_fails(asked.model) if family.is_stated else "system",
        "shape_is": shape_is,
        "wear_form": "mttf" if form == "mtbf" else form,
        "random_form": {"mttf": "mtbf", "scale": "mtbf", "b_life": "reliability"}.get(form, form),
    }


def values_of(asked: services.Requirement) -> Mapping[str, Any]:
    """A requirement on record, as these fields show it."""
    kind, life = kind_of(asked), asked.life_as_given or asked.life
    values = {**START, **dict(asked), **kind, "confidence": stated_percent(asked.confidence)}
    values |= {"life": life, "trial_life": life, "mtbf": life, "mttf": life, "scale": life}
    if asked.reliability is not None:
        values |= {
            "reliability": stated_percent(asked.reliability),
            "b_percent": number(round(100 - 100 * asked.reliability, 10)),
        }
    if not asked.has_own_model and kind["how"] != "system":
        values["how"] = "product"
    return values
