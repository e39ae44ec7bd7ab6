"""The models that say nothing of a life: pass/fail trials, and a system that has only its components' models."""

from rdt.domain.lives.family import Parameters, WithoutParameters


class PassFail(WithoutParameters):
    """Each trial has the same chance of passing."""

    name = "pass-fail"
    counts_trials = True

    def describe(self, parameters: Parameters, unit: str | None) -> str:
        return "pass/fail"


class OfComponents(WithoutParameters):
    """A product with a structure gets it when it names no model of its own."""

    name = "system"
    is_of_components = True

    def describe(self, parameters: Parameters, unit: str | None) -> str:
        return "a system"
