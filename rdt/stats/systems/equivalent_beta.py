"""Abdel-Wahid's two ways to stand one beta in for the whole posterior (1984, chapter 3). They are approximations."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from rdt.stats.beta import Beta
from rdt.stats.systems import structure
from rdt.stats.systems.expansions import Local
from rdt.stats.systems.structure import Node, Unit, Vote
from rdt.stats.systems.system import System


class _Equivalent(NamedTuple):
    """A beta, as alpha + beta and -ln of its mean."""

    size: float
    hazard: float

    @property
    def beta(self) -> Beta:
        return Beta(self.size * math.exp(-self.hazard), -self.size * math.expm1(-self.hazard))


def by_reduction(system: System) -> Beta:
    """The first method: merge a series, or a parallel, into the beta of one equivalent test."""
    repeats = structure.occurrences(system.node)

    def of_type(kind: int, weight: float, share: float) -> _Equivalent:
        """A type that stands elsewhere too has only a share of its evidence here."""
        is_beta, failures, amount = system.posteriors[kind]
        if is_beta:
            return _Equivalent(share * (amount + failures) / weight, weight * math.log1p(failures / amount))
        # A gamma is so many Beta(z, 1) in series.
        return _Equivalent(share * (amount / weight + 1), failures * math.log1p(weight / amount))

    def reduced(node: Node) -> _Equivalent:
        if isinstance(node, Unit):
            return of_type(node.type, node.weight, 1 / repeats[node.type])
        assert isinstance(node, Vote)
        if not node.is_series:
            parts = [reduced(part) for part in node.parts]
            unreliability = min(max(math.prod(-math.expm1(-part.hazard) for part in parts), 1e-200), 1 - 1e-16)
            return _Equivalent(min(part.beta.failures for part in parts) / unreliability, -math.log1p(-unreliability))
        units = [part for part in node.parts if isinstance(part, Unit)]
        counts = Counter(unit.type for unit in units)
        weights = dict.fromkeys(counts, 0.0)
        for unit in units:
            weights[unit.type] += unit.weight
        parts = [of_type(kind, weights[kind], counts[kind] / repeats[kind]) for kind in counts]
        merged, *larger = sorted(parts + [reduced(part) for part in node.parts if not isinstance(part, Unit)])
        for part in larger:
            merged = _Equivalent(
                min(part.size, merged.size * math.exp(min(part.hazard, 100))), merged.hazard + part.hazard
            )
        return merged

    return reduced(system.node).beta


def by_moments(system: System) -> Beta:
    """The second method: the beta with the system's reliability at the means, and its first-order variance."""
    local = Local.of(system)
    unreliability, slopes = local.gradient(system, np.zeros((len(system.data), 1)))
    q, variance = float(unreliability[0]), float(local.variances @ slopes[:, 0] ** 2)
    size = q * (1 - q) / variance if variance > 0 else 0.0
    return Beta(size * (1 - q), size * q) if size else Beta(1e100 * (1 - q), 1.0)
