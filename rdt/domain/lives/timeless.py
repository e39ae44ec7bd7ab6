"""The models that say nothing of a life: trials, measured values, and those of products that state none."""

from rdt.domain.lives.family import Parameters, WithoutParameters


class PassFail(WithoutParameters):
    """Each trial has the same chance of passing."""

    name = "pass-fail"
    counts_trials = True

    def describe(self, parameters: Parameters, unit: str | None) -> str:
        return "pass/fail"


class Measured(WithoutParameters):
    """Each unit gives a value, which its requirement limits."""

    name = "measured"
    counts_trials = takes_values = True
    takes_priors = False

    def describe(self, parameters: Parameters, unit: str | None) -> str:
        return "measured values"


class Unstated(WithoutParameters):
    """A product whose requirements each bring their own."""

    name = "none"
    is_stated = False

    def describe(self, parameters: Parameters, unit: str | None) -> str:
        return "no model of its own"


class OfComponents(Unstated):
    """A product with a structure gets it when it names no model of its own."""

    name = "system"
    is_of_components = True

    def describe(self, parameters: Parameters, unit: str | None) -> str:
        return "a system"
