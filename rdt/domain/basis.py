"""What a plan is computed from: the requirement, the life model and the evidence, by value."""

import math
from dataclasses import dataclass

from rdt.domain import display
from rdt.stats.demonstration import Demonstration
from rdt.stats.gamma import Gamma
from rdt.stats.lives import WeibullLife


@dataclass(frozen=True, kw_only=True)
class EvidenceGroup:
    """Units of an evidence set that share a time and a fate."""

    time: float
    count: int
    failed: bool = False
    af: float | None = None


@dataclass(frozen=True, kw_only=True)
class EvidenceSet:
    """One piece of prior evidence."""

    key: str
    revision: int | None = None
    source: str | None = None
    weight: float = 1.0
    af: float = 1.0
    groups: tuple[EvidenceGroup, ...] = ()

    @property
    def failures(self) -> int:
        """Its failures, before the weight."""
        return sum(group.count for group in self.groups if group.failed)

    def exposure(self, life: WeibullLife) -> float:
        """Its exposure in design lives, before the weight."""
        return math.fsum(g.count * life.exposure((g.af or self.af) * g.time) for g in self.groups)


@dataclass(frozen=True, kw_only=True)
class Basis:
    """A requirement with the product's life model and the evidence that counts towards it."""

    unit: str | None
    model: str
    shape: float
    life: float
    reliability: float
    confidence: float
    evidence: tuple[EvidenceSet, ...] = ()

    def demonstration(self, af: float) -> Demonstration:
        """The mathematics of a test at acceleration factor `af`."""
        life = WeibullLife(self.life, self.shape)
        prior = Gamma()
        for evidence in self.evidence:
            prior = prior.after(evidence.weight * evidence.failures, evidence.weight * evidence.exposure(life))
        return Demonstration(life, self.reliability, self.confidence, prior, af)

    def claim(self) -> str:
        """The requirement in words."""
        return claim(self.life, self.unit, self.reliability, self.confidence)


def claim(life: float, unit: str | None, reliability: float, confidence: float) -> str:
    """Such as `at least 95% survive 1000 hours, at 90% confidence`."""
    return (
        f"at least {display.stated_percent(reliability)} survive {display.duration(life, unit)}, "
        f"at {display.stated_percent(confidence)} confidence"
    )


def doubts(reliability: float, confidence: float) -> list[str]:
    """Cautions about a requirement that is valid but probably mistyped."""
    return [
        f"A {name} of {display.stated_percent(value)} is unusually low. Check that it is what you mean."
        for name, value in (("reliability", reliability), ("confidence", confidence))
        if value < 0.3
    ]
