"""What a system's bound is computed from, by value: its structure, its mission and each component's data."""

from dataclasses import dataclass, field
from typing import Literal

from rdt.domain.basis import EvidenceSet
from rdt.domain.lives.model import LifeModel
from rdt.domain.readings import Stopped
from rdt.domain.units import Clock


@dataclass(frozen=True, kw_only=True)
class Source(EvidenceSet):
    """A piece of evidence, or a campaign's results."""

    kind: Literal["evidence", "campaign"] = "evidence"
    stopped: Stopped = "time"


@dataclass(frozen=True, kw_only=True)
class Component:
    """One type of unit. `duty` applies wherever it stands."""

    key: str
    revision: int | None = None
    clock: Clock
    life_model: LifeModel
    sources: tuple[Source, ...] = ()
    duty: str | None = None
    part_of: str | None = None
    """The product, where this is only the part of it that one of its requirements tries."""
    requirement: str | None = None

    @property
    def product(self) -> str:
        """The key by which a structure names it."""
        return self.part_of or self.key


@dataclass(frozen=True, kw_only=True)
class SystemBasis:
    """`subsystems` has the structure of each system within, by its key in lookup form."""

    key: str = ""
    structure: str
    subsystems: dict[str, str] = field(default_factory=dict)
    unit: str | None
    mission: float | None
    components: tuple[Component, ...]
