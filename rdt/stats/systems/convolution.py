"""The posterior of nested series and parallels whose branches share no type, by numerical convolution.

A block's posterior is a table of its distribution function against y = logit(unreliability). In series the
hazards softplus(y) add, and in parallel softplus(-y) do, so one routine serves both. Its error falls as the
square of the spacing, which two resolutions turn into a correction and an estimate.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from rdt.stats.systems import structure
from rdt.stats.systems.circuit import Array
from rdt.stats.systems.structure import Node, Vote
from rdt.stats.systems.system import Bound, Posterior, System, circuit_of

_TAIL = 1e-10
_AT_ONCE = 5  # more parts are added in groups, to keep each lattice short
_SHRINK = 4.0
_DAMPING = 8.0
_LANDMARKS = np.array([_TAIL, 0.16, 0.5, 0.84, 1 - _TAIL])


class Table(NamedTuple):
    """A distribution function, linear between its points."""

    x: Array
    below: Array

    def mirrored(self) -> "Table":
        """That of the variable's negative."""
        return Table(-self.x[::-1], 1 - self.below[::-1])

    def integral(self, at: Array) -> Array:
        """The integral of the distribution function from the first point, which is 0."""
        areas = np.append(0.0, np.cumsum(np.diff(self.x) * (self.below[1:] + self.below[:-1]) / 2))
        index = np.searchsorted(self.x, at, side="right") - 1
        return np.asarray(
            areas[index] + (at - self.x[index]) * (self.below[index] + np.interp(at, self.x, self.below)) / 2
        )


def applies(node: Node) -> bool:
    """Whether every block has one type, or is a series or parallel of blocks that share none."""
    if len(structure.types(node)) == 1:
        return True
    if not isinstance(node, Vote) or node.needed not in (1, len(node.parts)):
        return False
    groups = structure.independent_groups(node)
    return len(groups) > 1 and all(map(applies, groups))


def _spread_out(landmarks: Sequence[float], points: int) -> Array:
    """Points from the first landmark to the last, closest together between the middle three."""
    low, left, centre, right, high = landmarks
    scale = max((right - left) / 2, 1e-9 * (high - low), 1e-300)
    return centre + scale * np.sinh(
        np.linspace(math.asinh((low - centre) / scale), math.asinh((high - centre) / scale), points + 1)
    )


def _logit_of_hazard(hazard: Array) -> Array:
    hazard = np.clip(hazard, 1e-300, 1e300)
    return hazard + np.log(-np.expm1(-hazard))


def _tidy(y: Array, below: Array) -> Table:
    below = np.maximum.accumulate(np.clip(below, 0, 1))
    below[0], below[-1] = 0.0, 1.0
    return Table(np.maximum.accumulate(y), below)


def _one_type(node: Node, posterior: Posterior, points: int) -> list[Table]:
    """The block's table at twice `points`, and at every other point of that."""
    landmarks = np.log(np.maximum(posterior.hazard_at(_LANDMARKS, _LANDMARKS[::-1]), 1e-300))
    hazards = np.exp(_spread_out(landmarks.tolist(), 2 * points))
    if isinstance(node, structure.Unit):
        y = _logit_of_hazard(node.weight * hazards)
    else:
        unreliability = circuit_of(structure.on_its_own(node)[0]).unreliability(hazards[None, :])
        y = special.logit(np.clip(unreliability, 1e-300, 1 - 1e-16))
    below = posterior.chance_below(hazards)
    return [_tidy(y[::2], below[::2]), _tidy(y, below)]


def _add(given: Sequence[Table], points: int) -> Table:
    """The table of the block whose hazard is the sum of these blocks'."""
    hazards = [np.logaddexp(0, table.x) for table in given]
    parts = [Table(each - each[0], table.below) for each, table in zip(hazards, given, strict=True)]
    base, longest = sum(each[0] for each in hazards), max(sum(part.x[-1] for part in parts), 1e-300)
    shortest = max(*(np.interp(_TAIL * 100, part.below, part.x) for part in parts), longest * 1e-30)
    # The chance of a sum below x needs its parts only below x, so each range of sizes has a lattice of its own.
    ends = longest / _SHRINK ** np.arange(1 + max(0, int(math.log(longest / shortest, _SHRINK))))
    cells = np.arange(points + 2)
    spacing, damping = ends[:, None] / points, np.exp(-_DAMPING * cells[:-1] / points)
    spectrum = np.ones(1, complex)
    for part in parts:
        # Averaging the distribution function over each cell moves its mass to the lattice and keeps its mean.
        masses = np.diff(np.diff(part.integral(spacing * cells)) / spacing, prepend=0.0)
        spectrum = spectrum * fft.rfft(masses * damping, 3 * points)
    lattices = np.cumsum(fft.irfft(spectrum, 3 * points)[:, : points + 1] / damping, axis=1)
    first = int(points / _SHRINK)
    sums = np.concatenate(
        [[0.0], (spacing[-1] * (cells[:first] + 0.5)), (spacing[::-1] * (cells[first:points] + 0.5)).ravel()]
    )
    below = np.maximum.accumulate(np.concatenate([[0.0], lattices[-1, :first], lattices[::-1, first:points].ravel()]))
    chances = np.minimum(_LANDMARKS, below[-1] - _TAIL)
    y = _spread_out(_logit_of_hazard(base + np.interp(chances, below, sums)).tolist(), points)
    return _tidy(y, np.interp(np.logaddexp(0, y) - base, sums, below))


def tables(node: Node, posteriors: Sequence[Posterior], points: int) -> list[Table]:
    """A block's, of so many points and of twice as many."""
    kinds = structure.types(node)
    if len(kinds) == 1:
        return _one_type(node, posteriors[kinds[0]], points)
    assert isinstance(node, Vote)
    both = zip(*(tables(group, posteriors, points) for group in structure.independent_groups(node)), strict=True)
    merged = []
    for size, given in zip((points, 2 * points), both, strict=True):
        own = [table if node.is_series else table.mirrored() for table in given]
        while len(own) > 1:
            groups = [own[start : start + _AT_ONCE] for start in range(0, len(own), _AT_ONCE)]
            own = [_add(group, size) if len(group) > 1 else group[0] for group in groups]
        merged.append(own[0] if node.is_series else own[0].mirrored())
    return merged


def quantile_of(table: Table, chance: float) -> float:
    """By a cubic through the nearest points, so that reading the table adds no error of its own."""
    index = int(np.clip(np.searchsorted(table.below, chance), 2, len(table.x) - 2))
    x, below = table.x[index - 2 : index + 2], table.below[index - 2 : index + 2]
    if not (np.diff(below) > 0).all():
        return float(np.interp(chance, table.below, table.x))
    return float(
        sum(x[i] * math.prod((chance - below[j]) / (below[i] - below[j]) for j in range(4) if j != i) for i in range(4))
    )


def quantile(system: System, confidence: float, points: int) -> Bound:
    """The posterior bound, from tables of so many points and of twice as many."""
    coarse, fine = (quantile_of(table, confidence) for table in tables(system.node, system.posteriors, points))
    y = fine + (fine - coarse) / 3
    slope = float(special.expit(y) * special.expit(-y))
    return Bound(
        float(np.logaddexp(0, y)), slope * (abs(fine - coarse) / 3 + 1 / points**2 + 10 * _TAIL / (1 - confidence))
    )
