"""A structure with its components' data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rdt.stats.search import reaches
from rdt.stats.systems import structure
from rdt.stats.systems.circuit import Array, Circuit
from rdt.stats.systems.structure import Node

CERTAIN_FAILURE = 1e100
"""A hazard that stands for a reliability of 0, and keeps the arithmetic finite."""


@dataclass(frozen=True)
class Data:
    """One type's data: failures in an exposure (in missions), or in a number of trials.

    A `stated` posterior is held as the data that would give it, had the test stopped at a time.
    """

    kind: Literal["life", "trials"]
    amount: float
    failures: float
    stopped_at_failure: bool = False
    stated: bool = False

    @property
    def shows_nothing(self) -> bool:
        """Whether no reliability above 0 is shown: it has no exposure, or no pass."""
        return self.amount <= (self.failures if self.kind == "trials" else 0)


class Bound(NamedTuple):
    """An upper bound on the system's hazard. `error` is how much lower the reliability bound might truly be."""

    hazard: float
    error: float = 0.0

    @classmethod
    def from_unreliability(cls, unreliability: float, error: float = 0.0) -> "Bound":
        """The bound with this unreliability, kept within 0 and 1."""
        return cls(-math.log1p(-max(unreliability, 0.0)) if unreliability < 1 else math.inf, error)

    def meets(self, hazard: float) -> bool:
        """Whether the bound, less its error, is within a required hazard."""
        return reaches(-math.expm1(-hazard), -math.expm1(-self.hazard) + self.error)

    @property
    def reliability(self) -> float:
        """The lower bound on the reliability."""
        return math.exp(-self.hazard)


class Posterior(NamedTuple):
    """Gamma(failures, amount) on a hazard, or Beta(amount, failures) on a reliability."""

    is_beta: bool
    failures: float
    amount: float

    def hazard_at(self, below: Any, above: Any) -> Array:
        """The hazard's quantiles, given the chance on each side so that both tails are precise."""
        lower = below <= 0.5
        if not self.is_beta:
            inverse = special.gammaincinv(self.failures, below), special.gammainccinv(self.failures, above)
            return np.asarray(np.where(lower, *inverse) / self.amount)
        if self.failures == 1:
            return np.asarray(np.where(lower, -np.log1p(-np.minimum(below, 0.5)), -np.log(above)) / self.amount)
        shapes = self.failures, self.amount
        unreliability = np.where(lower, special.betaincinv(*shapes, below), special.betainccinv(*shapes, above))
        if np.max(unreliability) < 0.9999:
            return np.asarray(-np.log1p(-unreliability))
        reliability = np.maximum(special.betaincinv(self.amount, self.failures, above), 1e-300)
        return np.asarray(
            np.where(unreliability < 0.5, -np.log1p(-np.minimum(unreliability, 0.5)), -np.log(reliability))
        )

    def chance_below(self, hazard: Array) -> Array:
        """The hazard's distribution function."""
        if not self.is_beta:
            return np.asarray(special.gammainc(self.failures, self.amount * hazard))
        if self.failures == 1:
            return np.asarray(-np.expm1(-self.amount * hazard))
        if hazard.max() < 20:
            return np.asarray(special.betainc(self.failures, self.amount, -np.expm1(-hazard)))
        return np.asarray(special.betaincc(self.amount, self.failures, np.exp(-hazard)))


circuit_of = lru_cache(maxsize=256)(Circuit)


@dataclass(frozen=True)
class System:
    """`data` has one entry for each type in `node`."""

    node: Node
    data: tuple[Data, ...]

    @cached_property
    def circuit(self) -> Circuit:
        """The compiled structure."""
        return circuit_of(self.node)

    @cached_property
    def series_weights(self) -> Array | None:
        """For a plain series, the total weight of each type; otherwise None."""
        found = structure.flat_units(self.node, in_series=True)
        if found is None:
            return None
        return np.bincount([unit.type for unit in found], [unit.weight for unit in found], len(self.data)).astype(float)

    @cached_property
    def is_trials(self) -> NDArray[np.bool_]:
        """Which types have pass/fail data."""
        return np.array([each.kind == "trials" for each in self.data])

    @cached_property
    def stopped_at_failure(self) -> NDArray[np.bool_]:
        """Which types count r failures and not r + 1. Outside a series none does, because that covers too rarely."""
        return np.array([each.stopped_at_failure and self.series_weights is not None for each in self.data])

    @cached_property
    def posteriors(self) -> list[Posterior]:
        """What the data say of each type."""
        return [
            Posterior(True, each.failures + 1, each.amount - each.failures)
            if each.kind == "trials"
            else Posterior(False, max(each.failures, 1) if stopped else each.failures + 1, each.amount)
            for each, stopped in zip(self.data, self.stopped_at_failure, strict=True)
        ]

    @property
    def has_failures(self) -> bool:
        """Whether any test saw a failure."""
        return any(each.failures > 0 and not each.stated for each in self.data)

    def part(self, node: Node) -> "System":
        """A block as a system of its own."""
        own, kinds = structure.on_its_own(node)
        return System(own, tuple(self.data[kind] for kind in kinds))

    def shown(self) -> "System | None":
        """What is left when each type that shows nothing is taken as failed; None if it cannot work."""
        blank = {kind for kind, each in enumerate(self.data) if each.shows_nothing}
        left = structure.without(self.node, blank) if blank else self.node
        return None if left is None else self.part(left) if blank else self

    def with_more(self, amounts: Sequence[float]) -> "System":
        """After so much more testing of each type, with no failure."""
        data = (
            replace(each, amount=each.amount + more, stopped_at_failure=False) if more else each
            for each, more in zip(self.data, amounts, strict=True)
        )
        return System(self.node, tuple(data))

    def estimate(self) -> float:
        """The reliability at the observed rates, or a stated posterior's mean. A type with no data is left out."""
        hazards = []
        for each in self.data:
            failures, amount = each.failures + each.stated, each.amount + (each.stated and each.kind == "trials")
            if each.kind == "life" or not failures:
                hazards.append(failures and (failures / amount if amount else CERTAIN_FAILURE))
            else:
                hazards.append(-math.log1p(-failures / amount) if failures < amount else CERTAIN_FAILURE)
        return 1 - float(self.circuit.unreliability(np.array(hazards, dtype=float)[:, None])[0])
