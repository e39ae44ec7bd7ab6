"""The answer of a calculation on measured values."""

from rdt.domain.file_reading import FileReading
from rdt.domain.goal import Goal
from rdt.domain.model import Answer
from rdt.domain.verdicts import Caveat, ValueFigures


class ToleranceLimits(ValueFigures, Answer):
    """What a sample shows. `reliability_bound` is the least share within the limits, at the goal's confidence."""

    goal: Goal
    unit: str | None
    confidence_achieved: float
    reliability_bound: float
    caveats: tuple[Caveat, ...]
    """What a verdict's accept on these values would lean on."""
    caveat_reasons: tuple[str, ...]
    data: tuple[float, ...]
    read: FileReading
