"""Every life model. A new one is a `Family`, and a line here."""

from rdt.domain.lives.family import Family
from rdt.domain.lives.spreads import Loglogistic, Lognormal, Normal
from rdt.domain.lives.timeless import Measured, OfComponents, PassFail, Unstated
from rdt.domain.lives.weibull import AnyShape, Exponential, WeibullFamily

WEIBULL, EXPONENTIAL, PASS_FAIL, OF_COMPONENTS = WeibullFamily(), Exponential(), PassFail(), OfComponents()
MEASURED, UNSTATED, ANY_SHAPE = Measured(), Unstated(), AnyShape()

FAMILIES: list[Family] = [
    WEIBULL,
    EXPONENTIAL,
    PASS_FAIL,
    Lognormal(),
    Normal(),
    Loglogistic(),
    MEASURED,
    UNSTATED,
    OF_COMPONENTS,
]


def family_of(model: str) -> Family:
    """The one with this stored name."""
    for family in FAMILIES:
        if family.name == model:
            return family
    raise KeyError(model)


def model_names() -> list[str]:
    """Those that a user can choose."""
    return [each.name for each in FAMILIES if each.is_stated]
